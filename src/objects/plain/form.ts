// The form that XML has as objects when there is no shape.
import { internalize } from '../../reader/tape/name-table.js';

/** An element without a shape: its text if it has nothing else, and otherwise an object. */
export type XMLValue = string | XMLObject;

/** Attributes under `@name`, text under `#text`, and children under their names, in an array if they repeat. */
export interface XMLObject {
  [key: string]: XMLValue | XMLValue[];
}

/** The same form for writing, where a number, a bigint or a boolean is a text too, and `undefined` is left out. */
export type WritableValue = string | number | bigint | boolean | WritableObject;

export interface WritableObject {
  readonly [key: string]: WritableValue | readonly WritableValue[] | undefined;
}

export const TEXT_KEY = '#text';
export const ATTRIBUTE_MARK = '@';

const MOST_KEPT = 4096;
const LONGEST_KEPT = 256;

export const attributeKey = remembering((name) => ATTRIBUTE_MARK + name);
export const attributeName = remembering((key) => key.slice(ATTRIBUTE_MARK.length));

/** A string that has been a key before is looked up much faster than one that was just made. */
function remembering(make: (text: string) => string): (text: string) => string {
  const kept = new Map<string, string>();
  return (text) => {
    let made = kept.get(text);
    if (made !== undefined) return made;
    made = internalize(make(text));
    if (kept.size === MOST_KEPT) kept.clear();
    if (text.length <= LONGEST_KEPT) kept.set(text, made);
    return made;
  };
}
