// The little of JSON (RFC 8259) that it takes to find its strings, read them and write them.
import { encodedLength, writeCodePoint } from '../../xml/utf8.js';
import { type ByteText, textOfBytes } from './byte-text.js';

/** With the words that Python writes, and a byte order mark. */
const BETWEEN_STRINGS = /(?:[ \t\r\n{}[\],:\d.+eE-]+|true|false|null|NaN|Infinity|\xef\xbb\xbf){0,4096}/y;

/** How much of the text consists of JSON's tokens, in whatever order. */
export function jsonLength(text: ByteText): number {
  for (let at = 0; ;) {
    BETWEEN_STRINGS.lastIndex = at;
    BETWEEN_STRINGS.test(text);
    const to = BETWEEN_STRINGS.lastIndex;
    const end = text[to] === '"' ? stringEnd(text, to + 1) : -1;
    if (end < 0 && to === at) return at;
    at = end < 0 ? to : end + 1;
  }
}

/** Where the quote stands that ends a string whose content starts at `from`, or -1. */
export function stringEnd(text: ByteText, from: number): number {
  for (let at = text.indexOf('"', from); at >= 0; at = text.indexOf('"', at + 1)) {
    let before = at;
    while (before > from && text[before - 1] === '\\') before--;
    if ((at - before) % 2 === 0) return at;
  }
  return -1;
}

const ESCAPE = /\\(?:u(d[89ab][\da-f]{2})\\u(d[c-f][\da-f]{2})|u([\da-f]{4})|["\\/bfnrt])/gi;
const SHORT: Record<string, string | undefined> = {
  '"': '"',
  '\\': '\\',
  '/': '/',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
};

/** A lone surrogate becomes the three bytes that UTF-8 would have for it. What is no escape stays. */
export function decodeString(written: ByteText): ByteText {
  return written.replace(ESCAPE, (escape, high?: string, low?: string, unit?: string) => {
    if (high === undefined && unit === undefined) return SHORT[escape[1]] ?? escape;
    const units = [unit ?? high!, low ?? '0'].map((hex) => parseInt(hex, 16));
    const code = String.fromCharCode(...units).codePointAt(0)!;
    if (code < 0x80) return String.fromCharCode(code);
    const bytes = new Uint8Array(encodedLength(code));
    writeCodePoint(bytes, 0, code);
    return textOfBytes(bytes);
  });
}

const NEEDS_ESCAPE = /["\\]|[^ -\xff]|\xed([\xa0-\xbf])([\x80-\xbf])/g;

export function encodeString(text: ByteText): ByteText {
  return text.replace(NEEDS_ESCAPE, (character, second?: string, third?: string) => {
    if (second === undefined) return JSON.stringify(character).slice(1, -1);
    const unit = 0xd000 | ((second.charCodeAt(0) & 0x3f) << 6) | (third!.charCodeAt(0) & 0x3f);
    return `\\u${unit.toString(16)}`;
  });
}
