import { closeSync, openSync, readSync } from 'node:fs';

const CHUNK_LENGTH = 65536;

/** A file's bytes. Each chunk is good until the next one is asked for, and the file is open only meanwhile. */
export function* fileChunks(path: string | URL): Generator<Uint8Array> {
  const descriptor = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(CHUNK_LENGTH);
    for (let length; (length = readSync(descriptor, buffer)) > 0;) yield buffer.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}
