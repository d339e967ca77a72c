// Replaces a field inside a log call's objects, in copies, since the objects are the caller's.
import { isBytes } from '../xml/bytes.js';

export interface Replacer {
  /** What to log in place of a named field's value. */
  replace(value: unknown): unknown;
  /** What was given for each value so far. */
  readonly known: ReadonlyMap<unknown, string>;
}

type Fields = Record<string | symbol, unknown>;

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** Copies whatever lies on the way to the field. On that way, an array stands for each of its items. */
export function replaceField(
  holder: unknown,
  name: string,
  replacer: Replacer,
  arrays: readonly unknown[] = [],
): unknown {
  // The array itself would show the raw field.
  if (arrays.includes(holder)) return '[Circular]';
  const result = replaceInFields(holder, name, replacer, arrays);
  const toJSON = isHolder(holder) ? holder.toJSON : undefined;
  if (typeof toJSON !== 'function') return result;
  if (result === holder) {
    const json = attempt(() => toJSON.call(holder, ''));
    if (replaceInFields(json, name, replacer) === json) return holder;
  }
  // The line is made of what toJSON gives, which may come from private fields, and under other names.
  function filtered(this: unknown, key: string): unknown {
    const run = (self: unknown): unknown => (toJSON as (key: string) => unknown).call(self, key);
    const json = attempt(() => run(this)) ?? run(holder);
    return replaceKnown(replaceInFields(json, name, replacer), replacer.known, new Map());
  }
  return withField(result as object, 'toJSON', filtered, isEnumerable(holder as object, 'toJSON'));
}

/** It keeps the class and hidden fields, since winston takes an Error as an info. */
export function withField<T extends object>(
  source: T,
  key: string | symbol,
  value: unknown,
  enumerable: boolean = true,
): T {
  const fields: PropertyDescriptorMap = {};
  const open = { writable: true, configurable: true };
  for (const own of Reflect.ownKeys(source))
    fields[own] = { value: Reflect.get(source, own), enumerable: isEnumerable(source, own), ...open };
  fields[key] = { value, enumerable, ...open };
  return Object.create(isPlain(source) ? Object.getPrototypeOf(source) : prototypeForCopy(source), fields);
}

export function isPlain(value: unknown): value is Fields {
  return isHolder(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** `arrays` are those that the holder is an item of. */
function replaceInFields(
  holder: unknown,
  name: string,
  replacer: Replacer,
  arrays: readonly unknown[] = [],
): unknown {
  if (!isHolder(holder)) return holder;
  if (Array.isArray(holder)) {
    const open = [...arrays, holder];
    const items = holder.map((item) => replaceField(item, name, replacer, open));
    return items.some((item, index) => !Object.is(item, holder[index])) ? items : holder;
  }
  let result = holder;
  const change = (key: string, replace: (value: unknown) => unknown): void => {
    const value = result[key];
    const replaced = value === undefined ? value : replace(value);
    if (!Object.is(replaced, value)) result = withField(result, key, replaced);
  };
  change(name, replacer.replace);
  // A key may have dots in it too.
  for (let dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1))
    change(name.slice(0, dot), (inner) => replaceField(inner, name.slice(dot + 1), replacer));
  return result;
}

/** A copy of plain data in which each text or object that was replaced elsewhere is replaced too. */
function replaceKnown(value: unknown, known: Replacer['known'], copies: Map<unknown, unknown>): unknown {
  if (!value || (typeof value !== 'string' && typeof value !== 'object')) return value;
  const ready = known.get(value) ?? copies.get(value);
  if (ready !== undefined) return ready;
  const isData = Array.isArray(value) || (isPlain(value) && (copies.size === 0 || !('toJSON' in value)));
  if (!isData) return value;
  const copy = (Array.isArray(value) ? [...value] : { ...value }) as Fields;
  copies.set(value, copy);
  for (const key of Object.keys(copy)) copy[key] = replaceKnown(copy[key], known, copies);
  return copy;
}

/**
 * A copy lacks the private fields of its source, so the class's getters and methods may throw on it. A getter
 * then reads the source. The methods that print an object do not, since they could print the raw field.
 */
function prototypeForCopy(source: object): object {
  return new Proxy(Object.create(Object.getPrototypeOf(source)), {
    get(target, key, copy) {
      let value: unknown;
      try {
        value = Reflect.get(target, key, copy);
      } catch {
        return Reflect.get(source, key);
      }
      if (typeof value !== 'function' || (key !== 'toString' && key !== INSPECT)) return value;
      return (...values: unknown[]) =>
        attempt(() => value.apply(copy, values)) ?? (key === INSPECT ? { ...copy } : '[object Object]');
    },
  });
}

function isHolder(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !isBytes(value);
}

function isEnumerable(object: object, key: string | symbol): boolean {
  return Object.prototype.propertyIsEnumerable.call(object, key);
}

function attempt(work: () => unknown): unknown {
  try {
    return work();
  } catch {
    return undefined;
  }
}
