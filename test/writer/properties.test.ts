import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import {
  createAsyncReader,
  createEventReader,
  createReader,
  createWriter,
  EventType,
  XMLStreamError,
} from 'staxkit';
import { expect, test } from 'vitest';
import { chunkSizes, documents, documentsWithDtd } from '../support/documents.js';
import { cut, decode, utf8 } from '../support/reading.js';

const of = (...values) => fc.constantFrom(...values);
const rarely = (common, rare) => fc.oneof({ weight: 25, arbitrary: common }, rare);
const call = (method, ...args) => fc.tuple(fc.constant(method), ...args);

const name = rarely(
  of('a', 'b', 'é', 'p:a', 'q:a', 'ns1:a'),
  of('', '1', 'a b', 'a:b:c', 'xmlns:1', 'a>', '語', 'xml:lang'),
);
const uri = rarely(of('urn:1', 'urn:2', 'urn:"&<'), of('', 'http://www.w3.org/XML/1998/namespace', 'urn:\0'));
const maybeUri = fc.oneof(uri, uri, fc.constant(undefined));
const prefix = rarely(of('p', 'q', 'ns1', ''), of('xml', 'xmlns', 'a:b'));
const PARTS = [...'x <>&"\'\t\n\r]-?é語🌱\x85\u2028\x7f', ']]>', ']]', '\r\n', '&amp;'];
const text = fc
  .array(rarely(of(...PARTS), of('\0', '\x01', '\ud800', '\udc00', '\ufffe')), { maxLength: 3 })
  .map((parts) => parts.join(''));

const onTag = fc.oneof(
  { weight: 3, arbitrary: call('writeAttribute', name, text, maybeUri) },
  call('writeNamespace', prefix, uri),
  call('setPrefix', prefix, uri),
);
const step = fc.oneof(
  {
    weight: 4,
    arbitrary: fc
      .tuple(call('writeStartElement', name, maybeUri), fc.array(onTag, { maxLength: 3 }))
      .map(([start, more]) => [start, ...more]),
  },
  ...[
    call('writeEmptyElement', name, maybeUri),
    call('writeEndElement'),
    call('writeFullEndElement'),
    call('writeCharacters', text),
    call('writeCharacters', text),
    call('writeCData', text),
    call('writeComment', text),
    call('writeProcessingInstruction', rarely(of('pi'), of('xml', 'a:b')), text),
    call('writeEntityRef', rarely(of('amp'), of('nope'))),
    rarely(
      call('flush'),
      fc.oneof(onTag, call('writeEndDocument'), call('writeStartDocument'), call('writeDTD', of('a'))),
    ),
  ].map((one) => one.map((only) => [only])),
);
const sequences = fc
  .tuple(
    of([], [['writeStartDocument']], [['writeStartDocument', '1.1']]),
    rarely(of([['writeStartElement', 'r']]), of([])),
    fc.array(step, { maxLength: 6 }),
  )
  .map(([declaration, root, steps]) => [...declaration, ...root, ...steps.flat()]);

/** Collects values in one form, with neighbouring texts joined and the blanks outside the root left out. */
class Values {
  list = [];
  depth = 0;
  start(localName, namespaceURI, attributes = []) {
    this.depth++;
    this.list.push({ localName, namespaceURI, attributes });
    return attributes;
  }
  end() {
    this.depth--;
    this.list.push({ end: true });
  }
  text(text) {
    if (text === '' || this.depth === 0) return;
    if (this.list.at(-1).text === undefined) this.list.push({ text });
    else this.list.at(-1).text += text;
  }
}

/** What the calls say. A namespace that a call leaves open may be any. */
function intended(calls) {
  const values = new Values();
  const local = (written) => written.split(':').at(-1);
  let attributes;
  let empty = false;
  for (const [method, first, second, third] of calls) {
    if (method === 'writeAttribute') attributes.push([local(first), third ?? expect.any(String), second]);
    if (['writeAttribute', 'writeNamespace', 'setPrefix'].includes(method)) continue;
    if (empty) values.end();
    empty = method === 'writeEmptyElement';
    if (empty || method === 'writeStartElement')
      attributes = values.start(local(first), second ?? expect.any(String));
    else if (method.endsWith('EndElement')) values.end();
    else if (method === 'writeCharacters' || method === 'writeCData') values.text(first);
    else if (method === 'writeEntityRef') values.text('&');
    else if (method === 'writeComment') values.list.push({ comment: first });
    else if (method === 'writeProcessingInstruction') values.list.push({ target: first, data: second });
    else if (method === 'writeEndDocument') while (values.depth > 0) values.end();
  }
  while (values.depth > 0) values.end();
  return values.list;
}

function readByUs(input) {
  const values = new Values();
  for (const event of createEventReader(input)) {
    const { type, localName, namespaceURI, attributes, text, target, data } = event;
    if (type === EventType.START_ELEMENT)
      values.start(
        localName,
        namespaceURI,
        attributes.map((each) => [each.localName, each.namespaceURI, each.value]),
      );
    else if (type === EventType.END_ELEMENT) values.end();
    else if (type === EventType.CHARACTERS || type === EventType.CDATA) values.text(text);
    else if (type === EventType.COMMENT) values.list.push({ comment: text });
    else if (type === EventType.PROCESSING_INSTRUCTION) values.list.push({ target, data });
  }
  return values.list;
}

function readBySaxes(xml) {
  const values = new Values();
  const parser = new SaxesParser({ xmlns: true });
  parser.on('opentag', (tag) => {
    const attributes = Object.values(tag.attributes).filter((each) => !/^xmlns\b/.test(each.name));
    values.start(
      tag.local,
      tag.uri,
      attributes.map((each) => [each.local, each.uri, each.value]),
    );
  });
  parser.on('closetag', () => values.end());
  parser.on('text', (text) => values.text(text));
  parser.on('cdata', (text) => values.text(text));
  parser.on('comment', (comment) => values.list.push({ comment }));
  parser.on('processinginstruction', ({ target, body }) => values.list.push({ target, data: body }));
  parser.write(xml).close();
  return values.list;
}

function succeeds(writer, [method, ...args]) {
  try {
    writer[method](...args);
    return true;
  } catch (error) {
    if (error instanceof XMLStreamError) return false;
    throw error;
  }
}

const ENCODINGS = { 'UTF-8': 'utf8', 'UTF-16LE': 'utf16le', 'ISO-8859-1': 'latin1', 'US-ASCII': 'ascii' };
const options = fc.record({
  encoding: of('UTF-8', ...Object.keys(ENCODINGS)),
  repairNamespaces: of(true, true, true, false),
});
const RUNS = { numRuns: 20 * fc.readConfigureGlobal().numRuns };

test('any sequence of calls throws, or gives XML that we and saxes read back to the same values', () => {
  let written = 0;
  fc.assert(
    fc.property(sequences, options, (calls, options) => {
      const writer = createWriter(options);
      if (![...calls, ['close']].every((each) => succeeds(writer, each))) return;
      written++;
      const bytes = writer.toBytes();
      const ours = readByUs(bytes);
      expect(ours).toEqual(intended(calls));
      expect(readBySaxes(Buffer.from(bytes).toString(ENCODINGS[options.encoding]))).toEqual(ours);
    }),
    RUNS,
  );
  expect(written).toBeGreaterThan(RUNS.numRuns / 10);
});

test('a caller that goes on after an error still gets well-formed XML, or another error', () => {
  fc.assert(
    fc.property(
      sequences,
      options,
      of('error', 'replace'),
      of(undefined, 1),
      (calls, options, illegalCharacters, indent) => {
        const writer = createWriter({ ...options, illegalCharacters, indent });
        for (const each of calls) succeeds(writer, each);
        if (succeeds(writer, ['close']))
          expect(readByUs(writer.toBytes())).toEqual(readBySaxes(writer.toString()));
      },
    ),
    RUNS,
  );
});

function copied(chunks, readerOptions, writerOptions) {
  const output = [];
  const writer = createWriter({ ...writerOptions, sink: (chunk) => output.push(chunk) });
  const reader = Array.isArray(chunks)
    ? createAsyncReader(readerOptions)
    : createReader(chunks, readerOptions);
  const drain = () => {
    while (reader.hasNext()) {
      reader.next();
      writer.copyEventFromReader(reader);
    }
  };
  if (Array.isArray(chunks)) {
    for (const chunk of chunks) {
      reader.feedInput(chunk);
      drain();
      void writer.drain();
    }
    reader.endOfInput();
  }
  drain();
  writer.close();
  return Buffer.concat(output);
}

test('copying every event gives the document byte for byte, whole or fed in chunks', () => {
  fc.assert(
    fc.property(documents, chunkSizes, of(undefined, 1, 5), (xml, sizes, textPieceSize) => {
      expect(decode(copied(utf8(xml), { textPieceSize }))).toBe(xml);
      expect(decode(copied(cut(utf8(xml), sizes), { textPieceSize }))).toBe(xml);
    }),
  );
});

test('a copy has the same values, with entities and in UTF-16 too', () => {
  fc.assert(
    fc.property(
      fc.oneof(documents, documentsWithDtd),
      chunkSizes,
      of('UTF-8', 'UTF-16BE'),
      fc.boolean(),
      (xml, sizes, encoding, replaceEntities) => {
        expect(readByUs(copied(cut(utf8(xml), sizes), { replaceEntities }, { encoding }))).toEqual(
          readByUs(xml),
        );
      },
    ),
  );
});

test('writing every event object gives the same values', () => {
  fc.assert(
    fc.property(
      fc.oneof(documents, documentsWithDtd),
      fc.boolean(),
      fc.boolean(),
      (xml, namespaces, replaceEntities) => {
        const writer = createWriter();
        for (const event of createEventReader(xml, { namespaces, replaceEntities })) writer.writeEvent(event);
        expect(readByUs(writer.toString())).toEqual(readByUs(xml));
      },
    ),
  );
});
