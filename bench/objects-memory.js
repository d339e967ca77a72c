// One job of objects.js on a long stream, whose peak resident memory it prints.
import { Readable, Writable } from 'node:stream';
import { selectObjects, writeObjects } from '../dist/objects.mjs';
import { RECORD_SHAPES } from './objects-shapes.js';
import { peakMemory } from './processes.js';
import { generateRecords, toXml } from './record-data.js';

const CHUNK_LENGTH = 65_536;
const { path, shape } = RECORD_SHAPES.staff;

async function count(records) {
  let seen = 0;
  for await (const { name } of records) if (name !== '') seen++;
  return seen;
}

const JOBS = {
  selectObjects: (source) => count(selectObjects(source, path, shape)),
  'selectObjects without a shape': (source) => count(selectObjects(source, path)),
  'selectObjects to writeObjects': (source) =>
    writeObjects(
      new Writable({ write: (chunk, _, done) => setTimeout(done, 1) }),
      path,
      selectObjects(source, path, shape),
      shape,
    ),
};

const [job, megabytes] = process.argv.slice(2);
const records = generateRecords('staff', 2000);
const block = Buffer.from(`${records.map(toXml).join('\n')}\n`);
const blocks = Math.ceil((Number(megabytes) * 1e6) / block.length);

/** Each chunk is new memory, as it is from a file. */
function* chunks() {
  yield Buffer.from('<company>\n');
  for (let i = 0; i < blocks; i++)
    for (let at = 0; at < block.length; at += CHUNK_LENGTH)
      yield Buffer.from(block.subarray(at, at + CHUNK_LENGTH));
  yield Buffer.from('</company>\n');
}

const seen = await JOBS[job](Readable.from(chunks()));
if (seen !== blocks * records.length)
  throw new Error(`${job} saw ${seen} of ${blocks * records.length} records`);
console.log(JSON.stringify({ peak: peakMemory(), seconds: process.uptime() }));
