// Finding the parts of a start tag in its text, which is known to be well-formed and may lack its end.
import { Byte } from '../xml/characters.js';

/**
 * An attribute or a declaration in the text of a tag.
 *
 *     <a   name = "value" …
 *       ↑  ↑      ↑      ↑
 *    from  start  quote  end
 */
export interface WrittenAttribute {
  readonly name: string;
  readonly from: number;
  readonly start: number;
  readonly quote: number;
  readonly end: number;
}

/** The attribute after the element's name or the value that ends at `from`, if there is one. */
export function nextAttribute(tag: string, from: number): WrittenAttribute | undefined {
  const start = afterBlanks(tag, from);
  const nameEnd = endOfName(tag, start);
  if (nameEnd === start) return undefined;
  const quote = afterBlanks(tag, tag.indexOf('=', nameEnd) + 1);
  return { name: tag.slice(start, nameEnd), from, start, quote, end: tag.indexOf(tag[quote], quote + 1) + 1 };
}

export function endOfName(tag: string, at: number): number {
  for (; at < tag.length; at++) {
    const code = tag.charCodeAt(at);
    if (isBlank(code) || code === Byte.Equals || code === Byte.Slash || code === Byte.Greater) break;
  }
  return at;
}

function afterBlanks(tag: string, at: number): number {
  while (at < tag.length && isBlank(tag.charCodeAt(at))) at++;
  return at;
}

/** The last two are line ends in XML 1.1, and cannot be in a name. */
function isBlank(code: number): boolean {
  return code <= Byte.Space || code === 0x85 || code === 0x2028;
}
