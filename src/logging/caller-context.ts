/** The async context of one exchange, as Node's `AsyncResource` keeps it. The work must not throw. */
export interface CallerContext {
  runInAsyncScope(work: () => void): void;
}

/**
 * Keeps the present async context for the two records of an exchange, with nothing of Node: a promise's
 * reaction runs in the context that added it, whoever resolves the promise.
 */
export function keepCallerContext(): CallerContext {
  const waiting: ((work: () => void) => void)[] = [];
  for (let count = 0; count < 2; count++)
    void new Promise<() => void>((resolve) => waiting.push(resolve)).then((work) => work());
  return { runInAsyncScope: (work) => waiting.shift()?.(work) };
}
