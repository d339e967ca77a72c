// The peak resident memory of work on a large file. Usage: node bench/toolkit-memory.js [MEGABYTES]
import { appendFileSync, createReadStream, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { createWriter, readStream, selectElements } from '../dist/index.mjs';
import { splitFile } from '../dist/node.mjs';
import { inProcess } from './processes.js';
import { generateRecords, toXml } from './record-data.js';
import { printTable } from './table.js';

const LIMIT_MB = 120;

/** Each gives the number of records that it has seen through. */
const JOBS = {
  async select(file) {
    let count = 0;
    for await (const staff of selectElements(createReadStream(file), '/company/staff'))
      if (staff.getChild('name').text !== '') count++;
    return count;
  },

  async split(file) {
    const out = `${file}.parts`;
    return (await splitFile(file, { at: '/company/staff', having: 'email', perFile: 100_000, out })).records;
  },

  async 'copy to a slow consumer'(file) {
    let taken = 0;
    // It waits a millisecond for each chunk, which is longer than the chunk takes to make.
    const sink = new Writable({
      write(chunk, _, done) {
        taken += chunk.length;
        setTimeout(done, 1);
      },
    });
    const writer = createWriter({ sink });
    let count = 0;
    for await (const reader of readStream(createReadStream(file))) {
      while (reader.hasNext()) {
        reader.next();
        writer.copyEventFromReader(reader);
        if (reader.isEndElement() && reader.getDepth() === 2) count++;
      }
      await writer.drain();
    }
    writer.close();
    await writer.drain();
    if (taken !== statSync(file).size) throw new Error('The consumer did not get every byte');
    return count;
  },
};

function generate(file, size) {
  const records = generateRecords('staff', 2000);
  const block = Buffer.from(`${records.map(toXml).join('\n')}\n`);
  const blocks = Math.ceil(size / block.length);
  appendFileSync(file, '<company>\n');
  for (let i = 0; i < blocks; i++) appendFileSync(file, block);
  appendFileSync(file, '</company>\n');
  return blocks * records.length;
}

function measureAll(megabytes) {
  const folder = mkdtempSync(join(tmpdir(), 'staxkit-bench-'));
  // With a listener, an interrupt ends the running job and not this process, which can then clean up.
  process.on('SIGINT', () => {});
  try {
    const file = join(folder, 'staff.xml');
    const expected = generate(file, megabytes * 1e6);
    const rows = Object.keys(JOBS).map((job) => {
      const { count, peak, seconds } = inProcess(import.meta.url, job, file);
      if (count !== expected) throw new Error(`${job} saw ${count} of ${expected} records`);
      if (peak >= LIMIT_MB) process.exitCode = 1;
      return [job, peak.toFixed(0), seconds.toFixed(1)];
    });
    printTable([`${megabytes} MB file`, `Peak MB (limit ${LIMIT_MB})`, 'Seconds'], rows);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const [first = '1000', file] = process.argv.slice(2);
if (file === undefined) measureAll(Number(first));
else {
  const count = await JOBS[first](file);
  console.log(
    JSON.stringify({ count, peak: (process.resourceUsage().maxRSS * 1024) / 1e6, seconds: process.uptime() }),
  );
}
