// `select --objects`. It is loaded only for that flag.
import { selectNodesSync, type SelectOptions } from '../async/select.js';
import { Arrays } from '../objects/plain/arrays.js';
import type { XMLValue } from '../objects/plain/form.js';
import { plainGathering } from '../objects/plain/read.js';
import type { PathOptions } from '../paths/parse.js';

type Lines = (chunks: Iterable<Uint8Array>, options: SelectOptions) => Iterable<string>;

/** Gives a line of JSON for each match in an input. A bad path in `arrayPaths` throws at once. */
export function objectLines(path: string, arrayPaths: readonly string[], matching: PathOptions): Lines {
  const newArrays = (): Arrays | undefined =>
    arrayPaths.length === 0 ? undefined : new Arrays(arrayPaths, matching);
  newArrays();
  return function* (chunks, options) {
    const arrays = newArrays();
    for (const value of selectNodesSync(chunks, path, options, plainGathering(arrays), arrays?.descend))
      yield toJson(value);
  };
}

function toJson(value: XMLValue): string {
  try {
    return JSON.stringify(value);
  } catch {
    // It overflows the stack on values that nest deeply.
    return deepJson(value);
  }
}

function deepJson(root: XMLValue): string {
  let json = '';
  // A string stands for itself, and a value is in a box.
  for (const left: (string | { value: XMLValue | XMLValue[] })[] = [{ value: root }]; left.length > 0;) {
    const next = left.pop()!;
    if (typeof next === 'string') json += next;
    else if (typeof next.value === 'string') json += JSON.stringify(next.value);
    else {
      const isArray = Array.isArray(next.value);
      const entries = Object.entries(next.value);
      json += isArray ? '[' : '{';
      left.push(isArray ? ']' : '}');
      for (let index = entries.length - 1; index >= 0; index--) {
        const [key, value] = entries[index];
        left.push({ value }, (index > 0 ? ',' : '') + (isArray ? '' : `${JSON.stringify(key)}:`));
      }
    }
  }
  return json;
}
