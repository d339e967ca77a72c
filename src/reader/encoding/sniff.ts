// What the first bytes say about the encoding (XML 1.0, appendix F).
import { type Encoding, UTF_16BE, UTF_16LE, UTF_32BE, UTF_32LE, UTF_8 } from './encodings.js';

export interface Sniffed {
  /** Undefined if the bytes only show an encoding that extends ASCII. */
  readonly encoding: Encoding | undefined;
  readonly markLength: number;
  readonly ebcdic?: boolean;
}

/** Any ASCII character but NUL. */
const ASCII = -1;

const SIGNATURES: [number[], Sniffed][] = [
  [[0xef, 0xbb, 0xbf], { encoding: UTF_8, markLength: 3 }],
  [[0xff, 0xfe, 0, 0], { encoding: UTF_32LE, markLength: 4 }],
  [[0, 0, 0xfe, 0xff], { encoding: UTF_32BE, markLength: 4 }],
  [[0xff, 0xfe], { encoding: UTF_16LE, markLength: 2 }],
  [[0xfe, 0xff], { encoding: UTF_16BE, markLength: 2 }],
  [[ASCII, 0, 0, 0], { encoding: UTF_32LE, markLength: 0 }],
  [[0, 0, 0, ASCII], { encoding: UTF_32BE, markLength: 0 }],
  [[ASCII, 0], { encoding: UTF_16LE, markLength: 0 }],
  [[0, ASCII], { encoding: UTF_16BE, markLength: 0 }],
  [[0x4c, 0x6f, 0xa7, 0x94], { encoding: undefined, markLength: 0, ebcdic: true }],
];

const NO_SIGNATURE: Sniffed = { encoding: undefined, markLength: 0 };

/** Undefined if more bytes are needed. */
export function sniff(bytes: Uint8Array, last: boolean): Sniffed | undefined {
  if (bytes.length > 1 && bytes[0] === 0x3c && bytes[1] !== 0) return NO_SIGNATURE;
  for (const [signature, sniffed] of SIGNATURES) {
    const fits = signature.every(
      (byte, at) =>
        at >= bytes.length || (byte === ASCII ? bytes[at] > 0 && bytes[at] < 0x80 : bytes[at] === byte),
    );
    if (fits && bytes.length >= signature.length) return sniffed;
    if (fits && !last) return undefined;
  }
  return NO_SIGNATURE;
}
