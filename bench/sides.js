// Each side prepares for a document and the name to mask in it, and gives the function to time. A read gives its
// strings to `strings`; a filter returns its output. `same` names the side whose result it must equal, or `'input'`.
import { decode } from './documents.js';
import * as saxes from './saxes-side.js';

const ours = async (prepare) => {
  const [side, { staxkit }] = await Promise.all([import('./staxkit-side.js'), import('./package-build.js')]);
  return {
    prepare: (bytes, secret) => prepare(bytes, { ...side, ...staxkit }, secret),
    warm: side.runOtherWork,
  };
};
const peer = (name) => ({
  same: 'saxes read',
  peer: true,
  load: async () => ({ prepare: await (await import('./peers.js')).PEERS[name]() }),
});
const KERNEL_OFF = { simd: false };
const NO_CAP = { maxLength: Infinity };

const OTHER_PATHS = Array.from({ length: 98 }, (_, i) =>
  i % 2 === 0 ? `//Secret${i}` : `/Envelope/Body//Account/Field${i}`,
);

/** A job from bytes to bytes, whose filter `build` makes. */
const toBytes = (same, build) => ({
  same,
  load: () =>
    ours((bytes, work, secret) => {
      const filter = build(work, secret);
      return () => work.filterXmlToBytes(bytes, filter);
    }),
});
const theirs = (prepare) => ({ load: () => ({ prepare }) });

export const SIDES = {
  'saxes read': theirs((bytes) => (strings) => saxes.read(bytes, strings)),
  'saxes filter': theirs((bytes, secret) => () => saxes.filterBytes(bytes, secret)),
  'saxes log': {
    ...theirs((bytes, secret) => () => saxes.filterString(decode(bytes), secret, 'log')),
    oneLine: true,
  },
  'saxes stages': theirs((bytes, secret) => () => saxes.filterBytes(bytes, secret, 'stages')),
  'saxes string filter': theirs((bytes, secret) => {
    const xml = decode(bytes);
    return () => saxes.filterString(xml, secret);
  }),
  read: {
    same: 'saxes read',
    load: () =>
      ours(
        (bytes, { read }) =>
          (strings) =>
            read(bytes, strings),
      ),
  },
  filter: toBytes('saxes filter', ({ rulesFor }, secret) => rulesFor(secret)),
  log: {
    same: 'saxes log',
    oneLine: true,
    load: () =>
      ours((bytes, { filterForLog, logFilterFor }, secret) => {
        const filter = logFilterFor(secret);
        return () => filterForLog(bytes, filter, NO_CAP).text;
      }),
  },
  stages: toBytes('saxes stages', ({ stagesFor }, secret) => stagesFor(secret)),
  '100 rules': toBytes('saxes filter', ({ rulesFor, anonymize }, secret) =>
    rulesFor(secret, ...OTHER_PATHS.map((path) => anonymize(path))),
  ),
  'filter string': {
    same: 'saxes filter',
    load: () =>
      ours((bytes, { filterXml, rulesFor }, secret) => {
        const [xml, filter] = [decode(bytes), rulesFor(secret)];
        return () => filterXml(xml, filter);
      }),
  },
  copy: toBytes('input', ({ copyAll }) => copyAll),
  'read fed': {
    same: 'saxes read',
    load: () =>
      ours((bytes, { chunksOf, readFed }) => {
        const chunks = chunksOf(bytes);
        return (strings) => readFed(chunks, strings);
      }),
  },
  'kernel off': {
    same: 'saxes read',
    load: () =>
      ours(
        (bytes, { read }) =>
          (strings) =>
            read(bytes, strings, KERNEL_OFF),
      ),
  },
  skip: {
    load: () =>
      ours(
        (bytes, { skipRoot }) =>
          () =>
            skipRoot(bytes),
      ),
  },
  indent: {
    load: () =>
      ours((bytes, { filterXml, indent }) => {
        const [xml, filter] = [decode(bytes), indent()];
        return () => filterXml(xml, filter);
      }),
  },
  'xml-formatter': { ...peer('xml-formatter'), same: undefined },
  ...Object.fromEntries(
    ['sax', 'saxen', 'sax-wasm', 'txml', 'fast-xml-parser', 'libxml2-wasm'].map((name) => [name, peer(name)]),
  ),
};
