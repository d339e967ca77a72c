import { once } from 'node:events';
import http from 'node:http';
import { anonymize } from 'staxkit';
import { expect, onTestFinished, vi } from 'vitest';

export const SECRET = 'zq9-secret';
export const XML = `<r><city>Oz</city><pin>${SECRET}</pin></r>`;
export const MASKED = '<r><city>Oz</city><pin>[*****]</pin></r>';
export const TEXT_XML = { 'content-type': 'text/xml' };
export const filter = anonymize('//pin');

/** Options for a logger, and its records. `take` waits for so many, and checks that none has the secret. */
export function recorder(options) {
  const records = [];
  return {
    records,
    options: { filter, log: (record) => void records.push(record), ...options },
    async take(count = 2) {
      await vi.waitFor(() => expect(records).toHaveLength(count), { timeout: 20_000, interval: 2 });
      expect(JSON.stringify(records)).not.toContain('zq9');
      return records;
    },
  };
}

/** Serves on loopback until the test ends, and gives the origin. */
export async function serve(handler) {
  const server = handler instanceof http.Server ? handler : http.createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

export async function bytesOf(stream) {
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** Answers with the request's body, type and coding. */
export async function echo(request, response) {
  const body = await bytesOf(request);
  for (const name of ['content-type', 'content-encoding'])
    if (request.headers[name] !== undefined) response.setHeader(name, request.headers[name]);
  response.end(body);
}

/** A request whose answer is left as it came, also if it is compressed. */
export async function send(url, body, headers = TEXT_XML, options = {}) {
  const [response] = await once(
    http.request(url, { method: 'POST', headers, ...options }).end(body),
    'response',
  );
  return { status: response.statusCode, headers: response.headers, body: await bytesOf(response) };
}

/** A multipart body with the boundary `b1`, from `[headers, content]` pairs. */
export function multipart(parts) {
  const pieces = parts.flatMap(([headers, content]) => [
    '--b1\r\n',
    ...headers.map((line) => `${line}\r\n`),
    '\r\n',
    content,
    '\r\n',
  ]);
  return Buffer.concat([...pieces, '--b1--\r\n'].map((piece) => Buffer.from(piece)));
}

/** A zstd frame (RFC 8878) of one raw block, for a text of under 256 bytes. Not every Node can make one. */
export function zstd(text) {
  const { length } = Buffer.from(text);
  const block = (length << 3) | 1;
  const head = [0x28, 0xb5, 0x2f, 0xfd, 0x20, length, block & 0xff, block >> 8, 0];
  return Buffer.concat([Buffer.from(head), Buffer.from(text)]);
}
