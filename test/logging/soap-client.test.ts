import { readFileSync } from 'node:fs';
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
