import fc from 'fast-check';
import * as staxkit from 'staxkit';
import { expect, test } from 'vitest';
import { anyBytes, chunkSizes, documents, documentsWithDtd } from '../../support/documents.js';
import { copyAll, logOfChunks } from '../../support/filtering.js';
import { cut, decode, describeEvent, read, utf8 } from '../../support/reading.js';
import { atRealBounds } from '../../support/bounds.js';

const { anonymize, compose, defineFilter, EventType, filterForLog, filterXml } = staxkit;
const { CHARACTERS, CDATA, COMMENT, START_ELEMENT, END_ELEMENT } = EventType;
const RUNS = { numRuns: 5 * fc.readConfigureGlobal().numRuns };

/** A stage that copies each event unless `handle` returns true for it. */
const own = (handle) => (reader, writer) => {
  for (const type of reader) if (handle(type, reader, writer) !== true) writer.copyEventFromReader(reader);
};
const inside = (reader) => reader.getDepth() > 1;
const named = (reader, name) => reader.hasName() && inside(reader) && reader.getLocalName() === name;

/** By name, so that a counterexample can be read. Each is built anew when it is asked for. */
const OWN = {
  copyAll: () => copyAll,
  noComments: () => own((type) => type === COMMENT),
  unwrap: () => own((_, reader) => named(reader, 'b')),
  skip: () => own((type, reader) => type === START_ELEMENT && named(reader, 'c') && !reader.skipElement()),
  addAttribute: () =>
    own((type, reader, writer) => {
      writer.copyEventFromReader(reader);
      if (type === START_ELEMENT && named(reader, 'a'))
        writer.writeAttribute(`n${reader.getAttributeCount()}`, '"');
      return true;
    }),
  addText: () =>
    own(
      (type, reader, writer) => void (type === END_ELEMENT && inside(reader) && writer.writeCharacters(']]')),
    ),
  addElement: () =>
    own(
      (type, reader, writer) =>
        void (type === COMMENT && inside(reader) && writer.writeEmptyElement('pin', 'urn:new')),
    ),
  textAsCData: () =>
    own(
      (type, reader, writer) => type === CHARACTERS && inside(reader) && !writer.writeCData(reader.getText()),
    ),
  raw: () => own((type, reader, writer) => void (type === CDATA && writer.writeRaw('<pin>&#55;</pin>'))),
  trees: () =>
    own((type, reader, writer) => {
      if (type !== START_ELEMENT || !named(reader, 'pin')) return false;
      if (reader.bufferElement()) writer.writeCharacters(reader.readElement().text);
      return true;
    }),
  // What it writes shows all that its reader says.
  describe: () =>
    own((type, reader, writer) => {
      if (reader.getDepth() > 0 && type !== START_ELEMENT)
        writer.writeCharacters(JSON.stringify(describeEvent(reader)).length + ',');
    }),
};
const RULES = {
  anonymize: () => anonymize(['//pin', '//@k']),
  byKey: () => anonymize("//a[b='xyz']/*", { mask: (value) => String(value.length) }),
  prune: () => staxkit.prune('//b'),
  skipElement: () => staxkit.skipElement('/*/*[2]'),
};
const CAPS = {
  maxTextLength: () => staxkit.maxTextLength(3),
  maxCDataLength: () => staxkit.maxCDataLength(2),
  maxAttributeLength: () => staxkit.maxAttributeLength(2),
  maxCommentLength: () => staxkit.maxCommentLength(2),
};
const PATTERNS = {
  pattern: () => staxkit.maskPattern(/xyz|a{2,3}/),
  anchored: () => staxkit.maskPattern(/^a|0$|\brun\b/, { mask: '' }),
  lookBehind: () => staxkit.maskPattern(/(?<=z)./),
};
const OTHERS = {
  indent: () => staxkit.indent(),
  compact: () => staxkit.compact(),
  stripComments: () => staxkit.stripComments(),
  stripDeclaration: () => staxkit.stripDeclaration(),
};
const BUILT_IN = {
  ...RULES,
  ...CAPS,
  ...PATTERNS,
  ...OTHERS,
  maxDocumentLength: () => staxkit.maxDocumentLength(200),
};
const ALL = { ...OWN, ...BUILT_IN };

const listOf = (stages, maxLength) =>
  fc.array(fc.constantFrom(...Object.keys(stages)), { minLength: 1, maxLength });
const pipeline = (names) => compose(...names.map((name) => ALL[name]()));

/** Whether the manual says that these are merged or reordered, or that a later stage keeps to one line. */
function isRearranged(names) {
  const merges = (name) => name in RULES || name in CAPS || name in PATTERNS;
  return names.some((name, index) => {
    const later = names.slice(index + 1);
    if (name === 'maxDocumentLength' || name === 'compact') return later.length > 0;
    if (name in CAPS && later.some((other) => other in PATTERNS)) return true;
    return (
      merges(name) &&
      later.length > 0 &&
      merges(later[0]) &&
      !(name in RULES && later[0] in PATTERNS) &&
      !(name in PATTERNS && later[0] in CAPS)
    );
  });
}

test('a pipeline gives what its stages give one after the other, whole and in chunks', () => {
  fc.assert(
    fc.property(
      fc.oneof(documents, documentsWithDtd),
      listOf(ALL, 5).filter((names) => !isRearranged(names)),
      chunkSizes,
      fc.record({ coalescing: fc.boolean(), simd: fc.boolean() }),
      (xml, names, sizes, options) => {
        // A layout keeps a blank from CDATA. Coalesced and written as text, it would be a blank like any other.
        fc.pre(!(options.coalescing && /<!\[CDATA\[\s+\]\]>/.test(xml) && names.includes('indent')));
        // Blanks at the start of an instruction's data are not read back.
        fc.pre(!(/<\?pi a+\s/.test(xml) && names.includes('anchored')));
        const whole = () => filterXml(xml, pipeline(names), options);
        // To put a tag on one line, compact may spell its values anew.
        const compared = (text) => (names.at(-1) === 'compact' ? read(text) : text);
        // A layout measures how far it looks ahead in the bytes of its input, which a stage's own output spells anew.
        atRealBounds(() => {
          const expected = names.reduce((text, name) => filterXml(text, ALL[name](), options), xml);
          expect(compared(whole())).toEqual(compared(expected));
        })();
        expect(logOfChunks(cut(utf8(xml), sizes), pipeline(names), options).text).toBe(whole());
      },
    ),
    RUNS,
  );
});

test('the same holds for fragments and for several documents', () => {
  const stages = listOf({ ...OWN, ...RULES, stripComments: true }, 4).filter((names) => !isRearranged(names));
  fc.assert(
    fc.property(
      fc.array(documents, { minLength: 1, maxLength: 3 }),
      stages,
      chunkSizes,
      fc.constantFrom('fragment', 'documents'),
      (parts, names, sizes, mode) => {
        const xml =
          mode === 'documents'
            ? parts.join('')
            : parts.map((part) => part.replace(/^<\?xml.*?>/, 'x')).join('');
        const expected = names.reduce((text, name) => filterXml(text, ALL[name](), { mode }), xml);
        expect(filterXml(xml, pipeline(names), { mode })).toBe(expected);
        expect(logOfChunks(cut(utf8(xml), sizes), pipeline(names), { mode }).text).toBe(expected);
      },
    ),
  );
});

const WRAPPINGS = {
  defineFilter: (build) => defineFilter(build),
  function: (build) => {
    const inner = build();
    return (reader, writer) => inner.filter(reader, writer);
  },
  'built for each chunk': (build) => (reader, writer) => build().filter(reader, writer),
};
const outcome = ({ text, status, error }) => ({ text, status, error: error?.message });

test('wrapping a built-in does not change it, on any input and in any chunks', () => {
  fc.assert(
    fc.property(
      anyBytes,
      fc.constantFrom(...Object.keys(BUILT_IN)),
      fc.constantFrom(...Object.keys(WRAPPINGS)),
      fc.constantFrom([], [], [copyAll]),
      fc.constantFrom([], [], [copyAll], [OWN.addText()]),
      chunkSizes,
      (bytes, name, wrapping, before, after, sizes) => {
        const expected = outcome(filterForLog(bytes, compose(...before, BUILT_IN[name](), ...after)));
        const wrapped = compose(...before, WRAPPINGS[wrapping](BUILT_IN[name]), ...after);
        expect(outcome(filterForLog(bytes, wrapped))).toEqual(expected);
        expect(outcome(logOfChunks(cut(bytes, sizes), wrapped))).toEqual(expected);
      },
    ),
    RUNS,
  );
});

test('defineFilter around any stages of a pipeline changes nothing', () => {
  fc.assert(
    fc.property(anyBytes, listOf(ALL, 4), (bytes, names) => {
      const defined = compose(...names.map((name) => defineFilter(ALL[name])));
      expect(outcome(filterForLog(bytes, defined))).toEqual(outcome(filterForLog(bytes, pipeline(names))));
    }),
  );
});

test('a stream gives what the whole input gives, under a cap on its size too', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.oneof(documents, documentsWithDtd),
      listOf(ALL, 2),
      fc.nat(500),
      fc.boolean(),
      chunkSizes,
      async (xml, names, length, close, sizes) => {
        const filter = compose(pipeline(names), staxkit.maxDocumentLength(length, { close }));
        const stream = ReadableStream.from(cut(utf8(xml), sizes)).pipeThrough(staxkit.filterStream(filter));
        expect(decode(await new Response(stream).arrayBuffer())).toBe(filterXml(xml, filter));
      },
    ),
    RUNS,
  );
});
