import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Where Debian's libwoodstox-java puts them. */
const JARS = ['/usr/share/java/woodstox-core.jar', '/usr/share/java/stax2-api.jar'];

/** Undefined unless a JDK and Woodstox are installed. */
export function measureWoodstox(documents, seconds, expected) {
  if (!JARS.every(existsSync)) return undefined;
  const folder = mkdtempSync(join(tmpdir(), 'staxkit-bench-'));
  try {
    const paths = documents.map((_, i) => join(folder, `${i}.xml`));
    documents.forEach((bytes, i) => writeFileSync(paths[i], bytes));
    const program = fileURLToPath(new URL('Woodstox.java', import.meta.url));
    const { error, status, stdout, stderr } = spawnSync(
      'java',
      ['-cp', JARS.join(delimiter), program, String(seconds), ...paths],
      { encoding: 'utf8' },
    );
    if (error !== undefined) return undefined;
    if (status !== 0) throw new Error(stderr);
    return stdout
      .trim()
      .split('\n')
      .map((line, i) => ({
        speed: Number(line.split(' ')[0]),
        differs: line.split(' ')[1] !== expected[i].digest,
      }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
