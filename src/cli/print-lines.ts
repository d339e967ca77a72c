import type { CommandInput } from './inputs.js';
import { print } from './io.js';

const BATCH_LENGTH = 65536;

/** Prints a line for each item, in batches. All that is ready goes out before more input is waited for. */
export function printLines<T>(
  input: CommandInput,
  itemsOf: (chunks: Iterable<Uint8Array>) => Iterable<T>,
  format: (item: T) => string,
): void {
  let batch = '';
  const flush = (): void => {
    const text = batch;
    batch = '';
    print(text);
  };
  function* chunks(): Generator<Uint8Array> {
    for (const chunk of input.chunks) {
      yield chunk;
      flush();
    }
  }
  try {
    for (const item of itemsOf(chunks())) {
      batch += `${format(item)}\n`;
      if (batch.length >= BATCH_LENGTH) flush();
    }
  } finally {
    flush();
  }
}
