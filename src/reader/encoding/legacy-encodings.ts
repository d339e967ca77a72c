// What is known about each legacy encoding. A character's bytes are given as one number, such as 0x8c63.
// An encoding is listed only if its tables have been compared with those of GNU iconv or Python.

/** Both ends are included. */
export type Ranges = readonly (readonly [number, number])[];

export interface LegacyEncoding {
  /** As a declaration spells it. */
  readonly name: string;
  /** The name that TextDecoder and iconv-lite know its table under, if that is another. */
  readonly table?: string;
  /** How many bytes a character has that starts with this one, from 0x80 up. Undefined if always one. */
  readonly lengthOf?: (lead: number) => number;
  /** Whether a digit after the first byte makes a character of four. */
  readonly fourBytes?: boolean;
  /** Bytes and their text. A TextDecoder that reads them otherwise has the wrong table. */
  readonly probe?: readonly [number, string];
  /** Where a table gives a character though the encoding has none. */
  readonly gaps?: Ranges;
  /** Where a table gives the wrong character. */
  readonly fixes?: Readonly<Record<number, number>>;
  /** Extensions, and characters that vendors map differently. A writer prefers references to them. */
  readonly disputed?: (sequence: number) => boolean;
}

export function isIn(ranges: Ranges | undefined, sequence: number): boolean {
  return ranges?.some(([from, to]) => sequence >= from && sequence <= to) ?? false;
}

const twoBytes = (lead: number): number => (lead > 0x80 && lead < 0xff ? 2 : 1);
/** The web reads some ISO encodings as those of Windows, which have letters in place of these controls. */
const controls = (): Record<number, number> =>
  Object.fromEntries(Array.from({ length: 32 }, (_, index) => [0x80 + index, 0x80 + index]));

// prettier-ignore
const THAI_GAPS: Ranges = [[0xdb, 0xde], [0xfc, 0xff]];
// prettier-ignore
const NO_SINGLE_BYTES: Ranges = [[0x80, 0xff]];
// prettier-ignore
const CHINESE_GAPS: Ranges = [[0x81, 0xff], [0x8431a530, 0x8f39fe39], [0xe3329a36, 0xfe39fe39]];

// prettier-ignore
const SHIFT_JIS: LegacyEncoding = {
  name: 'Shift_JIS',
  lengthOf: (lead) => ((lead > 0x80 && lead < 0xa0) || (lead >= 0xe0 && lead <= 0xfc) ? 2 : 1),
  gaps: [[0x80, 0xa0], [0xe0, 0xff]],
  disputed: (sequence) =>
    sequence >> 8 === 0x87 || sequence > 0xeaa4 ||
    [0x815c, 0x815f, 0x8160, 0x8161, 0x817c, 0x8191, 0x8192, 0x81ca].includes(sequence),
};

// prettier-ignore
export const EUC_JP: LegacyEncoding = {
  name: 'EUC-JP',
  lengthOf: (lead) => (lead === 0x8f ? 3 : lead === 0x8e || (lead > 0xa0 && lead < 0xff) ? 2 : 1),
  gaps: [[0x80, 0xff], [0x8ee0, 0x8eff]],
  disputed: (sequence) =>
    sequence >> 8 === 0xad || sequence > 0xf4a6 ||
    [0xa1bd, 0xa1c0, 0xa1c1, 0xa1c2, 0xa1dd, 0xa1f1, 0xa1f2, 0xa2cc].includes(sequence),
};

// prettier-ignore
const EUC_KR: LegacyEncoding = {
  name: 'EUC-KR',
  lengthOf: twoBytes,
  probe: [0x8c63, '똠'],
  gaps: NO_SINGLE_BYTES,
  disputed: (sequence) =>
    sequence < 0xa100 || (sequence & 0xff) < 0xa1 || [0xa2e6, 0xa2e7, 0xa4d4].includes(sequence),
};

// prettier-ignore
const GB18030: LegacyEncoding = {
  name: 'GB18030',
  lengthOf: twoBytes,
  fourBytes: true,
  gaps: CHINESE_GAPS,
  fixes: {
    0xa3a0: 0xe5e5, 0xfe51: 0x20087, 0xfe52: 0x20089, 0xfe53: 0x200cc, 0xfe6c: 0x215d7, 0xfe76: 0x2298f,
    0xfe91: 0x241fe, 0x8431a437: 0xfffd,
  },
  // The editions of the standard differ in these.
  disputed: (sequence) =>
    isIn([[0xfe51, 0xfe53], [0x82359037, 0x82359134], [0x84318236, 0x84318335]], sequence) ||
    [0x80, 0xa8bc, 0xfe6c, 0xfe76, 0xfe91, 0x8135f437].includes(sequence),
};

// prettier-ignore
const GBK: LegacyEncoding = {
  ...GB18030,
  name: 'GBK',
  // Node's own table for GBK has private-use characters in place of some that have been given a code since.
  table: 'GB18030',
  disputed: (sequence) =>
    isIn([[0x80, 0x80], [0xa2e3, 0xa2e3], [0xa8bc, 0xa8bf], [0xa989, 0xa995], [0xfe50, Infinity]], sequence),
};

/** The signs that Big5-HKSCS maps in another way than Windows and the web do. */
// prettier-ignore
const HKSCS_SIGNS: Record<number, number> = {
  0xa145: 0x2022, 0xa14e: 0xff64, 0xa1c2: 0x203e, 0xa1e3: 0x223c, 0xa1f2: 0x2641, 0xa1f3: 0x2609,
  0xa241: 0xff0f, 0xa242: 0xff3c, 0xa244: 0xa5, 0xa246: 0xa2, 0xa247: 0xa3,
};

// prettier-ignore
const BIG5: LegacyEncoding = {
  name: 'Big5',
  lengthOf: twoBytes,
  probe: [0x8740, '䏰'],
  gaps: NO_SINGLE_BYTES,
  fixes: { 0xf9fe: 0x2593 },
  disputed: (sequence) =>
    sequence in HKSCS_SIGNS || !isIn([[0xa140, 0xa3bf], [0xa440, 0xc67e], [0xc940, 0xf9d5]], sequence),
};

// prettier-ignore
const BIG5_HKSCS: LegacyEncoding = {
  ...BIG5,
  name: 'Big5-HKSCS',
  table: 'Big5',
  fixes: HKSCS_SIGNS,
  disputed: (sequence) =>
    isIn([[0xa3c0, 0xa3fe]], sequence) ||
    [0xa15a, 0xa1c3, 0xa1c5, 0xa1fe, 0xa240, 0xc6cf, 0xc6d3, 0xc6d5, 0xc6d7, 0xc6df, 0xfb48, 0xfbf9, 0xfc6c, 0xfe52].includes(sequence),
};

/** By label, in lower case and without punctuation. The web's other labels are found through TextDecoder. */
// prettier-ignore
const LABELS: [RegExp, (number: string) => LegacyEncoding][] = [
  [/^(?:shiftjis|sjis|(?:cp|ms|windows)932|windows31j)$/, () => SHIFT_JIS],
  [/^eucjp$/, () => EUC_JP],
  [/^(?:euckr|(?:cp|ms|x?windows)949|uhc|ksc5601(?:1987|1989)?)$/, () => EUC_KR],
  [/^(?:gbk|gb2312|euccn|(?:cp|ms|windows)936)$/, () => GBK],
  [/^gb18030$/, () => GB18030],
  [/^(?:big5|(?:cp|ms|windows)950)$/, () => BIG5],
  [/^(?:cs)?big5hkscs$/, () => BIG5_HKSCS],
  [/^(?:iso88599(?:1989)?|(?:csiso)?latin5|l5|isoir148)$/, () => ({ name: 'ISO-8859-9', fixes: controls() })],
  [/^iso885911$/, () => ({ name: 'ISO-8859-11', gaps: THAI_GAPS, fixes: controls() })],
  [/^(?:cs)?tis620$/, () => ({ name: 'TIS-620', gaps: [[0x80, 0xa0], ...THAI_GAPS] })],
  [/^latin9$/, () => ({ name: 'ISO-8859-15' })],
  [/^(?:latin10|l10|isoir226|iso8859162001)$/, () => ({ name: 'ISO-8859-16' })],
  [/^iso88598i$/, () => ({ name: 'ISO-8859-8-I', table: 'ISO-8859-8' })],
  [/^iso8859([2-8]|1[03-6])$/, (number) => ({ name: `ISO-8859-${number}` })],
  [/^(?:windows|win|cp|ms)874$/, () => ({ name: 'windows-874', gaps: THAI_GAPS })],
  [/^(?:windows|win|cp)1253$/, () => ({ name: 'windows-1253', gaps: [[0xaa, 0xaa]] })],
  [/^(?:windows|win|cp)(125[014-8])$/, (number) => ({ name: `windows-${number}` })],
  [/^(?:(?:cs)?ibm|cp)?(437|775|85[0257]|86[0-3569])$/, (number) => ({ name: `IBM${number}` })],
  [/^(?:ibm|cp)(?:00)?858$/, () => ({ name: 'IBM00858', table: 'cp858' })],
  [/^(?:ibm|cp)(720|737|1125)$/, (number) => ({ name: `cp${number}` })],
  [/^koi8([rt])$/, (letter) => ({ name: `KOI8-${letter.toUpperCase()}` })],
  // The web has one table for these two.
  [/^koi8u$/, () => ({ name: 'KOI8-U', fixes: { 0xae: 0x255d, 0xbe: 0x256c } })],
  [/^koi8ru$/, () => ({
    name: 'KOI8-RU',
    fixes: {
      0x93: 0x201c, 0x96: 0x201d, 0x97: 0x2014, 0x98: 0x2116, 0x99: 0x2122, 0x9b: 0xbb, 0x9c: 0xae,
      0x9d: 0xab, 0x9f: 0xa4, 0xae: 0x45e, 0xbe: 0x40e,
    },
  })],
  [/^(?:macintosh|x?macroman)$/, () => ({ name: 'macintosh', fixes: { 0xbd: 0x3a9, 0xdb: 0x20ac, 0xf0: 0xf8ff } })],
  [/^x?maccyrillic$/, () => ({ name: 'x-mac-cyrillic' })],
  [/^(?:hp)?roman8$/, () => ({ name: 'hp-roman8' })],
  [/^(?:kz|rk)1048$/, () => ({ name: 'KZ-1048', table: 'rk1048' })],
  [/^pt(?:cp)?154$/, () => ({ name: 'PTCP154', table: 'pt154' })],
];

export function findLegacyEncoding(key: string): LegacyEncoding | undefined {
  for (const [pattern, describe] of LABELS) {
    const match = pattern.exec(key);
    if (match !== null) return describe(match[1]);
  }
  return undefined;
}
