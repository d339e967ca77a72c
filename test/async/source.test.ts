import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { readEvents } from 'staxkit';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folders.js';

test('a file that was never read may fail to open after its release, and nothing is thrown', async () => {
  const stream = createReadStream(join(folderWith({}), 'missing.xml'));
  await readEvents(stream).return();
  expect(stream.listenerCount('error')).toBeGreaterThan(0);
  await new Promise((closed) => stream.on('close', closed));
});
