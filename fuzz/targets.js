// Each target makes one case, and throws if it shows a fault.
import assert from 'node:assert';
import { objectsTarget } from './objects.js';
import { chunk, mutate } from './random.js';
import { createSchemaTargets } from './schema-targets.js';
import * as seeds from './seeds.js';

/** Users' stages: one copies, and one drops, adds and rewrites. */
const OWN = {
  copy(reader, writer) {
    while (reader.hasNext()) {
      reader.next();
      writer.copyEventFromReader(reader);
    }
  },
  edit(reader, writer) {
    while (reader.hasNext()) {
      reader.next();
      if (reader.hasText() && !reader.isCharacters() && reader.getDepth() > 1) continue;
      writer.copyEventFromReader(reader);
      if (reader.isStartElement() && reader.getDepth() === 2) writer.writeAttribute('_added', '<');
      else if (reader.isEndElement() && reader.getDepth() === 3) writer.writeCharacters(']');
    }
  },
};

const EDITS = {
  rename: (element) => element.rename('_new').setAttribute('_set', '<'),
  fill: (element) => element.prepend(']]').append((writer) => writer.writeTextElement('_new', '>')),
  empty: (element) => element.setText('').removeAttribute('k'),
};

export function createTargets(staxkit) {
  const { createAsyncReader, createReader, dtdValidator, filterForLog, MultipartSplitter, XMLStreamError } =
    staxkit;

  assert(staxkit.hasSimd(), 'The kernel does not run here');

  const USUAL_SIZES = { ...staxkit.sizes };

  /** Small sizes put the seams between batches, flushes and name tables inside a small document. */
  function chooseSizes({ oneIn, below }) {
    const small = { window: 16 + below(200), flush: 1 + below(100), names: 1 + below(20) };
    return Object.assign(staxkit.sizes, oneIn(2) ? USUAL_SIZES : small);
  }

  function describe(reader) {
    const parts = [reader.getEventType(), reader.getDepth(), reader.getLocation(), reader.getEndLocation()];
    if (reader.hasName()) parts.push(reader.getName(), reader.getNamespaceCount());
    if (reader.hasText()) parts.push(reader.getText(), reader.isTextContinued());
    for (let i = 0; reader.isStartElement() && i < reader.getAttributeCount(); i++)
      parts.push(reader.getAttributeName(i), reader.getAttributeValue(i));
    return JSON.stringify(parts);
  }

  /** Everything that reading gives. Any error but our own is a fault. */
  function transcript(input, options, validating) {
    const lines = [];
    const validator = validating
      ? dtdValidator({ onInvalid: ({ message }) => lines.push(message) })
      : undefined;
    const drain = (reader) => {
      while (reader.hasNext()) {
        reader.next();
        lines.push(describe(reader));
      }
    };
    try {
      if (!Array.isArray(input)) drain(createReader(input, { ...options, validator }));
      else {
        const reader = createAsyncReader({ ...options, validator });
        for (const bytes of input) {
          reader.feedInput(bytes);
          drain(reader);
        }
        reader.endOfInput();
        drain(reader);
      }
    } catch (error) {
      if (!(error instanceof XMLStreamError) || error.line === 0) throw error;
      lines.push(`${error.message} at ${error.offset}`);
    }
    return lines;
  }

  function compareReads(random, bytes, options, validating) {
    const whole = transcript(bytes, options, validating);
    assert.deepStrictEqual(
      transcript(bytes, { ...options, simd: false }, validating),
      whole,
      'The kernel makes a difference',
    );
    assert.deepStrictEqual(
      transcript(chunk(random, bytes), options, validating),
      whole,
      'The chunks make a difference',
    );
  }

  function readerOptions({ oneIn, pick }) {
    return {
      namespaces: !oneIn(6),
      lenient: oneIn(2),
      coalescing: oneIn(6),
      replaceEntities: !oneIn(6),
      mode: pick(['document', 'document', 'document', 'fragment', 'documents']),
      textPieceSize: pick([undefined, undefined, 3, 200, 40_000]),
      // A small threshold keeps the cases that expand without end quick.
      limits: {
        entityExpansionThreshold: 100_000,
        maxEntityExpansion: 5,
        ...pick([{}, {}, {}, { maxMarkupLength: 100 }, { maxTextLength: 50 }, { maxNameLength: 3 }]),
      },
    };
  }

  const xmlFrom = (random, from) => mutate(random, random.pick(from), seeds.XML_WORDS, seeds.DOCUMENTS);

  const fuzzObjects = objectsTarget(staxkit);

  return {
    /** The scanner and the kernel. */
    reader(random, note) {
      note(chooseSizes(random));
      compareReads(random, note(xmlFrom(random, seeds.DOCUMENTS)), note(readerOptions(random)), false);
    },

    dtd(random, note) {
      note(chooseSizes(random));
      const external = random.oneIn(2);
      const bytes = note(
        xmlFrom(
          random,
          external
            ? ['<!DOCTYPE r SYSTEM "r.dtd"><r><a i="a">&e;&x;</a><b><a/></b></r>']
            : seeds.WITH_DOCTYPE,
        ),
      );
      const subset = note(xmlFrom(random, seeds.SUBSETS));
      const entity = note(xmlFrom(random, ['<b>x</b>', '<!ELEMENT c ANY>']));
      const resolveEntity = ({ systemId }) => (systemId.endsWith('.dtd') ? subset : entity);
      compareReads(
        random,
        bytes,
        { ...note(readerOptions(random)), mode: 'document', resolveEntity },
        random.oneIn(2),
      );
    },

    /** Paths, and the filters that they steer. */
    paths(random, note) {
      note(chooseSizes(random));
      const { oneIn, pick, below } = random;
      const path = () =>
        oneIn(2)
          ? pick(seeds.PATHS)
          : mutate(random, pick(seeds.PATHS), seeds.PATH_WORDS, seeds.PATHS).subarray(0, 300).toString();
      const sometimes = (make) => (oneIn(4) ? make() : undefined);
      const rules = note({
        anonymize: path(),
        except: sometimes(path),
        prune: sometimes(path),
        skip: sometimes(path),
        ignoreCase: oneIn(4),
        namespaces: sometimes(() => ({ p: 'v' })),
        maskPattern: sometimes(() => 'e.'),
        maxTextLength: sometimes(() => below(40)),
        maxCDataLength: sometimes(() => below(9)),
        maxAttributeLength: sometimes(() => below(4)),
        maxDocumentLength: sometimes(() => below(900)),
        stripComments: oneIn(6),
        ...pick([{}, {}, { compact: true }, { indent: { innerXml: true } }]),
      });
      let filter;
      try {
        const stages = [
          staxkit.logFilter(rules),
          ...note(pick([[], [], ['copy'], ['edit'], ['edit', 'copy']])).map((name) => OWN[name]),
        ];
        if (oneIn(4)) stages.push(staxkit.editValue(note(path()), (value) => `${value.slice(0, 9)}]`));
        if (oneIn(6)) stages.push(staxkit.editElement(note(path()), EDITS[note(pick(Object.keys(EDITS)))]));
        filter = staxkit.compose(...(note(oneIn(2)) ? stages : stages.reverse()));
      } catch (error) {
        if (error.code === 'invalid-path') return;
        throw error;
      }
      const bytes = note(xmlFrom(random, oneIn(4) ? seeds.DOCUMENTS : seeds.MESSAGES));
      const options = note({
        ...readerOptions(random),
        limits: { entityExpansionThreshold: 100_000, maxEntityExpansion: 5 },
      });
      const outcome = ({ text, status, error }) => ({ text, status, error: error?.message });
      const whole = outcome(filterForLog(bytes, filter, options));
      assert.notStrictEqual(whole.status, 'failed', whole.error);
      assert.deepStrictEqual(
        outcome(filterForLog(bytes, filter, { ...options, simd: false })),
        whole,
        'The kernel makes a difference',
      );
      assert.deepStrictEqual(
        outcome(filterForLog(chunk(random, bytes), filter, options)),
        whole,
        'The chunks make a difference',
      );
      const again = filterForLog(whole.text, staxkit.compose(), {
        ...options,
        lenient: ['undeclared-prefix'],
      });
      assert.strictEqual(
        again.error?.code ?? 'missing-root',
        'missing-root',
        `The output is malformed: ${again.error?.message}\n${whole.text}`,
      );
    },

    objects(random, note) {
      note(chooseSizes(random));
      fuzzObjects(random, note);
    },
    ...createSchemaTargets(staxkit),

    /** XML in text and in JSON. */
    within(random, note) {
      note(chooseSizes(random));
      const { pick, oneIn } = random;
      const logged = () =>
        mutate(random, pick(seeds.LOGS), seeds.LOG_WORDS, [...seeds.LOGS, ...seeds.MESSAGES]);
      const text = note(Buffer.concat([logged(), oneIn(2) ? logged() : xmlFrom(random, seeds.MESSAGES)]));
      const rules = staxkit.logFilter(
        note({
          anonymize: ['//pin', pick(seeds.PATHS)],
          ...pick([{}, {}, { prune: '//b' }, { skip: '//b' }, { compact: true, maxTextLength: 5 }]),
        }),
      );
      const filter = note(oneIn(4)) ? staxkit.compose(OWN.copy, rules) : rules;
      const log = (input, within, used = filter) => {
        const result = filterForLog(input, used, {
          within,
          maxLength: Infinity,
          lenient: ['undeclared-prefix'],
        });
        assert.notStrictEqual(result.status, 'failed', result.error);
        return result.text;
      };
      for (const within of ['text', 'json'])
        assert.deepStrictEqual(
          log(chunk(random, text), within),
          log(text, within),
          'The chunks make a difference',
        );

      const string = text.toString();
      const record = log(chunk(random, Buffer.from(JSON.stringify({ string, next: 'x' }))), 'json');
      assert.strictEqual(JSON.parse(record).next, 'x', 'A string has changed its neighbour');
      // Whatever went before, a message on a line of its own is found.
      const after = log(`${string}\nINFO <r><pin>S3CRET</pin></r>\n`, 'text');
      assert(!after.includes('S3CRET'), 'The secret shows');
      if (!/<\?xml|DOCTYPE|ENTITY|ATTLIST/.test(string))
        assert.deepStrictEqual(log(string, 'text', staxkit.compose()), string, 'No filter changes the text');
    },

    multipart(random, note) {
      const bytes = note(
        mutate(random, random.pick(seeds.MULTIPARTS), seeds.MULTIPART_WORDS, seeds.MULTIPARTS),
      );
      const split = (chunks) => {
        const parts = [];
        const splitter = new MultipartSplitter('b', {
          part: (headers) => parts.push({ headers: [...headers], content: '' }),
          content: (content) => (parts.at(-1).content += Buffer.from(content).toString('latin1')),
        });
        for (const each of chunks) splitter.write(each);
        return { whole: splitter.end(), parts };
      };
      assert.deepStrictEqual(split(chunk(random, bytes)), split([bytes]), 'The chunks make a difference');
    },
  };
}
