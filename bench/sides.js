// Each side prepares for a document, and gives the function to time. A read gives its strings to `strings`;
// a filter returns its output. `same` names the side whose result it must equal, or `'input'`.
import * as saxes from './saxes-side.js';

const ours = async (prepare) => {
  const [side, staxkit] = await Promise.all([import('./staxkit-side.js'), import('../dist/index.mjs')]);
  return { prepare: (bytes) => prepare(bytes, { ...side, ...staxkit }), warm: side.runOtherWork };
};
const peer = (name) => ({
  same: 'saxes read',
  peer: true,
  load: async () => ({ prepare: await (await import('./peers.js')).PEERS[name]() }),
});
const KERNEL_OFF = { simd: false };
const NO_CAP = { maxLength: Infinity };

const manyRules = (count) => ({
  same: 'saxes filter',
  load: () =>
    ours((bytes, { anonymize, compose, filterXmlToBytes, maxTextLength }) => {
      const others = Array.from({ length: count - 1 }, (_, i) =>
        anonymize(i % 2 === 0 ? `//Secret${i}` : `/Envelope/Body//Account/Field${i}`),
      );
      const filter = compose(anonymize('//Password'), ...others, maxTextLength(saxes.TEXT_CAP));
      return () => filterXmlToBytes(bytes, filter);
    }),
});

export const SIDES = {
  'saxes read': { load: () => ({ prepare: (bytes) => (strings) => saxes.read(bytes, strings) }) },
  'saxes filter': { load: () => ({ prepare: (bytes) => () => saxes.filterBytes(bytes) }) },
  'saxes string filter': {
    load: () => ({
      prepare(bytes) {
        const xml = bytes.toString();
        return () => saxes.filterString(xml);
      },
    }),
  },
  read: {
    same: 'saxes read',
    load: () =>
      ours(
        (bytes, { read }) =>
          (strings) =>
            read(bytes, strings),
      ),
  },
  filter: manyRules(1),
  '100 rules': manyRules(100),
  'filter string': {
    same: 'saxes filter',
    load: () =>
      ours((bytes, { filterXml, rules }) => {
        const xml = bytes.toString();
        return () => filterXml(xml, rules);
      }),
  },
  filterForLog: {
    same: 'saxes filter',
    load: () =>
      ours((bytes, { filterForLog, rules }) => {
        const xml = bytes.toString();
        return () => filterForLog(xml, rules, NO_CAP).text;
      }),
  },
  copy: {
    same: 'input',
    load: () =>
      ours(
        (bytes, { filterXmlToBytes, copyAll }) =>
          () =>
            filterXmlToBytes(bytes, copyAll),
      ),
  },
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
        const [xml, filter] = [bytes.toString(), indent()];
        return () => filterXml(xml, filter);
      }),
  },
  'xml-formatter': { ...peer('xml-formatter'), same: undefined },
  ...Object.fromEntries(
    ['sax', 'saxen', 'sax-wasm', 'txml', 'fast-xml-parser', 'libxml2-wasm'].map((name) => [name, peer(name)]),
  ),
};
