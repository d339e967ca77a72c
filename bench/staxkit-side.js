// The work that is measured, written as a user of the package would write it.
import { staxkit } from './package-build.js';
import { CARD_NUMBER, DOCUMENT_CAP, TEXT_CAP } from './saxes-side.js';

const { anonymize, compose, createAsyncReader, createReader, EventType, maxTextLength } = staxkit;
const { START_ELEMENT, CHARACTERS, CDATA, COMMENT, PROCESSING_INSTRUCTION } = EventType;
const CHUNK_LENGTH = 16_384;

const pathsOf = (secret) => [`//${secret}`, '//Password'];

export const rulesFor = (secret, ...more) =>
  compose(anonymize(pathsOf(secret)), ...more, maxTextLength(TEXT_CAP));

export const logFilterFor = (secret) =>
  staxkit.logFilter({
    anonymize: pathsOf(secret),
    maxTextLength: TEXT_CAP,
    maskPattern: CARD_NUMBER,
    stripComments: true,
    compact: true,
    maxDocumentLength: DOCUMENT_CAP,
  });

export const stagesFor = (secret) => compose(noComments, rulesFor(secret, noInstructions));

function noComments(reader, writer) {
  for (const type of reader) if (type !== COMMENT) writer.copyEventFromReader(reader);
}

function noInstructions(reader, writer) {
  for (const type of reader) if (type !== PROCESSING_INSTRUCTION) writer.copyEventFromReader(reader);
}

export function takeEvents(reader, strings) {
  for (const type of reader) {
    if (type === START_ELEMENT) {
      strings.take(reader.getLocalName());
      for (let i = 0, count = reader.getAttributeCount(); i < count; i++) {
        strings.take(reader.getAttributeLocalName(i));
        strings.take(reader.getAttributeValue(i));
      }
    } else if (type === CHARACTERS || type === CDATA) strings.take(reader.getText());
  }
}

export function read(bytes, strings, options) {
  takeEvents(createReader(bytes, options), strings);
}

export function chunksOf(bytes) {
  return Array.from({ length: Math.ceil(bytes.length / CHUNK_LENGTH) }, (_, i) =>
    bytes.subarray(i * CHUNK_LENGTH, (i + 1) * CHUNK_LENGTH),
  );
}

export function readFed(chunks, strings) {
  const reader = createAsyncReader();
  for (const chunk of chunks) {
    reader.feedInput(chunk);
    takeEvents(reader, strings);
  }
  reader.endOfInput();
  takeEvents(reader, strings);
}

export function skipRoot(bytes) {
  const reader = createReader(bytes);
  reader.nextTag();
  reader.skipElement();
  while (reader.hasNext()) reader.next();
}

export function copyAll(reader, writer) {
  while (reader.hasNext()) {
    reader.next();
    writer.copyEventFromReader(reader);
  }
}

/** A real process has run other readers and filters too, which leaves call sites polymorphic. */
export function runOtherWork(bytes, strings) {
  const pipeline = compose(
    anonymize("//Item[Sku='1']/Name"),
    copyAll,
    staxkit.maskPattern(/\d{7}/),
    staxkit.indent(),
  );
  const rules = rulesFor('Sku');
  const withDtd =
    '<!DOCTYPE a [<!ENTITY e "x<b/>"><!ATTLIST b k CDATA "v">]><a>1&e;<![CDATA[2]]><!--c--></a>';
  for (let round = 0; round < 30; round++) {
    for (const input of [bytes, new Uint8Array(bytes), bytes.toString(), withDtd, chunksOf(bytes)]) {
      read(input, strings, { simd: round % 2 === 0, coalescing: round % 3 === 0 });
      staxkit.filterForLog(input, round % 2 === 0 ? pipeline : rules);
    }
    readFed(chunksOf(bytes), strings);
  }
}
