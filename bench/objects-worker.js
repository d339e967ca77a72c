// Times one side of objects.js, in a process of its own, for as long and as often as its parent asks.
import { parseXml, selectObjects, selectObjectsSync, stringifyXml } from '../dist/objects.mjs';
import { decode, loadDocument } from './documents.js';
import { RECORD_SHAPES, shapeFor } from './objects-shapes.js';
import { digestOf } from './processes.js';
import { generateRecords, SHAPES, toXml } from './record-data.js';
import { read } from './staxkit-side.js';
import { Strings } from './strings.js';

const CHUNK_LENGTH = 65_536;
const FORM = { ignoreAttributes: false, attributeNamePrefix: '@', jPath: false, maxNestedTags: 10_000 };

/** Each takes a document's bytes, and gives the function to time. Speeds count those bytes, for writing too. */
const SIDES = {
  parseXml: (bytes) => () => parseXml(bytes),

  async 'fast-xml-parser'(bytes) {
    const { XMLParser } = await import('fast-xml-parser');
    const parser = new XMLParser({
      ...FORM,
      ignoreDeclaration: true,
      ignorePiTags: true,
      parseTagValue: false,
      trimValues: false,
      // Without this it leaves references to characters as they are.
      htmlEntities: true,
      processEntities: { maxTotalExpansions: Infinity, maxExpandedLength: Infinity },
      tagValueProcessor: (name, text, path, hasAttributes, isLeaf) =>
        isLeaf || /[^ \t\r\n]/.test(text) ? undefined : '',
    });
    return ifItWorks(() => parser.parse(decode(bytes)));
  },

  'Bun.XML.parse'(bytes) {
    const { parse } = globalThis.Bun.XML;
    // It takes bytes, but not in every encoding.
    return ifItWorks(() => parse(bytes)) ?? ifItWorks(() => parse(decode(bytes)));
  },

  stringifyXml(bytes) {
    const value = parseXml(bytes);
    return () => stringifyXml(value);
  },

  async XMLBuilder(bytes) {
    const { XMLBuilder } = await import('fast-xml-parser');
    const builder = new XMLBuilder({ ...FORM, suppressEmptyNode: true, suppressBooleanAttributes: false });
    const value = parseXml(bytes);
    return () => builder.build(value);
  },

  read(bytes) {
    const strings = new Strings(false);
    return () => read(bytes, strings);
  },

  'parseXml with a shape'(bytes) {
    const shape = shapeFor(bytes);
    return () => parseXml(bytes, shape);
  },

  selectObjects(bytes, { name, records }) {
    const { path, shape } = RECORD_SHAPES[name];
    async function* source() {
      for (let at = 0; at < bytes.length; at += CHUNK_LENGTH) yield bytes.subarray(at, at + CHUNK_LENGTH);
    }
    return async () => {
      let count = 0;
      for await (globalThis.kept of selectObjects(source(), path, shape)) count++;
      if (count !== records) throw new Error('Records are missing');
    };
  },

  selectObjectsSync(bytes, { name, records }) {
    const { path, shape } = RECORD_SHAPES[name];
    return () => {
      let count = 0;
      for (globalThis.kept of selectObjectsSync(bytes, path, shape)) count++;
      if (count !== records) throw new Error('Records are missing');
    };
  },
};

/** Undefined if a peer refuses the document, which then has the speed 0. */
function ifItWorks(run) {
  try {
    run();
    return run;
  } catch {
    return undefined;
  }
}

function load(source) {
  if (source.records === undefined) return loadDocument(source);
  const { root } = SHAPES[source.name];
  return Buffer.from(
    `<${root}>\n${generateRecords(source.name, source.records).map(toXml).join('\n')}\n</${root}>`,
  );
}

const { side, sources, cpu } = JSON.parse(process.argv[2]);
const documents = sources.map(load);
const runs = await Promise.all(documents.map((bytes, index) => SIDES[side](bytes, sources[index])));

function now() {
  if (!cpu) return performance.now();
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Calls a second, over about this long. */
async function rate(run, duration) {
  const start = now();
  let calls = 0;
  for (let batch = 1; now() - start < duration; batch = Math.ceil(calls / 8)) {
    for (let i = 0; i < batch; i++) {
      const result = run();
      if (result instanceof Promise) await result;
      // Reading a character makes the engine join a string that is in parts, as any use of it would.
      else globalThis.kept = typeof result === 'string' ? result.charCodeAt(0) : result;
    }
    calls += batch;
  }
  return (1000 * calls) / (now() - start);
}

/** The order of keys does not count. XML counts as what it reads as. */
function digest(result) {
  const sorted = (value) =>
    typeof value !== 'object' || value === null
      ? String(value)
      : Object.keys(value)
          .sort()
          .map((key) => [key, sorted(value[key])]);
  return digestOf([sorted(typeof result === 'string' ? parseXml(result) : result)]);
}

process.on('message', async ({ index, duration }) => {
  const run = runs[index];
  if (run === undefined) process.send(0);
  else if (duration === undefined) process.send(digest(await run()));
  else process.send(((await rate(run, duration)) * documents[index].length) / 1e6);
});
process.send('ready');
