// What logging adds to a SOAP echo server's CPU time for each exchange. Logging includes making each record's
// JSON line, but no I/O. Each side is a process of its own. They take turns of a few hundredths of a second, so
// that whatever else the machine does falls on all alike.
//
//   node bench/echo.js [soap] [express] [http] [--seconds 6] [--connections 16] [--build other/dist]...
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import express from 'express';
import soap from 'soap';
import { connect } from './load.js';

/** The turns that each side gets before any counts, for the compiler to finish its work. */
const WARM_UP = 100;
/** The error is that between so many stretches of the run, each long enough to have its share of collections. */
const STRETCHES = 6;
const symbols = Array.from({ length: 64 }, (_, index) => `<Symbol>NASDAQ:S${100 + index}</Symbol>`).join('');
const MESSAGE = `<?xml version="1.0" encoding="UTF-8"?>
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Body><GetQuote xmlns="urn:example:quote">${symbols}<Pin>7351</Pin></GetQuote></soap:Body></soap:Envelope>`;

/**
 * `turn` is the exchanges of one turn, and `create` takes the logger, if any. Only the first server reads the XML;
 * the others show the logger's cost at its worst.
 */
const SERVERS = {
  soap: {
    title: 'soap on Express',
    turn: 64,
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
  express: {
    title: 'bytes on Express',
    turn: 128,
    create(logger) {
      const app = logger === undefined ? express() : express().use(logger);
      return app.post('/service', express.text({ type: 'text/xml' }), (request, response) =>
        response.type('text/xml').send(request.body),
      );
    },
  },
  http: {
    title: 'bytes on node:http',
    turn: 384,
    create: (logger) => (request, response) => {
      logger?.(request, response);
      const chunks = [];
      request.on('data', (chunk) => chunks.push(chunk));
      request.on('end', () => response.setHeader('Content-Type', 'text/xml').end(Buffer.concat(chunks)));
    },
  },
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: 'string', default: '6' },
    connections: { type: 'string', default: '16' },
    build: { type: 'string', multiple: true },
    serve: { type: 'string' },
  },
});
if (values.serve !== undefined) await serve(SERVERS[values.serve], values.build?.[0]);
else {
  console.log(
    `A message of ${MESSAGE.length} bytes. The server's CPU time for each exchange, ± two standard errors:`,
  );
  for (const name of positionals.length > 0 ? positionals : Object.keys(SERVERS)) await compare(name);
}

async function compare(name) {
  if (!Object.hasOwn(SERVERS, name)) throw new Error(`The servers are ${Object.keys(SERVERS).join(', ')}`);
  const { title, turn } = SERVERS[name];
  const builds = values.build ?? [fileURLToPath(new URL('../dist', import.meta.url))];
  const sides = await Promise.all([undefined, ...builds].map((build) => start(name, build)));
  const [plain, ...logged] = sides;
  try {
    await Promise.all(sides.map((side) => side.warmUp(WARM_UP * turn)));
    const end = performance.now() + 1000 * Number(values.seconds);
    for (let round = 0; round < STRETCHES || performance.now() < end; round++)
      for (const side of round % 2 === 0 ? sides : sides.toReversed()) await side.takeTurn(turn);
  } finally {
    for (const side of sides) side.stop();
  }
  // A mean, since a median would leave out the turns in which garbage is collected.
  const base = mean(plain.micros);
  console.log(`  ${title.padEnd(20)}without logging ${base.toFixed(1)} µs`);
  logged.forEach(({ micros }, index) => {
    const differences = meansOfStretches(micros.map((each, round) => each - plain.micros[round]));
    const added = mean(differences);
    const error = Math.sqrt(mean(differences.map((each) => (each - added) ** 2)) / (differences.length - 1));
    const lost = ((100 * added) / (base + added)).toFixed(1);
    const label = values.build?.[index] ?? 'logging';
    console.log(
      `    ${label} adds ${added.toFixed(1)} ± ${(2 * error).toFixed(1)} µs, which is ${lost}% fewer requests`,
    );
  });
}

/** Starts a server, which logs if it is given a build. */
async function start(name, build) {
  const child = fork(fileURLToPath(import.meta.url), ['--serve', name, ...(build ? ['--build', build] : [])]);
  const [port] = await once(child, 'message');
  const client = connect(port, MESSAGE, Number(values.connections));
  const micros = [];
  let last = { micros: 0, lines: 0 };
  const run = async (count) => {
    await client.post(count);
    child.send('usage');
    const before = last;
    [last] = await once(child, 'message');
    if (build !== undefined && last.lines - before.lines !== 2 * count)
      throw new Error('Records are missing');
    return (last.micros - before.micros) / count;
  };
  return {
    micros,
    warmUp: run,
    takeTurn: async (count) => micros.push(await run(count)),
    stop() {
      client.close();
      child.disconnect();
    },
  };
}

function meansOfStretches(numbers) {
  const edge = (index) => Math.round((index * numbers.length) / STRETCHES);
  return Array.from({ length: STRETCHES }, (_, index) => mean(numbers.slice(edge(index), edge(index + 1))));
}

function mean(numbers) {
  return numbers.reduce((sum, number) => sum + number) / numbers.length;
}

async function serve({ create }, build) {
  let lines = 0;
  let logger;
  if (build !== undefined) {
    const { anonymize, compose, maxTextLength } = await import(pathToFileURL(`${build}/index.mjs`));
    const { xmlLogger } = await import(pathToFileURL(`${build}/node.mjs`));
    const log = (record) => (lines += JSON.stringify(record).length > 0 && record.bodyStatus === 'complete');
    logger = xmlLogger({ filter: compose(anonymize('//Pin'), maxTextLength(127)), log });
  }
  // A side's connections are idle while it waits for the others.
  const server = http.createServer({ keepAliveTimeout: 120_000 }, await create(logger));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  process.on('message', async () => {
    // Records that wait for the end of this turn of the event loop count too.
    await new Promise(setImmediate);
    const { user, system } = process.cpuUsage();
    process.send({ micros: user + system, lines });
  });
  process.on('disconnect', () => process.exit());
  process.send(server.address().port);
}
