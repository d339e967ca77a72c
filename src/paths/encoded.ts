// Markup that is spelled with the escapes of URLs or JSON. `reader/tape/escapes.ts` looks for the same in bytes.
import { utf8ToString } from '../xml/bytes.js';

/** The escapes of "<", and of the "&", "%" and "\" that can spell it in turn. */
const ENCODED = /%(?:2[56]|[35][cC])|\\(?:u00|x)(?:2[56]|3[cC])/;
const BEGUN = /%[235]?|\\(?:u(?:0(?:0[23]?)?)?|x[23]?)?/;
const ENDS_BEGUN = new RegExp(`(?:${BEGUN.source})$`);
const LONGEST_BEGUN = '\\u003'.length;

/** `mayBeEncoded` for the values of a batch, each of which is followed by a line feed. */
export const ENCODED_IN_BATCH = new RegExp(`${ENCODED.source}|(?:${BEGUN.source})\\n`, 'g');

const ESCAPE =
  /(?:%[89a-f][\da-f]){1,64}|%([0-7][\da-f])|\\(?:u([\da-f]{4})|x([\da-f]{2})|["'/\\])|(\+|\\[nrt])/gi;

const ENCODED_HERE = new RegExp(ENCODED.source, 'y');
/** Where a "<" stands as itself, any escape may spell a part of a name, or the blank before one. */
const ANY_ESCAPE_HERE = /%[\da-f]{2}|\\(?:u[\da-f]{4}|x[\da-f]{2}|[nrt])/iy;

/** Whether escapes may hide markup in the text. To look for their first characters is several times as fast as to search with the expression. */
export function isEncoded(text: string): boolean {
  if (!text.includes('%') && !text.includes('\\')) return false;
  const escape = text.includes('<') ? ANY_ESCAPE_HERE : ENCODED_HERE;
  return startsEscape(text, '%', escape) || startsEscape(text, '\\', escape);
}

function startsEscape(text: string, first: string, escape: RegExp): boolean {
  for (let at = text.indexOf(first); at >= 0; at = text.indexOf(first, at + 1)) {
    escape.lastIndex = at;
    if (escape.test(text)) return true;
  }
  return false;
}

/** Whether encoded markup may start in this text, be it only once more is added at its end. */
export function mayBeEncoded(text: string): boolean {
  return isEncoded(text) || ENDS_BEGUN.test(text.slice(-LONGEST_BEGUN));
}

/** Takes one layer of escapes off. */
export function decodeEscapes(text: string): string {
  return text.replace(ESCAPE, (escape, ascii?: string, unit?: string, byte?: string, blank?: string) => {
    if (blank !== undefined) return ' ';
    if (ascii === undefined && escape.startsWith('%')) {
      const bytes = Uint8Array.from(escape.slice(1).split('%'), (hex) => parseInt(hex, 16));
      return utf8ToString(bytes, 0, bytes.length);
    }
    const hex = ascii ?? unit ?? byte;
    return hex === undefined ? escape[1] : String.fromCharCode(parseInt(hex, 16));
  });
}
