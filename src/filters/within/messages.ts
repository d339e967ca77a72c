// Whole messages: where one may end, and filtering it as a document of its own.
import { cursorOver, type Settings } from '../../reader/wall.js';
import { Byte, isSpace } from '../../xml/characters.js';
import { Driver } from '../driver.js';
import type { Filter } from '../filter.js';
import { FILTER_FAILED } from './bounds.js';
import { type ByteText, bytesOfText, textOfBytes } from './byte-text.js';
import type { Outcome } from './search.js';
import { matchAt } from './tags.js';

export interface Root {
  readonly name: string;
  readonly at: number;
}

const NAME = String.raw`[A-Za-z_\x80-\xff][\w.:\x80-\xff-]*`;
/** `<Response [200]>` is none, and must not start a search for its end. */
const ROOT = new RegExp(
  String.raw`<(${NAME})(?:[ \t\r\n]*/?>|[ \t\r\n]+${NAME}[ \t\r\n]*=[ \t\r\n]*["'])`,
  'y',
);
const REST_OF_TAG = /[^<>"']*(?:(?:"[^"<]*"|'[^'<]*')[^<>"']*){0,10000}>/y;
const PROLOG_START = /<\?xml[ \t]|<!DOCTYPE[ \t\r\n]/y;
const PROLOG_PART =
  /(?:<\?[^<]{0,4096}?\?>|<!--(?:(?!--)[^]){0,8192}-->|<!DOCTYPE[^<>[]{0,4096}(?:\[(?:(?!<!DOCTYPE)[^]){0,65536}?\][ \t\r\n]*)?>)[ \t\r\n]*/y;
const MOST_PROLOG_PARTS = 16;

/** The root's name and where its start tag is, if the text starts as a message does. */
export function findRoot(text: ByteText): Root | undefined {
  let root = 0;
  if (text[1] === '?' || text[1] === '!') {
    if (matchAt(PROLOG_START, text, 0) === null) return undefined;
    for (let count = 0; count < MOST_PROLOG_PARTS && matchAt(PROLOG_PART, text, root) !== null; count++)
      root = PROLOG_PART.lastIndex;
  }
  const name = matchAt(ROOT, text, root)?.[1];
  return name === undefined ? undefined : { name, at: root };
}

/** Where the message ends, by its tags alone. Undefined if the text lacks the root's end tag. */
export function findEnd(text: ByteText, { name, at: root }: Root): number | undefined {
  // A search for the name meets far fewer places than one for "<".
  for (let depth = 0, at = root + 1; at >= 0; at = text.indexOf(name, at + name.length)) {
    const before = text.charCodeAt(at - 1);
    const ends = before === Byte.Slash && text.charCodeAt(at - 2) === Byte.Less;
    const after = text.charCodeAt(at + name.length);
    if (!ends && before !== Byte.Less) continue;
    if (after !== Byte.Greater && after !== Byte.Slash && !isSpace(after)) continue;
    REST_OF_TAG.lastIndex = at + name.length;
    if (!REST_OF_TAG.test(text)) return undefined;
    const to = REST_OF_TAG.lastIndex;
    depth += ends ? -1 : text.charCodeAt(to - 2) === Byte.Slash ? 0 : 1;
    if (depth === 0) return to;
  }
  return undefined;
}

const PREFIXED_LINE = /\n[ \t]*[^< \t\r\n][^<\n]*<[^/]/;

/** Whether a line has text before a start tag. That may be a log's prefix, and the line may be another thread's. */
export function hasPrefixedLine(message: ByteText): boolean {
  return message.includes('\n') && PREFIXED_LINE.test(message);
}

/** The filter's output, or undefined if the message is not well-formed. */
export function filterMessage(
  message: ByteText,
  filter: Filter,
  settings: Settings,
  outcome: Outcome,
): ByteText | undefined {
  const cursor = cursorOver(bytesOfText(message), settings);
  try {
    const driver = new Driver(filter, cursor, undefined);
    driver.step();
    outcome.truncated ||= driver.truncated;
    return driver.result(textOfBytes);
  } catch (error) {
    if (cursor.failure !== undefined && error === cursor.failure.error) return undefined;
    cursor.close();
    outcome.failure ??= { error };
    return FILTER_FAILED;
  }
}
