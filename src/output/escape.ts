// Strings to UTF-8 that reads back as the same string.
import { writeAscii, writeUtf16 } from '../xml/bytes.js';
import { Byte, isCharacter, isLiteralCharacter, isSpace } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import { sizes } from '../xml/sizes.js';
import { Utf8, writeCodePoint, writeString } from '../xml/utf8.js';
import { breaksLine } from './one-line.js';
import type { Output } from './output.js';

export const enum Place {
  Text = 1,
  /** A value in double quotes, and in single quotes. */
  Attribute = 2,
  SingleQuoted = 4,
  CData = 8,
  /** A comment, a processing instruction or a name, where no reference can stand. */
  Literal = 16,
  Raw = 32,
}

/** The characters that an encoding has. */
export interface Alphabet {
  /** It has every code point up to this one. */
  readonly highest: number;
  /** Whether it has a higher one. If `referable`, it may say no to bytes that a reference is safer than. */
  readonly hasAbove?: (code: number, referable: boolean) => boolean;
}

/** What escaping depends on. */
export interface Repertoire {
  readonly xml11: boolean;
  readonly highest: number;
  readonly oneLine: boolean;
  /** Whether "?" may stand for a character that the encoding lacks. */
  readonly lossy: boolean;
  has(code: number, referable: boolean): boolean;
}

/** The places in which each ASCII character stands for itself. */
const PLAIN = new Uint8Array(128).fill(0xff, Byte.Space, Byte.Delete);
const QUOTED = Place.Attribute | Place.SingleQuoted;
PLAIN[Byte.Tab] = PLAIN[Byte.LineFeed] = ~QUOTED;
PLAIN[Byte.Return] = Place.Raw;
PLAIN[Byte.Less] = PLAIN[Byte.Ampersand] = ~(Place.Text | QUOTED);
PLAIN[Byte.Greater] = ~(Place.Text | Place.CData | QUOTED);
PLAIN[Byte.Quote] = ~Place.Attribute;
PLAIN[Byte.Apostrophe] = ~Place.SingleQuoted;

const NAMED: Record<number, string> = {
  [Byte.Less]: '&lt;',
  [Byte.Greater]: '&gt;',
  [Byte.Ampersand]: '&amp;',
  [Byte.Quote]: '&quot;',
  [Byte.Apostrophe]: '&apos;',
};

/** How text and attribute values spell the ASCII characters that may not always stand for themselves. */
const ESCAPES = Array.from(
  { length: 128 },
  (_, code): string | undefined => NAMED[code] ?? (isSpace(code) ? `&#${code};` : undefined),
);

/** A long run is copied here first, since `charCodeAt` finds out anew for each character how its string is stored. */
const UNITS = new Uint16Array(sizes.escaped);
const UNIT_BYTES = new Uint8Array(UNITS.buffer);
/** `writeUtf16` writes little-endian units, which an array on another kind of machine would misread. */
const CAN_COPY = writeUtf16 !== undefined && new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
const WORTH_COPYING = 32;
/** Most long values are ASCII that stands for itself, which a pattern finds out faster than any loop. */
const NOT_PLAIN_IN_TEXT = /[^\t\n -%'-;=?-~]/;
const NOT_PLAIN_IN_QUOTES = /[^ !#-%(-;=?-~]/;
const LONGEST_ESCAPE = '&quot;'.length;

/** If it throws, the caller takes back what it wrote. */
export function writeEscaped(
  output: Output,
  text: string,
  place: Place,
  repertoire: Repertoire,
  replace: boolean,
): void {
  const isShort = text.length > 0 && text.length < WORTH_COPYING;
  if (!isShort || repertoire.oneLine || !writeIfPlain(output, text, place))
    writeAny(output, text, place, repertoire, replace);
}

/** The longest text that `writePlain` takes. */
export const LONGEST_PLAIN = 256;

/**
 * Writes a short text that needs no escaping in a text or an attribute, such as a mask, and returns the index after
 * it. With `blanks` it also takes line ends and tabs. For any other text it returns -1.
 */
export function writePlain(text: string, blanks: boolean, bytes: Uint8Array, at: number): number {
  if (text.length > LONGEST_PLAIN) return -1;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit >= 0x80 || (PLAIN[unit] !== 0xff && !(blanks && isSpace(unit)))) return -1;
    bytes[at++] = unit;
  }
  return at;
}

/** Most values are a few characters of ASCII that stand for themselves. This is small enough to be inlined. */
function writeIfPlain(output: Output, text: string, place: Place): boolean {
  const bytes = output.reserve(text.length);
  const at = output.end;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit >= 0x80 || (PLAIN[unit] & place) === 0) return false;
    bytes[at + index] = unit;
  }
  output.setEnd(at + text.length);
  return true;
}

function writeAny(
  output: Output,
  text: string,
  place: Place,
  repertoire: Repertoire,
  replace: boolean,
): void {
  // Below this, a character that is not ASCII needs no closer look.
  const plainBelow = Math.min(repertoire.highest + 1, 0xd800);
  // Unless controls and the separators of lines and paragraphs are kept out.
  const watchful = repertoire.xml11 || repertoire.oneLine;
  const referable = (place & (Place.Text | QUOTED)) !== 0;
  const lowest = repertoire.oneLine ? Byte.Space : 0;
  const usual = CAN_COPY && referable && !watchful && plainBelow === 0xd800;
  let index = usual && text.length >= WORTH_COPYING ? writeUsualStart(output, text, place) : 0;
  while (index < text.length) {
    const stop = Math.min(text.length, index + sizes.escaped);
    const bytes = output.reserve(3 * (stop - index) + 3);
    let at = output.end;
    for (; index < stop; index++) {
      const unit = text.charCodeAt(index);
      if (unit < 0x80) {
        if ((PLAIN[unit] & place) !== 0 && unit >= lowest) bytes[at++] = unit;
        else {
          // The room is for three bytes a character, and it is only these that can take more.
          const escape = referable && at + 3 * (stop - index) + 3 <= bytes.length ? ESCAPES[unit] : undefined;
          if (escape === undefined) break;
          for (let i = 0; i < escape.length; i++) bytes[at++] = escape.charCodeAt(i);
        }
      } else if (unit < plainBelow && ((unit > 0x9f && (unit | 1) !== 0x2029) || !watchful))
        at = writeCodePoint(bytes, at, unit);
      else if (unit > repertoire.highest && unit < 0xd800 && !watchful && repertoire.has(unit, true))
        at = writeCodePoint(bytes, at, unit);
      else break;
    }
    output.setEnd(at);
    if (index === stop) continue;
    const code = text.codePointAt(index)!;
    output.text(spell(code, text, index, place, repertoire, replace));
    index += code > 0xffff ? 2 : 1;
  }
}

/** For a long text or attribute value in Unicode. It stops at the first character that needs a closer look. */
function writeUsualStart(output: Output, text: string, place: Place): number {
  if (
    writeAscii !== undefined &&
    !(place === Place.Text ? NOT_PLAIN_IN_TEXT : NOT_PLAIN_IN_QUOTES).test(text)
  ) {
    const bytes = output.reserve(text.length);
    output.setEnd(output.end + writeAscii.call(bytes, text, output.end, text.length));
    return text.length;
  }
  const units = UNITS;
  const plain = PLAIN;
  for (let from = 0; from < text.length; from += sizes.escaped) {
    const count = Math.min(text.length - from, sizes.escaped);
    writeUtf16!.call(UNIT_BYTES, count === text.length ? text : text.slice(from, from + count), 0, 2 * count);
    const bytes = output.reserve(LONGEST_ESCAPE * count);
    let at = output.end;
    let index = 0;
    for (; index < count; index++) {
      const unit = units[index];
      if (unit < 0x80) {
        if ((plain[unit] & place) !== 0) bytes[at++] = unit;
        else if (ESCAPES[unit] !== undefined) at = writeString(bytes, at, ESCAPES[unit]);
        else break;
      } else if (unit < 0xd800) at = writeCodePoint(bytes, at, unit);
      else break;
    }
    output.setEnd(at);
    if (index < count) return from + index;
  }
  return text.length;
}

function spell(
  code: number,
  text: string,
  index: number,
  place: Place,
  repertoire: Repertoire,
  replace: boolean,
): string {
  const { xml11 } = repertoire;
  if (code === Byte.Greater && place === Place.CData) {
    return index >= 2 && text.startsWith(']]', index - 2) ? ']]><![CDATA[>' : '>';
  }
  if (code < 0x80 && code in NAMED) return NAMED[code];
  const referable = place !== Place.Literal && place !== Place.Raw;
  const unwanted = repertoire.oneLine && breaksLine(code);
  if (unwanted && !referable) return ' ';
  // A reader would turn these into a line feed or a space.
  const normalized = unwanted || code < Byte.Space || (xml11 && (code === 0x85 || code === 0x2028));
  const literal = isLiteralCharacter(code, xml11) && (!normalized || place === Place.Raw);
  if (!literal && !(referable && isCharacter(code, xml11))) {
    if (!replace) throw illegalCharacter(index, isCharacter(code, xml11));
    code = Utf8.Replacement;
    if (repertoire.has(code, referable)) return '\ufffd';
    if (!referable) return questionMark(text, index);
  } else if (literal && repertoire.has(code, referable)) return String.fromCodePoint(code);
  if (referable) return place === Place.CData ? `]]>&#${code};<![CDATA[` : `&#${code};`;
  if (replace && repertoire.lossy) return questionMark(text, index);
  throw new XMLStreamError(
    'unencodable-character',
    `The output encoding lacks the character at index ${index}, and no reference can stand here`,
  );
}

/** Stands for the character at this index. Right before ">" it would end a processing instruction. */
function questionMark(text: string, index: number): string {
  return text[index + (text.codePointAt(index)! > 0xffff ? 2 : 1)] === '>' ? '? ' : '?';
}

function illegalCharacter(index: number, allowedElsewhere: boolean): XMLStreamError {
  const why = allowedElsewhere
    ? 'needs a reference to be read back, and none can stand here'
    : 'is not allowed in XML';
  return new XMLStreamError(
    'invalid-character',
    `The character at index ${index} ${why}; the option illegalCharacters: 'replace' writes U+FFFD for it`,
  );
}
