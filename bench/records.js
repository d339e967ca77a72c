// selectElements against a saxes program that builds the same records, from a stream of UTF-8 chunks.
import { StringDecoder } from 'node:string_decoder';
import { compare, cpuSeconds, digestOf } from './processes.js';
import { generateRecords, SHAPES, toXml } from './record-data.js';
import { printTable } from './table.js';

const SIDES = {
  async staxkit() {
    const { selectElements } = await import('../dist/index.mjs');
    return async (source, root, name, take) => {
      for await (const record of selectElements(source, `/${root}/${name}`)) take(record);
    };
  },

  async saxes() {
    const { Parser } = await import('./saxes-side.js');
    return async (source, root, name, take) => {
      const parser = new Parser({ xmlns: true });
      const open = [];
      let depth = 0;
      let inRoot = false;
      parser.on('opentag', (tag) => {
        if (++depth === 1) inRoot = tag.local === root;
        if (open.length === 0 && !(inRoot && depth === 2 && tag.local === name)) return;
        const attributes = {};
        for (const key in tag.attributes) {
          const attribute = tag.attributes[key];
          if (key !== 'xmlns' && attribute.prefix !== 'xmlns') attributes[key] = attribute.value;
        }
        const element = {
          name: tag.name,
          localName: tag.local,
          namespaceURI: tag.uri,
          attributes,
          content: [],
        };
        if (open.length > 0) open[open.length - 1].content.push(element);
        open.push(element);
      });
      const addText = (text) => {
        if (open.length === 0) return;
        const { content } = open[open.length - 1];
        if (content.length > 0 && typeof content[content.length - 1] === 'string')
          content[content.length - 1] += text;
        else content.push(text);
      };
      parser.on('text', addText);
      parser.on('cdata', addText);
      parser.on('closetag', () => {
        depth--;
        const element = open.pop();
        if (element !== undefined && open.length === 0) take(element);
      });
      const decoder = new StringDecoder();
      for await (const chunk of source) parser.write(decoder.write(chunk));
      parser.close();
    };
  },
};

function plain(item) {
  if (typeof item === 'string') return item;
  return [item.name, item.localName, item.namespaceURI, item.attributes, item.content.map(plain)];
}

async function measure(side, shape) {
  const { root } = SHAPES[shape];
  const { name } = generateRecords(shape, 1)[0];
  const bytes = Buffer.from(
    `<${root} xmlns="urn:example:${root}">\n${generateRecords(shape, 30_000).map(toXml).join('\n')}\n</${root}>`,
  );
  async function* source() {
    for (let at = 0; at < bytes.length; at += 65536) yield bytes.subarray(at, at + 65536);
  }
  const select = await SIDES[side]();
  // Each side's last record is kept, so that none of the building can be optimized away.
  const seconds = await cpuSeconds(() =>
    select(source(), root, name, (record) => (globalThis.kept = record)),
  );
  const records = [];
  await select(source(), root, name, (record) => records.push(plain(record)));
  return { seconds, bytes: bytes.length, digest: digestOf(records) };
}

const [side, shape] = process.argv.slice(2);
if (side === undefined) printTable(...compare(import.meta.url, Object.keys(SHAPES), 'saxes', 3));
else console.log(JSON.stringify(await measure(side, shape)));
