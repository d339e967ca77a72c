import { readFileSync } from 'node:fs';
import http from 'node:http';
import { fileURLToPath } from 'node:url';
import express from 'express';
import soap from 'soap';
import { anonymize } from 'staxkit';
import { logSoapClient } from 'staxkit/logging';
import { xmlLogger } from 'staxkit/node';
import { expect, test } from 'vitest';
import { multipart, recorder, SECRET, serve } from '../support/http.js';

const wsdl = fileURLToPath(new URL('../../examples/quote.wsdl', import.meta.url));
const filter = anonymize(['//Pin', '//Token']);
const ARGS = { Symbol: 'ACME', Pin: 7351 };

async function serveQuotes(GetQuote = ({ Pin }) => ({ Price: Pin, Token: SECRET })) {
  const log = recorder({ filter });
  const app = express().use(xmlLogger(log.options));
  await new Promise((ready) =>
    soap.listen(app, '/quotes', { Quotes: { QuotePort: { GetQuote } } }, readFileSync(wsdl, 'utf8'), ready),
  );
  return { ...log, url: await serve(app) };
}

async function connect(url, clientOptions, options) {
  const log = recorder({ filter, ...options });
  const client = await soap.createClientAsync(wsdl, {
    endpoint: `${url}/quotes?key=${SECRET}`,
    disableCache: true,
    ...clientOptions,
  });
  return { ...log, client, stop: logSoapClient(client, log.options) };
}

test.each([{}, { stream: true }])(
  'client and server log the same call, and both get the real values: %j',
  async (clientOptions) => {
    const server = await serveQuotes();
    const { client, take } = await connect(server.url, clientOptions);
    client.setSecurity(new soap.BasicAuthSecurity('me', SECRET));
    expect((await client.GetQuoteAsync(ARGS))[0]).toEqual({ Price: 7351, Token: SECRET });
    const records = await take();
    expect(records).toMatchObject([
      { path: '/quotes', body: expect.stringContaining('<Pin>[*****]</Pin>') },
      {
        id: records[0].id,
        status: 200,
        complete: true,
        body: expect.stringContaining('<Token>[*****]</Token>'),
      },
    ]);
    expect((await server.take()).map(({ body }) => body)).toEqual(records.map(({ body }) => body));
  },
);

test('two calls answered in reverse keep their own bodies and ids', async () => {
  const waiting = [];
  const { url } = await serveQuotes(({ Symbol }, done) => {
    waiting.unshift(() => done({ Price: Symbol, Token: '' }));
    if (waiting.length === 2) for (const answer of waiting) answer();
  });
  const { client, take } = await connect(url);
  await Promise.all(['11', '22'].map((Symbol) => client.GetQuoteAsync({ ...ARGS, Symbol })));
  const [a, b, ...responses] = (await take(4)).map(({ id, body }) => `${id} ${/>(\d\d)</.exec(body)[1]}`);
  expect(responses.sort()).toEqual([a, b].sort());
  expect(a.split(' ')[0]).not.toBe(b.split(' ')[0]);
});

test('a fault is logged with its status', async () => {
  const { url } = await serveQuotes(() => {
    throw { Fault: { faultcode: 'soap:Client', faultstring: 'Refused', statusCode: 500 } };
  });
  const { client, take } = await connect(url);
  await expect(client.GetQuoteAsync(ARGS)).rejects.toThrow('Refused');
  expect((await take())[1]).toMatchObject({ status: 500, body: expect.stringContaining('Refused') });
});

test.each([{}, { stream: true }])(
  'a fault that validateStatus rejects is complete: %j',
  async (clientOptions) => {
    const { url } = await serveQuotes(() => {
      throw { Fault: { faultcode: 'soap:Client', faultstring: 'Refused', statusCode: 500 } };
    });
    const { client, take } = await connect(url, clientOptions);
    await expect(client.GetQuoteAsync(ARGS, { validateStatus: (status) => status < 400 })).rejects.toThrow(
      '500',
    );
    expect((await take())[1]).toMatchObject({
      status: 500,
      complete: true,
      body: expect.stringContaining('Refused'),
    });
  },
);

test('a response that breaks off is incomplete', async () => {
  const url = await serve((request, response) =>
    request.resume().on('end', () => response.writeHead(500).write('<a>', () => response.destroy())),
  );
  const { client, take } = await connect(url);
  await expect(client.GetQuoteAsync(ARGS)).rejects.toThrow();
  expect((await take())[1].complete).toBe(false);
});

test.each([{}, { stream: true }])('a range without its start is skipped: %j', async (clientOptions) => {
  const headers = { 'content-type': 'text/xml', 'content-range': 'bytes 9-30/99' };
  const url = await serve((_, response) => response.writeHead(206, headers).end(`<a>${SECRET}</a>`));
  const { client, take } = await connect(url, clientOptions);
  await client.GetQuoteAsync(ARGS).catch(() => {});
  expect((await take())[1].bodyStatus).toBe('skipped');
});

test("id sees a call's own headers, which win as they do on the wire", async () => {
  const { client, take } = await connect(
    (await serveQuotes()).url,
    {},
    { id: ({ header }) => header('x-id') },
  );
  client.addHttpHeader('X-Id', 'shared');
  await client.GetQuoteAsync(ARGS, { headers: { 'X-Id': 'mine' } });
  expect([client.lastRequestHeaders['X-Id'], (await take())[0].id]).toEqual(['mine', 'mine']);
});

test('a service on a bare server is logged by a listener that is put first once soap is ready', async () => {
  const log = recorder({ filter });
  const server = http.createServer();
  const service = { Quotes: { QuotePort: { GetQuote: () => ({ Price: 1, Token: SECRET }) } } };
  await new Promise((ready) => soap.listen(server, '/quotes', service, readFileSync(wsdl, 'utf8'), ready));
  server.prependListener('request', xmlLogger(log.options));
  await (await connect(await serve(server))).client.GetQuoteAsync(ARGS);
  expect(await log.take()).toMatchObject(Array(2).fill({ body: expect.stringContaining('[*****]') }));
});

test('a broken connection is logged by its code', async () => {
  const { client, take } = await connect(await serve((request) => request.socket.destroy()));
  await expect(client.GetQuoteAsync(ARGS)).rejects.toThrow();
  expect((await take())[1]).toMatchObject({ complete: false, error: 'ECONNRESET' });
});

test('attachments are logged by type and size, in both directions', async () => {
  const envelope = `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><GetQuoteResponse><Token>${SECRET}</Token></GetQuoteResponse></s:Body></s:Envelope>`;
  const body = multipart([
    [['Content-Type: application/xop+xml'], envelope],
    [['Content-Type: image/png'], SECRET],
  ]);
  const server = recorder({ filter });
  const app = express().use(xmlLogger(server.options), express.raw({ type: '*/*' }), (_, response) =>
    response.writeHead(200, { 'content-type': 'multipart/related; boundary=b1' }).end(body),
  );
  const { client, take } = await connect(await serve(app), { parseReponseAttachments: true });
  await client.GetQuoteAsync(ARGS, {
    attachments: [{ mimetype: 'image/png', contentId: 'a', name: SECRET, body: SECRET }],
  });
  const expected = Array(2).fill({
    bodyStatus: 'complete',
    parts: [{ contentType: 'image/png', size: SECRET.length }],
  });
  expect(await take()).toMatchObject(expected);
  expect(await server.take()).toMatchObject(expected);
});

test('the filter can depend on the action, and logging can be stopped', async () => {
  const filterFor = ({ header }) => (header('soapaction').includes('GetQuote') ? false : undefined);
  const { client, take, stop } = await connect((await serveQuotes()).url, {}, { filterFor });
  await client.GetQuoteAsync(ARGS);
  stop();
  await client.GetQuoteAsync(ARGS);
  expect(await take()).toMatchObject(Array(2).fill({ bodyStatus: 'skipped' }));
});
