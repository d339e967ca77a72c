// Encodings by label. TextDecoder reads ISO-8859-1 and US-ASCII as windows-1252, gets windows-1252 wrong
// in some Node releases and lacks UTF-32, so those are decoded here, and the rest by it.
import { countCodePoints } from '../../xml/utf8.js';
import { type Decoder, platformDecoder, singleByteDecoder, wideDecoder } from './decoders.js';

export interface Encoding {
  readonly name: string;
  /** Bytes in a code unit. */
  readonly width: 1 | 2 | 4;
  /** Undefined for UTF-8. */
  readonly createDecoder?: () => Decoder;
  /** How many bytes this UTF-8 was before it was decoded, where that can be known. */
  readonly measure?: (bytes: Uint8Array, from: number, to: number) => number;
}

/** 0x80 to 0x9F. The five bytes that have no character map to themselves, as Windows maps them. */
const WINDOWS_1252_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export const UTF_8: Encoding = { name: 'UTF-8', width: 1 };
export const UTF_16LE: Encoding = wide('UTF-16LE', 2, true);
export const UTF_16BE: Encoding = wide('UTF-16BE', 2, false);
export const UTF_32LE: Encoding = wide('UTF-32LE', 4, true);
export const UTF_32BE: Encoding = wide('UTF-32BE', 4, false);

/** Labels are compared in lower case, without punctuation. */
const OWN_ENCODINGS: [RegExp, Encoding][] = [
  [/^(cs)?utf8$|^unicode11utf8$|^cp65001$/, UTF_8],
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

/** Spellings in use that the web's list of labels lacks. */
const PLATFORM_ALIASES: [RegExp, string][] = [
  [/^(shiftjis|cp932)$/, 'shift_jis'],
  [/^eucjp$/, 'euc-jp'],
  [/^iso2022jp$/, 'iso-2022-jp'],
  [/^(euckr|cp949|ms949)$/, 'euc-kr'],
  [/^(cp936|ms936|euccn)$/, 'gbk'],
  [/^(cp950|ms950|big5)$/, 'big5'],
  [/^gb18030$/, 'gb18030'],
  [/^koi8([ru])$/, 'koi8-$1'],
  [/^(?:windows|win|cp)(125\d|874)$/, 'windows-$1'],
  [/^iso8859(\d+)$/, 'iso-8859-$1'],
  [/^latin9$/, 'iso-8859-15'],
];

/** Most messages that a service sees have the same label. */
let latest: { label: string; encoding: Encoding | undefined } | undefined;

export function findEncoding(label: string): Encoding | undefined {
  if (label === 'UTF-8' || label === 'utf-8') return UTF_8;
  if (latest?.label !== label) latest = { label, encoding: lookUp(label) };
  return latest.encoding;
}

function lookUp(label: string): Encoding | undefined {
  const key = label.toLowerCase().replace(/[^a-z0-9]/g, '');
  const own = OWN_ENCODINGS.find(([pattern]) => pattern.test(key));
  if (own !== undefined) return own[1];
  const alias = PLATFORM_ALIASES.find(([pattern]) => pattern.test(key));
  try {
    const name = new TextDecoder(alias === undefined ? label : key.replace(...alias)).encoding;
    if (name === 'utf-8') return UTF_8;
    return { name: standardName(name), width: 1, createDecoder: () => platformDecoder(name) };
  } catch {
    return undefined;
  }
}

function standardName(name: string): string {
  if (name === 'shift_jis') return 'Shift_JIS';
  if (name === 'big5') return 'Big5';
  return /^(iso|euc|koi|gb|ibm)/.test(name) ? name.toUpperCase() : name;
}

function singleByte(name: string, codeOf: (byte: number) => number): Encoding {
  return { name, width: 1, createDecoder: () => singleByteDecoder(codeOf), measure: countCodePoints };
}

function wide(name: string, width: 2 | 4, littleEndian: boolean): Encoding {
  const measure = (bytes: Uint8Array, from: number, to: number): number => {
    let units = countCodePoints(bytes, from, to);
    if (width === 2) for (let at = from; at < to; at++) if ((bytes[at] & 0xf8) === 0xf0) units++;
    return units * width;
  };
  return { name, width, createDecoder: () => wideDecoder(width, littleEndian), measure };
}
