// The character classes of XML 1.0, fifth edition, sections 2.2 and 2.3. XML 1.1 has the same names.

export const enum Byte {
  Tab = 0x09,
  LineFeed = 0x0a,
  Return = 0x0d,
  Space = 0x20,
  Bang = 0x21,
  Quote = 0x22,
  Hash = 0x23,
  Ampersand = 0x26,
  Apostrophe = 0x27,
  Dash = 0x2d,
  Dot = 0x2e,
  Slash = 0x2f,
  Zero = 0x30,
  Nine = 0x39,
  Semicolon = 0x3b,
  Less = 0x3c,
  Equals = 0x3d,
  Greater = 0x3e,
  Question = 0x3f,
  OpenBracket = 0x5b,
  CloseBracket = 0x5d,
  LowerX = 0x78,
  Delete = 0x7f,
}

/** Bodies of regular expression classes, for the `u` flag. They leave out the colon. */
export const NAME_START =
  'A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F' +
  '\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}';
export const NAME_PART = `\\u0300-\\u036F${NAME_START}\\-.0-9\\xB7\\u203F-\\u2040`;

// Searching for what is wrong needs no backtracking stack, however long the name.
const NOT_AN_ASCII_NAME = /^[^A-Za-z_:]|[^\w:.-]/;
/** Slow to compile, and most programs never need it. */
let notAName: RegExp | undefined;
const NOT_BLANK = /[^ \t\r\n]/;

let notNameToken: RegExp | undefined;

export function isNameToken(text: string): boolean {
  return text !== '' && !(notNameToken ??= new RegExp(`[^${NAME_PART}:]`, 'u')).test(text);
}

export function isName(text: string): boolean {
  if (!NOT_AN_ASCII_NAME.test(text)) return text !== '';
  return !(notAName ??= new RegExp(`^[^${NAME_START}:]|[^${NAME_PART}:]`, 'u')).test(text);
}

/** A name without a colon. */
export function isNCName(text: string): boolean {
  return isName(text) && !text.includes(':');
}

export function isQName(text: string): boolean {
  const colon = text.indexOf(':');
  return isName(text) && (colon < 0 || (colon > 0 && isNCName(text.slice(colon + 1))));
}

export function isSpace(code: number): boolean {
  return code === Byte.Space || code === Byte.LineFeed || code === Byte.Tab || code === Byte.Return;
}

export function isBlank(text: string): boolean {
  // Most texts show at once that they are not.
  return text === '' || (text.charCodeAt(0) <= Byte.Space && !NOT_BLANK.test(text));
}

/** Whether a character reference may name this code point. */
export function isCharacter(code: number, xml11: boolean): boolean {
  if (code < Byte.Space) return xml11 ? code > 0 : isSpace(code);
  return code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff);
}

/** Whether this code point may stand in a document as itself. XML 1.1 wants references for controls. */
export function isLiteralCharacter(code: number, xml11: boolean): boolean {
  if (xml11 && code >= Byte.Delete && code <= 0x9f) return code === 0x85;
  return isCharacter(code, false);
}
