import { Writable } from 'node:stream';
import pino from 'pino';
import { xmlFormat, xmlSerializer } from 'staxkit/logging';
import { xmlLogger } from 'staxkit/node';
import { expect, test, vi } from 'vitest';
import winston from 'winston';
import { echo, filter, MASKED, SECRET, send, serve, XML } from '../support/http.js';

const { combine, json, splat, errors, metadata, printf, prettyPrint } = winston.format;

function sink() {
  const lines = [];
  return { lines, stream: new Writable({ write: (line, _, done) => done(void lines.push(String(line))) }) };
}

function withWinston(format, transportFormat) {
  const { lines, stream } = sink();
  return {
    lines,
    logger: winston.createLogger({
      format,
      transports: [new winston.transports.Stream({ stream, format: transportFormat })],
    }),
  };
}

function withPino() {
  const { lines, stream } = sink();
  return { lines, logger: pino({ serializers: { xml: xmlSerializer(filter) } }, stream) };
}

const LOGGERS = [
  ['pino', withPino],
  ['winston', () => withWinston(combine(xmlFormat(filter), json()))],
];

test.each(LOGGERS)('%s filters strings and bytes, and shows no other value', (_, create) => {
  const { logger, lines } = create();
  const others = [{ pin: SECRET }, [XML], new Error(XML), 7351, null];
  for (const xml of [XML, Buffer.from(XML), SECRET, ...others]) logger.info({ message: 'm', xml });
  expect(lines.map((line) => JSON.parse(line).xml)).toEqual([
    MASKED,
    MASKED,
    expect.stringContaining('MALFORMED'),
    ...others.map(() => '[NOT XML]'),
  ]);
  expect(lines.join()).not.toContain(SECRET);
});

test.each(LOGGERS)('%s takes HTTP records as they are', async (_, create) => {
  const { logger, lines } = create();
  const middleware = xmlLogger({ filter, log: (record) => logger.info({ message: 'http', ...record }) });
  const url = await serve((request, response) =>
    middleware(request, response, () => echo(request, response)),
  );
  expect(String((await send(url, XML)).body)).toBe(XML);
  await vi.waitFor(() => expect(lines.map((line) => JSON.parse(line).body)).toEqual([MASKED, MASKED]));
});

test("winston filters nested fields, and leaves the caller's objects alone", () => {
  const { logger, lines } = withWinston(
    combine(xmlFormat(filter, { fields: ['call.body', 'message'] }), json()),
  );
  const info = { message: XML, call: [{ body: XML, n: 1 }], 'call.body': XML };
  logger.info(info);
  expect(JSON.parse(lines[0])).toEqual({
    level: 'info',
    message: MASKED,
    call: [{ body: MASKED, n: 1 }],
    'call.body': MASKED,
  });
  expect([info.message, info.call[0].body]).toEqual([XML, XML]);
});

test('format.splat() does not bring the raw field back', () => {
  const { logger, lines } = withWinston(combine(xmlFormat(filter), splat(), json()));
  logger.info('sent', { xml: XML });
  logger.info('sent %d', 1, { xml: XML });
  expect(lines.map((line) => JSON.parse(line).xml)).toEqual([MASKED, MASKED]);
});

test('an Error that carries XML stays an Error', () => {
  const { logger, lines } = withWinston(combine(xmlFormat(filter), errors({ stack: true }), json()));
  logger.error(Object.assign(new Error('refused'), { xml: XML }));
  expect(JSON.parse(lines[0])).toMatchObject({
    message: 'refused',
    xml: MASKED,
    stack: expect.stringContaining('refused'),
  });
});

test('a line that was made before the filter ran is withheld, unless it is made again', () => {
  for (const [{ logger, lines }, shown] of [
    [withWinston(combine(json(), xmlFormat(filter))), 'WITHHELD'],
    [withWinston(undefined, combine(xmlFormat(filter), json())), MASKED],
  ]) {
    logger.info('sent', { xml: XML });
    expect(lines[0]).toContain(shown);
    expect(lines[0]).not.toContain(SECRET);
  }
});

class Call {
  #body = XML;
  toJSON() {
    return { body: this.#body };
  }
}

class Renaming {
  #id = 1;
  body = XML;
  toJSON() {
    return { id: this.#id, sent: [this.body] };
  }
  toString() {
    return `${this.#id} ${this.body}`;
  }
}

test.each([
  ['keeps it private', new Call(), { body: MASKED }],
  ['closes over it', { body: XML, toJSON: () => ({ body: XML }) }, { body: MASKED }],
  ['renames it, and has private fields', new Renaming(), { id: 1, sent: [MASKED] }],
  ['has no such field', new Date(0), '1970-01-01T00:00:00.000Z'],
])('winston filters the field of an object with toJSON that %s', (_, call, shown) => {
  const { logger, lines } = withWinston(combine(xmlFormat(filter, { fields: ['call.body'] }), json()));
  logger.info('sent', { call });
  expect(JSON.parse(lines[0]).call).toEqual(shown);
});

test('an Error with toJSON is filtered', () => {
  const { logger, lines } = withWinston(combine(xmlFormat(filter), json()));
  logger.error(Object.assign(new Error('refused'), { toJSON: () => ({ xml: XML }) }));
  expect(JSON.parse(lines[0])).toEqual({ xml: MASKED });
});

test.each([printf(({ call }) => `${call}`), prettyPrint()])(
  'an object with private fields can be printed: %#',
  (format) => {
    const { logger, lines } = withWinston(combine(xmlFormat(filter, { fields: ['call.body'] }), format));
    logger.info('sent', { call: new Renaming() });
    expect(lines).toEqual([expect.not.stringContaining(SECRET)]);
  },
);

test('a DOMException that carries XML keeps its message', () => {
  const { logger, lines } = withWinston(combine(xmlFormat(filter), errors(), json()));
  logger.error(Object.assign(new DOMException('refused', 'AbortError'), { xml: XML }));
  expect(JSON.parse(lines[0])).toMatchObject({ message: 'refused', xml: MASKED });
});

test('winston filters what format.metadata() has moved', () => {
  const usual = withWinston(combine(metadata(), xmlFormat(filter), json()));
  usual.logger.info('sent', { xml: XML }).info({ message: 'sent', xml: XML });
  expect(usual.lines.map((line) => JSON.parse(line).metadata.xml)).toEqual([MASKED, MASKED]);
  const named = withWinston(combine(metadata({ key: 'extra' }), xmlFormat(filter), json()));
  named.logger.info('sent', { xml: XML });
  expect(JSON.parse(named.lines[0]).extra.xml).toBe(MASKED);
});

test('bad arguments are refused at once', () => {
  expect(() => xmlSerializer('//pin')).toThrow('A filter must be');
  expect(() => xmlFormat(filter, { fields: 'xml' })).toThrow('fields');
  expect(() => xmlFormat(filter, { field: ['xml'] })).toThrow('Unknown');
});

test('winston filters an object that is logged without a message', () => {
  const { logger, lines } = withWinston(combine(xmlFormat(filter), json()));
  logger.info({ xml: XML });
  expect(JSON.parse(lines[0]).message).toEqual({ xml: MASKED });
});

test('a field is found under keys that have dots, and in an array that holds itself', () => {
  const format = xmlFormat(filter, { fields: ['http.request.body', 'list.body'] });
  const list = [{ body: XML }];
  list.push(list);
  expect(format.transform({ 'http.request': { body: XML }, http: { 'request.body': XML }, list })).toEqual({
    'http.request': { body: MASKED },
    http: { 'request.body': MASKED },
    list: [{ body: MASKED }, '[Circular]'],
  });
});
