/** Runs work in the async context of one exchange. The work must not throw. */
export type InContext = (work: () => void) => void;

/**
 * Keeps the present async context for the two records of an exchange, with nothing of Node: a promise's
 * reaction runs in the context that added it, whoever resolves the promise.
 */
export function keepCallerContext(): InContext {
  const waiting: InContext[] = [];
  for (let count = 0; count < 2; count++)
    void new Promise<() => void>((resolve) => waiting.push(resolve)).then((work) => work());
  return (work) => waiting.shift()?.(work);
}
