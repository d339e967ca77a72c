// Woodstox as a side of the benchmark, in a JVM that answers as worker.js does.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { loadDocument } from './documents.js';

/** Where Debian's libwoodstox-java puts them. */
const JARS = ['/usr/share/java/woodstox-core.jar', '/usr/share/java/stax2-api.jar'];

export const hasWoodstox = () => JARS.every(existsSync) && spawnSync('javac', ['-version']).status === 0;

export async function startWoodstox(sources, seconds) {
  const folder = mkdtempSync(join(tmpdir(), 'staxkit-bench-'));
  try {
    const paths = sources.map((_, i) => join(folder, `${i}.xml`));
    sources.forEach((source, i) => writeFileSync(paths[i], loadDocument(source)));
    const program = fileURLToPath(new URL('Woodstox.java', import.meta.url));
    const child = spawn('java', ['-cp', JARS.join(delimiter), program, String(seconds), ...paths], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    const answer = async () => {
      const { done, value } = await lines.next();
      if (done) throw new Error('The side "Woodstox" has failed');
      return value;
    };
    await answer();
    return {
      async ask({ index, duration }) {
        child.stdin.write(`${index} ${duration ?? 0}\n`);
        return duration === undefined ? answer() : Number(await answer());
      },
      stop: () => child.kill(),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
