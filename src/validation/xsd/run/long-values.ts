// A long text comes in pieces. Where its type allows, those are checked and dropped, so an attachment takes no memory.
import { codePointsFrom } from '../../../xml/utf8.js';
import { STRING } from '../datatypes/primitives.js';
import { type SimpleType, WhiteSpace } from '../datatypes/simple-type.js';
import { isPlain } from '../datatypes/values.js';
import type { Frame } from './frames.js';

export const LONG_VALUE = 1 << 15;

/** Leaves a rest that is valid exactly if the whole was, and adds the length of what it drops to `skipped`. */
export function shorten(frame: Frame, type: SimpleType): void {
  if (!isPlain(type)) return;
  if (type.primitive.name === 'base64Binary') {
    const digits = frame.text.replace(/[ \t\r\n]+/g, '');
    // The last group of four stays, since it alone may be padded.
    const end = Math.max(0, (digits.length - 1) & ~3);
    frame.text = /[^A-Za-z\d+/]/.test(digits.slice(0, end)) ? '!' : digits.slice(end) || ' ';
    frame.skipped += (end / 4) * 3;
  } else if (type.test === STRING.test && type.facets.whiteSpace?.value !== WhiteSpace.Collapse) {
    frame.skipped += codePointsFrom(frame.text, 0);
    frame.text = '';
  }
}
