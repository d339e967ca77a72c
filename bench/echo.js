// Requests a second of a SOAP echo server, with and without logging. The two take turns, each in a process of
// its own, and the best round of each counts. Logging includes making each record's JSON line, but no I/O.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { fileURLToPath } from 'node:url';
import express from 'express';
import soap from 'soap';
import { anonymize, compose, maxTextLength } from '../dist/index.mjs';
import { xmlLogger } from '../dist/node.mjs';
import { load } from './load.js';

const ROUNDS = 9;
const symbols = Array.from({ length: 64 }, (_, index) => `<Symbol>NASDAQ:S${100 + index}</Symbol>`).join('');
const MESSAGE = `<?xml version="1.0" encoding="UTF-8"?>
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Body><GetQuote xmlns="urn:example:quote">${symbols}<Pin>7351</Pin></GetQuote></soap:Body></soap:Envelope>`;

/** `create` takes the logger, if any. Only the first reads the XML; the others show the logger's cost at its worst. */
const SERVERS = {
  'soap on Express': {
    requests: 4000,
    async create(logger) {
      const app = logger === undefined ? express() : express().use(logger);
      const service = {
        Quotes: { QuotePort: { GetQuote: ({ Symbol, Pin }) => ({ Price: Pin, Token: Symbol }) } },
      };
      const wsdl = readFileSync(new URL('../examples/quote.wsdl', import.meta.url), 'utf8');
      await new Promise((ready) => soap.listen(app, '/service', service, wsdl, ready));
      return app;
    },
  },
  'bytes on Express': {
    requests: 5000,
    create(logger) {
      const app = logger === undefined ? express() : express().use(logger);
      return app.post('/service', express.text({ type: 'text/xml' }), (request, response) =>
        response.type('text/xml').send(request.body),
      );
    },
  },
  'bytes on node:http': {
    requests: 15_000,
    create: (logger) => (request, response) => {
      logger?.(request, response);
      const chunks = [];
      request.on('data', (chunk) => chunks.push(chunk));
      request.on('end', () => response.setHeader('Content-Type', 'text/xml').end(Buffer.concat(chunks)));
    },
  },
};

const [name, logging] = process.argv.slice(2);
if (logging !== undefined) await serve(SERVERS[name], logging === 'on');
else {
  console.log(`A message of ${MESSAGE.length} bytes. Requests a second, and the server's CPU time for each:`);
  for (const one of name === undefined ? Object.keys(SERVERS) : [name]) await compare(one);
}

async function compare(server) {
  const { requests } = SERVERS[server];
  const sides = [];
  for (const state of ['off', 'on']) {
    const child = fork(fileURLToPath(import.meta.url), [server, state]);
    const [port] = await once(child, 'message');
    sides.push({ child, port, rate: 0, micros: Infinity });
  }
  const ask = async ({ child }) => {
    child.send('usage');
    return (await once(child, 'message'))[0];
  };
  try {
    for (let round = 0; round < ROUNDS; round++) {
      for (const side of sides) {
        const before = await ask(side);
        side.rate = Math.max(side.rate, requests / (await load(side.port, MESSAGE, requests)));
        side.micros = Math.min(side.micros, ((await ask(side)).micros - before.micros) / requests);
      }
    }
    if ((await ask(sides[1])).lines !== 2 * ROUNDS * requests) throw new Error('Records are missing');
  } finally {
    for (const { child } of sides) child.disconnect();
  }
  const [off, on] = sides;
  const show = ({ rate, micros }) => `${Math.round(rate)}/s, ${micros.toFixed(1)} µs`;
  const loss = (share) => `${(100 * (1 - share)).toFixed(1)}%`;
  console.log(
    `  ${server.padEnd(20)}without ${show(off)}; with ${show(on)}; lost ${loss(on.rate / off.rate)}, by CPU time ${loss(off.micros / on.micros)}`,
  );
}

async function serve({ create }, logs) {
  let lines = 0;
  const filter = compose(anonymize('//Pin'), maxTextLength(127));
  const log = (record) => (lines += JSON.stringify(record).length > 0 && record.bodyStatus === 'complete');
  const server = http.createServer(await create(logs ? xmlLogger({ filter, log }) : undefined));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  process.on('message', () => {
    const { user, system } = process.cpuUsage();
    process.send({ micros: user + system, lines });
  });
  process.on('disconnect', () => process.exit());
  process.send(server.address().port);
}
