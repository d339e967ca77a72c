/**
 * The class that first gives an object a property. For a Request or Response that is the class of its own
 * fetch, which need not be the global one: undici has its own, and Hono replaces the global by a subclass.
 */
export function ownClass<T extends object>(
  object: T,
  property: keyof T,
): { new (...values: unknown[]): T; prototype: T } | undefined {
  let found;
  for (let at = Object.getPrototypeOf(object); at !== null; at = Object.getPrototypeOf(at))
    if (Object.hasOwn(at, property)) found = at.constructor;
  return found;
}
