// The standard streams. They are used synchronously, so a slow consumer holds the producer back.
import { readSync, writeSync } from 'node:fs';

const STDIN = 0;
const STDOUT = 1;
const STDERR = 2;
const CHUNK_LENGTH = 65536;

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Nobody reads the output any more, as after `| head`. */
export class ClosedPipe extends Error {}

let onPrint: (() => void) | undefined;

export function print(output: Uint8Array | string): void {
  const bytes = typeof output === 'string' ? Buffer.from(output) : output;
  if (bytes.length > 0) onPrint?.();
  writeAll(STDOUT, bytes);
}

/** Sets the one function that is called before anything is printed. */
export function beforePrinting(listener: (() => void) | undefined): void {
  onPrint = listener;
}

/** If nobody reads the errors any more, the work goes on, so that the output is whole and the exit code true. */
export function printError(text: string): void {
  try {
    writeAll(STDERR, Buffer.from(text));
  } catch (error) {
    if (!(error instanceof ClosedPipe)) throw error;
  }
}

/** Each chunk is good until the next one is asked for. */
export function* standardInput(): Generator<Uint8Array> {
  const buffer = Buffer.allocUnsafe(CHUNK_LENGTH);
  for (let length; (length = patiently(() => readSync(STDIN, buffer))) > 0;) yield buffer.subarray(0, length);
}

export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) at += patiently(() => writeSync(descriptor, bytes, at));
}

/** The parent process may have left a standard stream in non-blocking mode. */
function patiently(call: () => number): number {
  for (let wait = 0.05; ; wait = Math.min(2 * wait, 20)) {
    try {
      return call();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EPIPE' || code === 'ECONNRESET') throw new ClosedPipe();
      if (code === 'EOF') return 0;
      if (code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait);
    }
  }
}
