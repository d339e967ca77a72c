import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** As `readFileSync`, whose error for a folder does not say which. */
export function readFile(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    (error as NodeJS.ErrnoException).path ??= path;
    throw error;
  }
}

/** A name for a file that gets its real one when it is whole. */
export function temporaryIn(folder: string): string {
  return join(folder, `.staxkit-${crypto.randomUUID()}.tmp`);
}
