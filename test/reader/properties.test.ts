import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { createAsyncReader, createReader, EventType, hasSimd } from 'staxkit';
import { expect, test } from 'vitest';
import { anyBytes, chunkSizes, damaged, documents, documentsWithDtd } from '../support/documents.js';
import { cut, describeEvent, describeWithPlace, outcome, utf8 } from '../support/reading.js';

const options = fc.record(
  {
    namespaces: fc.boolean(),
    lenient: fc.boolean(),
    coalescing: fc.boolean(),
    replaceEntities: fc.boolean(),
    mode: fc.constantFrom('document', 'document', 'fragment', 'documents'),
    textPieceSize: fc.constantFrom(1, 2, 7, 50, 1000),
    limits: fc.constantFrom(
      {},
      {},
      { maxMarkupLength: 70 },
      { maxTextLength: 20 },
      { maxNameLength: 16 },
      { maxDepth: 2 },
      { maxAttributes: 2 },
    ),
  },
  { requiredKeys: [] },
);

function withWarnings(input, given) {
  const warnings = [];
  const result = outcome(input, { ...given, onWarning: (warning) => warnings.push(warning) });
  return {
    ...result,
    warnings: warnings.sort((a, b) => a.offset - b.offset || a.code.localeCompare(b.code)),
  };
}

test('the kernel runs here, so the tests below compare two engines', () => {
  expect(hasSimd()).toBe(true);
});

test('events, places, warnings and errors are the same however the input is cut', () => {
  fc.assert(
    fc.property(anyBytes, chunkSizes, options, (bytes, sizes, given) => {
      const whole = withWarnings(bytes, given);
      expect(withWarnings(cut(bytes, sizes), given)).toEqual(whole);
      expect(withWarnings(cut(bytes), given)).toEqual(whole);
      expect(withWarnings(cut(bytes, sizes).values(), given)).toEqual(whole);
    }),
  );
});

test('they are the same with the kernel on and off', () => {
  fc.assert(
    fc.property(anyBytes, options, (bytes, given) => {
      expect(withWarnings(bytes, { ...given, simd: false })).toEqual(withWarnings(bytes, given));
    }),
  );
});

test('long values, which the kernel takes in stretches, read the same without it', () => {
  const part = fc.constantFrom(
    'x'.repeat(61),
    'é'.repeat(40),
    '🌱',
    ']',
    ']]',
    ' >',
    '&amp;',
    '&#x41;',
    '\r\n',
    '\r',
    '\n',
  );
  const flaw = fc.constantFrom('', '', '', ']]>', '\x01', '&', '\uffff');
  fc.assert(
    fc.property(
      fc.array(part, { minLength: 3, maxLength: 30 }),
      flaw,
      fc.nat(3000),
      fc.constantFrom(undefined, 33_000, 500),
      (parts, bad, size, textPieceSize) => {
        const body = parts.join('').repeat(size % 90) + bad + parts.join('');
        for (const xml of [`<a>${body}</a>`, `<a><![CDATA[${body}]]></a>`]) {
          const expected = outcome(utf8(xml), { textPieceSize, simd: false });
          expect(outcome(utf8(xml), { textPieceSize })).toEqual(expected);
          expect(outcome(cut(utf8(xml), [size + 200]), { textPieceSize })).toEqual(expected);
        }
      },
    ),
  );
});

test('long comments and attribute values read the same without the kernel', () => {
  const part = fc.constantFrom('x'.repeat(61), 'é'.repeat(40), '🌱', '- ', "'", '>', '&amp;', '\r\n', '\t');
  const flaw = fc.constantFrom('', '', '', '--', '---', '-', '<', '\x01', '&', '&e;', '"');
  fc.assert(
    fc.property(
      fc.array(part, { minLength: 3, maxLength: 30 }),
      flaw,
      fc.nat(3000),
      fc.boolean(),
      (parts, bad, size, lenient) => {
        const body = parts.join('').repeat(size % 90) + bad + (size % 3 === 0 ? '' : parts.join(''));
        for (const xml of [`<a><!--${body}--></a>`, `<a k="${body}"/>`]) {
          const expected = withWarnings(utf8(xml), { lenient, simd: false });
          expect(withWarnings(utf8(xml), { lenient })).toEqual(expected);
          expect(withWarnings(cut(utf8(xml), [size + 200]), { lenient })).toEqual(expected);
        }
      },
    ),
    { numRuns: 40 },
  );
});

test('dashes before the end of a long comment are an error wherever a stretch ends', () => {
  for (let length = 120; length < 1300; length++)
    expect(outcome(`<!--${'x'.repeat(length)}---><a/>`).error.code).toBe('malformed-comment');
});

test('a tag with very many attributes reads the same without the kernel', () => {
  const odd = fc.constantFrom(
    ' a7="again"',
    ' xmlns:p="urn:p"',
    " q:k='&lt;é\n'",
    ' z:k="1"',
    ' b = "1"',
    'c="1"',
    ' d="<"',
    ' e="&"',
    ' 1="1"',
    ` f="${'y'.repeat(9000)}"`,
  );
  fc.assert(
    fc.property(
      fc.constantFrom(40, 300, 4000),
      fc.array(fc.tuple(fc.nat(), odd), { maxLength: 2 }),
      fc.constantFrom(37, 10_000),
      (count, odds, maxAttributes) => {
        const attributes = Array.from({ length: count }, (_, i) => ` a${i}="${i}"`);
        for (const [at, attribute] of odds) attributes.splice(at % count, 0, attribute);
        // The long reference makes the kernel leave even a tag that fits its window.
        const xml = `<r xmlns:q="urn:q">t<a${attributes.join('')} last="&#0000000000232;"/>u</r>`;
        const limits = { maxAttributes };
        expect(outcome(xml, { limits })).toEqual(outcome(xml, { limits, simd: false }));
      },
    ),
    { numRuns: 40 },
  );
});

test('a string reads as its bytes do, wherever its surrogate pairs are cut', () => {
  fc.assert(
    fc.property(documents, chunkSizes, (xml, sizes) => {
      expect(outcome(cut(xml, sizes))).toEqual(outcome(utf8(xml)));
    }),
  );
});

test('two readers can interleave at any point, even between an event and its getters', () => {
  const wellFormed = fc.oneof(documents, documentsWithDtd);
  fc.assert(
    fc.property(
      wellFormed,
      wellFormed,
      fc.infiniteStream(fc.nat(3)),
      fc.boolean(),
      (first, second, turns, simd) => {
        const readers = [createReader(first), createReader(second, { simd })];
        const seen = [[], []];
        const due = [false, false];
        while (readers.some((reader, i) => reader.hasNext() || due[i])) {
          const i = turns.next().value % 2;
          if (due[i]) seen[i].push(describeWithPlace(readers[i]));
          else if (!readers[i].hasNext()) continue;
          else readers[i].next();
          due[i] = !due[i];
        }
        expect(seen).toEqual([outcome(first).events, outcome(second).events]);
      },
    ),
  );
});

test('the current event stays readable through hasNext() and feedInput()', () => {
  fc.assert(
    fc.property(fc.oneof(documents, documentsWithDtd), chunkSizes, (xml, sizes) => {
      const reader = createAsyncReader();
      const chunks = cut(utf8(xml), sizes);
      const feed = () => (chunks.length > 0 ? reader.feedInput(chunks.shift()) : reader.endOfInput());
      const events = [];
      while (!reader.isFinished()) {
        const type = reader.next();
        reader.hasNext();
        feed();
        reader.hasNext();
        if (type !== EventType.INCOMPLETE) events.push(describeWithPlace(reader));
      }
      expect(events).toEqual(outcome(xml).events);
    }),
  );
});

test('skipping and buffering give the same events and errors however the input is cut', () => {
  const run = (chunks) => {
    const reader = createAsyncReader();
    const events = [];
    const drain = () => {
      for (const type of reader) {
        const name = type === EventType.START_ELEMENT ? reader.getLocalName() : '';
        if (name === 'a' && !reader.bufferElement()) continue;
        events.push(describeWithPlace(reader));
        if (name === 'b' || name === 'pin') reader.skipElement();
      }
    };
    try {
      for (const chunk of chunks) {
        reader.feedInput(chunk);
        drain();
      }
      reader.endOfInput();
      drain();
    } catch ({ message }) {
      events.push(message);
    }
    return events;
  };
  fc.assert(
    fc.property(
      anyBytes,
      chunkSizes,
      (bytes, sizes) => void expect(run(cut(bytes, sizes))).toEqual(run([bytes])),
    ),
  );
});

test('bufferElement() gives the start tag again exactly when the end tag has arrived', () => {
  fc.assert(
    fc.property(fc.oneof(documents, documentsWithDtd), (xml) => {
      const bytes = utf8(xml);
      const rootEnd = outcome(bytes).events.findLast(({ type }) => type === 'END_ELEMENT').end.offset;
      const reader = createAsyncReader();
      let fed = 0;
      for (let whole = false; !whole;) {
        reader.feedInput(bytes.subarray(fed, ++fed));
        while (!whole && reader.hasNext())
          whole = reader.next() === EventType.START_ELEMENT && reader.bufferElement();
      }
      expect(fed).toBe(rootEnd);
    }),
  );
});

function saxesEvents(xml) {
  const parser = new SaxesParser({ xmlns: true });
  const events = [];
  const qname = ({ prefix, local, uri }) => ({ prefix, localName: local, namespaceURI: uri });
  let depth = 0;
  parser.on('opentag', (tag) => {
    const attributes = Object.values(tag.attributes).filter(
      ({ name, prefix }) => name !== 'xmlns' && prefix !== 'xmlns',
    );
    events.push([
      ++depth,
      qname(tag),
      attributes.map((attribute) => ({ ...qname(attribute), value: attribute.value })),
    ]);
  });
  parser.on('closetag', (tag) => events.push([depth--, qname(tag)]));
  for (const kind of ['text', 'cdata', 'comment'])
    parser.on(kind, (text) => (depth > 0 || kind === 'comment') && events.push([depth, text]));
  parser.on('processinginstruction', ({ target, body }) => events.push([depth, target, body]));
  parser.write(xml).close();
  return events;
}

function likeSaxes(reader) {
  const { type, depth, name, attributes, text, target, data } = describeEvent(reader);
  if (type === 'SPACE' || type.endsWith('DOCUMENT')) return undefined;
  return [depth, name, attributes, text, target, data].filter((part) => part !== undefined);
}

test('well-formed documents give the events that saxes gives', () => {
  fc.assert(
    fc.property(
      documents,
      (xml) => void expect(outcome(xml, {}, likeSaxes)).toEqual({ events: saxesEvents(xml) }),
    ),
  );
});

test('damaged documents get the verdict that saxes gives', () => {
  const strict = new TextDecoder('utf-8', { fatal: true });
  // saxes lets a local name start with any name character, "?" follow a target, and any encoding be declared.
  const checksMore = ['invalid-qname', 'malformed-pi', 'unsupported-encoding', 'encoding-mismatch'];
  fc.assert(
    fc.property(damaged(documents), (bytes) => {
      const { error } = outcome(bytes);
      let accepted = true;
      try {
        saxesEvents(strict.decode(bytes));
      } catch {
        accepted = false;
      }
      fc.pre(!accepted || !checksMore.includes(error?.code));
      expect(error === undefined).toBe(accepted);
    }),
  );
});
