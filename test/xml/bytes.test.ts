import { runInNewContext } from 'node:vm';
import {
  anonymize,
  createLogProcessor,
  createValidationProcessor,
  dtdValidator,
  filterForLog,
  filterXml,
  readEvents,
  verifyFilter,
} from 'staxkit';
import { xsdValidator } from 'staxkit/xsd';
import { expect, test } from 'vitest';
import { outcome, read, thrownBy, utf8 } from '../support/reading.js';
import { inRoot } from '../support/writing.js';

const buffer = (text) => utf8(text).buffer;
const [XML, MASKED] = ['<pin>é</pin>', '<pin>[*****]</pin>'];
const EVENTS = ['<pin>', '"é"', '</pin>'];
const pin = anonymize('//pin');

test('a reader takes an ArrayBuffer, whole, fed, of another realm or from a resolver', () => {
  const foreign = runInNewContext('Uint8Array.from(bytes).buffer', { bytes: utf8(XML) });
  for (const input of [buffer(XML), foreign, [buffer('<pin>'), utf8('é</pin>')], new Set([buffer(XML)])])
    expect(read(input)).toEqual(EVENTS);
  const resolveEntity = () => buffer('<!ENTITY e "é">');
  expect(read('<!DOCTYPE pin SYSTEM "d"><pin>&e;</pin>', { resolveEntity }).slice(1)).toEqual(EVENTS);
});

test('filters and processors take an ArrayBuffer', () => {
  expect(filterXml(buffer(XML), pin)).toBe(MASKED);
  expect(filterForLog(buffer(XML), pin).text).toBe(MASKED);
  const fragile = (reader, writer) => void (reader.nextTag(), writer.writeComment(reader.getElementText()));
  expect(thrownBy(() => verifyFilter(fragile, buffer(XML))).code).toBe('filter-failed');
  const log = createLogProcessor(pin);
  for (const chunk of [utf8('<pin>'), buffer('é</pin>')]) log.payload(chunk);
  expect(log.close().text).toBe(MASKED);
  const validation = createValidationProcessor(dtdValidator({ dtd: '<!ELEMENT pin ANY>' }));
  validation.payload(buffer(XML));
  expect(validation.close().valid).toBe(true);
});

test('a source may be an ArrayBuffer, or a stream of them', async () => {
  for (const source of [buffer(XML), ReadableStream.from([buffer('<pin>'), buffer('é</pin>')])]) {
    const texts = [];
    for await (const { text } of readEvents(source)) texts.push(text);
    expect(texts.join('')).toBe('é');
  }
});

test('a writer takes an ArrayBuffer as a binary value', () => {
  const work = (w) => (w.writeBinaryAttribute('k', buffer('abc')), w.writeBinary(buffer('abc')));
  expect(inRoot(work)).toBe('<r k="YWJj">YWJj</r>');
});

test('a schema and those that it includes may be ArrayBuffers', async () => {
  const schema = (body) => buffer(`<x:schema xmlns:x="http://www.w3.org/2001/XMLSchema">${body}</x:schema>`);
  const validator = await xsdValidator(schema('<x:include schemaLocation="p"/>'), {
    resolve: () => schema('<x:element name="pin" type="x:int"/>'),
  });
  expect(outcome('<pin>1</pin>', { validator }).error).toBeUndefined();
  expect(outcome(XML, { validator }).error.code).toBe('schema-violation');
});
