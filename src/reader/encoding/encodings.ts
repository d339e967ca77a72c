// Encodings by label. TextDecoder reads ISO-8859-1 and US-ASCII as windows-1252, gets windows-1252 wrong
// in some Node releases and lacks UTF-32, so those are built in. The rest need a code page.
import { type CodePage, openCodePage } from './code-page.js';
import { type Decoder, singleByteDecoders, wideDecoder } from './decoders.js';
import { EUC_JP, findLegacyEncoding } from './legacy-encodings.js';
import { iso2022JpDecoder, multiByteDecoders } from './multi-byte.js';

export interface Encoding {
  readonly name: string;
  /** Bytes in a code unit. */
  readonly width: 1 | 2 | 4;
  /** Undefined for UTF-8. */
  readonly createDecoder?: () => Decoder;
  /** Whether each character takes one code unit, or in UTF-16 two, so that offsets can be told from the UTF-8. */
  readonly measurable?: boolean;
  /** If every character is one byte: the code point of a byte from 0x80 up, or -1. */
  readonly codeOfByte?: (byte: number) => number;
  /** The characters of a legacy encoding that has no shifts. */
  readonly page?: CodePage;
}

/** 0x80 to 0x9F. The five bytes that have no character map to themselves, as Windows maps them. */
const WINDOWS_1252_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export const UTF_8: Encoding = { name: 'UTF-8', width: 1 };
export const UTF_16LE: Encoding = wide('UTF-16LE', 2, true);
export const UTF_16BE: Encoding = wide('UTF-16BE', 2, false);
export const UTF_32LE: Encoding = wide('UTF-32LE', 4, true);
export const UTF_32BE: Encoding = wide('UTF-32BE', 4, false);

const UTF_8_LABELS = /^(cs)?utf8(sig|bom)?$|^x?unicode(11|20)utf8$|^cp65001$/;

/** Labels are compared in lower case, without punctuation. */
const OWN_ENCODINGS: [RegExp, Encoding][] = [
  [UTF_8_LABELS, UTF_8],
  [/^(cs)?utf16be$|^unicodefffe$|^ucs2be$/, UTF_16BE],
  [/^(cs)?utf16(le)?$|^(iso10646)?ucs2(le)?$|^(cs)?unicode(feff)?$/, UTF_16LE],
  [/^(cs)?utf32be$|^ucs4be$/, UTF_32BE],
  [/^(cs)?utf32(le)?$|^(iso10646|cs)?ucs4(le)?$/, UTF_32LE],
  [/^(us|cs)?ascii$|^ansix3419(68|86)$|^iso646us$|^us$|^(ibm|cp)367$/, singleByte('US-ASCII', () => -1)],
  [
    /^iso88591(1987)?$|^(csiso)?latin1$|^l1$|^isoir100$|^(ibm|cp)819$/,
    singleByte('ISO-8859-1', (byte) => byte),
  ],
  [
    /^(windows|win|x?cp)1252$/,
    singleByte('windows-1252', (byte) => (byte < 0xa0 ? WINDOWS_1252_EXTRAS.charCodeAt(byte - 0x80) : byte)),
  ],
];

/** Most messages that a service sees have the same label. */
let latest: { label: string; encoding: Encoding | undefined } | undefined;

/** Undefined if the label is unknown, or if this runtime cannot decode the encoding right. */
export function findEncoding(label: string): Encoding | undefined {
  if (label === 'UTF-8' || label === 'utf-8') return UTF_8;
  if (latest?.label !== label) latest = { label, encoding: lookUp(label) ?? lookUp(webName(label)) };
  return latest.encoding;
}

/** Unlike `findEncoding`, it never loads a table. */
export function namesUtf8(label: string): boolean {
  return UTF_8_LABELS.test(keyOf(label));
}

function keyOf(label: string): string {
  return label.toLowerCase().replace(/[^a-z0-9]/g, '');
}

function lookUp(label: string): Encoding | undefined {
  const key = keyOf(label);
  const own = OWN_ENCODINGS.find(([pattern]) => pattern.test(key));
  if (own !== undefined) return own[1];
  const shifts = key === 'iso2022jp';
  const legacy = shifts ? EUC_JP : findLegacyEncoding(key);
  const page = legacy && openCodePage(legacy);
  if (page === undefined) return undefined;
  if (shifts) return { name: 'ISO-2022-JP', width: 1, createDecoder: () => iso2022JpDecoder(page) };
  const { name, lengthOf } = page.encoding;
  if (lengthOf !== undefined) return { name, width: 1, createDecoder: multiByteDecoders(page), page };
  const codeOfByte = (byte: number): number => page.codeOf(byte);
  return { name, width: 1, createDecoder: singleByteDecoders(codeOfByte), codeOfByte, page };
}

/** The main one of the labels that the web has for an encoding, or ''. */
function webName(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return '';
  }
}

function singleByte(name: string, codeOfByte: (byte: number) => number): Encoding {
  return { name, width: 1, createDecoder: singleByteDecoders(codeOfByte), measurable: true, codeOfByte };
}

function wide(name: string, width: 2 | 4, littleEndian: boolean): Encoding {
  return { name, width, createDecoder: () => wideDecoder(width, littleEndian), measurable: true };
}
