/** Runs a caller's function where its failure, also a late one of an async function, must stop nothing. */
export function guarded(work: () => unknown, onError?: (error: unknown) => unknown): void {
  try {
    const result = work() as PromiseLike<unknown> | undefined;
    if (typeof result?.then === 'function') result.then(undefined, (error) => pass(error, onError));
  } catch (error) {
    pass(error, onError);
  }
}

function pass(error: unknown, onError: ((error: unknown) => unknown) | undefined): void {
  if (onError !== undefined) guarded(() => onError(error));
}
