import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { inflated, inflatedStream } from '../../src/cli/gzip.js';
import { staxkit, success } from '../support/command.js';
import { cut } from '../support/reading.js';

const XML = '<r><a>1</a></r>';

test.each([
  ['check'],
  ['format'],
  ['events'],
  ['select', '//a'],
  ['filter', '--skip', '//a'],
  ['edit', '--delete', '//a'],
])('%s reads gzip', (...args) =>
  expect(staxkit(args, gzipSync(XML))).toEqual(success(staxkit(args, XML).stdout)),
);

test('gzip that is cut off is an error, though the XML in it is whole', () => {
  expect(staxkit(['check'], gzipSync(XML).subarray(0, -4))).toMatchObject({
    status: 2,
    stderr: 'staxkit: <stdin>: bad gzip: unexpected end of file\n',
  });
});

async function* slowly(chunks) {
  yield* chunks;
}

test.each([
  ['at once', (chunks) => inflated(chunks)],
  ['over time', (chunks) => inflatedStream(slowly(chunks), () => {})],
])('%s: any cut, several members, and a wrong checksum', async (_, inflate) => {
  const all = async (chunks) => {
    const parts = [];
    for await (const part of inflate(chunks)) parts.push(Buffer.from(part));
    return Buffer.concat(parts);
  };
  const members = [Buffer.alloc(3e6, 'a'), randomBytes(2e5)];
  const packed = Buffer.concat(members.map((each) => gzipSync(each)));
  expect((await all(cut(packed, [1, 1, 30000]))).equals(Buffer.concat(members))).toBe(true);
  expect([...(await all([Uint8Array.of(0x1f)]))]).toEqual([0x1f]);
  packed[packed.length - 6] ^= 1;
  await expect(all([packed])).rejects.toThrow('bad gzip: incorrect data check');
});
