// The writer against xmlbuilder2's streaming writer. Both check what they write, and hand over chunks.
import { compare, cpuSeconds, digestOf } from './processes.js';
import { generateRecords, SHAPES, writeRecord } from './record-data.js';
import { printTable } from './table.js';

const SIDES = {
  async staxkit() {
    const { createWriter } = await import('../dist/index.mjs');
    return (root, records, sink) => {
      const writer = createWriter({ sink });
      writer.writeStartElement(root);
      for (const record of records) writeRecord(writer, record);
      writer.close();
    };
  },

  // Its chunks are strings. It is not charged for making bytes of them.
  async xmlbuilder2() {
    const { createCB } = await import('xmlbuilder2');
    const write = (builder, { name, attributes, content }) => {
      builder.ele(name);
      for (const key in attributes) builder.att(key, attributes[key]);
      for (const item of content) {
        if (typeof item === 'string') builder.txt(item);
        else write(builder, item);
      }
      builder.up();
    };
    const error = (problem) => {
      throw problem;
    };
    return (root, records, data) => {
      const builder = createCB({ data, error, wellFormed: true }).ele(root);
      for (const record of records) write(builder, record);
      builder.up().end();
    };
  },
};

async function measure(side, shape) {
  const records = generateRecords(shape, 4000);
  const write = await SIDES[side]();
  const seconds = await cpuSeconds(() =>
    write(SHAPES[shape].root, records, (chunk) => (globalThis.kept = chunk)),
  );
  const chunks = [];
  write(SHAPES[shape].root, records, (chunk) => chunks.push(Buffer.from(chunk)));
  const output = Buffer.concat(chunks);
  return { seconds, bytes: output.length, digest: digestOf([output.toString()]) };
}

const [side, shape] = process.argv.slice(2);
if (side === undefined) printTable(...compare(import.meta.url, Object.keys(SHAPES), 'xmlbuilder2', 5));
else console.log(JSON.stringify(await measure(side, shape)));
