// Keys that every object inherits, such as `__proto__` and `constructor`, are ordinary keys in our objects.

export type Data = Record<string, unknown>;

/** An assignment to `__proto__` would change the prototype. */
export function defineKey(target: Data, key: string, value: unknown): void {
  Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}

export function ownValue(source: Data, key: string): unknown {
  return Object.hasOwn(source, key) ? source[key] : undefined;
}

/** Whether it is an object literal, of any realm, or has no prototype. */
export function isPlainObject(value: unknown): value is Data {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}
