import { createEventReader, createReader, createWriter, EventType } from 'staxkit';
import { describe, expect, test } from 'vitest';
import { read, readerAt, thrownBy } from '../support/reading.js';
import { inRoot, written } from '../support/writing.js';

const codeOf = (work, options) => thrownBy(() => inRoot(work, options)).code;

function copyAll(reader, writer) {
  while (reader.hasNext()) {
    reader.next();
    writer.copyEventFromReader(reader);
  }
}

describe('structure', () => {
  test('an element without content is short unless it is ended in full', () => {
    const xml = inRoot((w) => {
      w.writeStartElement('a');
      w.writeEndElement();
      w.writeStartElement('b');
      w.writeFullEndElement();
      w.writeEmptyElement('c');
      w.writeAttribute('k', '1');
    });
    expect(xml).toBe('<r><a/><b></b><c k="1"/></r>');
  });

  test('a prolog, entity references and raw text are written', () => {
    const xml = written((w) => {
      w.writeStartDocument({ standalone: false });
      w.writeDTD('r', 'r.dtd', '-//R', '<!ENTITY e "v">');
      w.writeSpace('\n');
      w.writeProcessingInstruction('pi', 'a');
      w.writeStartElement('r');
      w.writeEntityRef('e');
      w.writeRaw('<b>&#65;</b>');
    });
    expect(xml).toBe(
      '<?xml version="1.0" encoding="UTF-8" standalone="no"?><!DOCTYPE r PUBLIC "-//R" "r.dtd" [<!ENTITY e "v">]>\n<?pi a?><r>&e;<b>&#65;</b></r>',
    );
  });

  test.each([
    ['a bad element name', 'invalid-name', (w) => w.writeStartElement('a b')],
    ['a bad attribute name', 'invalid-name', (w) => w.writeAttribute('1', '')],
    ['the target xml', 'invalid-name', (w) => w.writeProcessingInstruction('XML')],
    ['an attribute twice', 'duplicate-attribute', (w) => [1, 2].forEach(() => w.writeAttribute('a', ''))],
    [
      'one attribute under two prefixes',
      'duplicate-attribute',
      (w) => ['p:a', 'q:a'].forEach((name) => w.writeAttribute(name, '', 'urn:1')),
    ],
    ['a second root', 'multiple-roots', (w) => (w.writeEndElement(), w.writeStartElement('b'))],
    ['text after the root', 'text-outside-root', (w) => (w.writeEndElement(), w.writeCharacters('x'))],
    ['an attribute after content', 'wrong-state', (w) => (w.writeCharacters('x'), w.writeAttribute('a', ''))],
    ['an end too many', 'wrong-state', (w) => (w.writeEndElement(), w.writeEndElement())],
    ['a call after close', 'wrong-state', (w) => (w.close(), w.writeComment('x'))],
    ['a late declaration', 'misplaced-declaration', (w) => w.writeStartDocument()],
    ['a late DOCTYPE', 'misplaced-doctype', (w) => w.writeDTD('r')],
    ['an undeclared entity', 'undeclared-entity', (w) => w.writeEntityRef('nbsp')],
    ['an undeclared prefix', 'undeclared-prefix', (w) => w.writeStartElement('p:a')],
    ['a number for text', 'invalid-argument', (w) => w.writeCharacters(1)],
    ['what is no event', 'invalid-argument', (w) => w.writeEvent({})],
    ['a lone surrogate', 'invalid-character', (w) => w.writeCharacters('a\ud83c')],
    ['U+FFFE', 'invalid-character', (w) => w.writeAttribute('a', '\ufffe')],
    ['"--" in a comment', 'invalid-content', (w) => w.writeComment('a--b')],
    ['"?>" in an instruction', 'invalid-content', (w) => w.writeProcessingInstruction('a', '?>')],
  ])('%s throws', (_, code, work) => expect(codeOf(work)).toBe(code));

  test('a document needs a root, and a DOCTYPE must be one', () => {
    expect(thrownBy(() => written(() => {})).code).toBe('missing-root');
    expect(thrownBy(() => createWriter().writeDTD('<!DOCTYPE a><!-- x -->')).code).toBe('malformed-doctype');
  });

  test('no part of a DOCTYPE can end it early', () => {
    expect(() => createWriter().writeDTD('a', undefined, undefined, ']><a/><!-- ')).toThrow();
    expect(() => createWriter().writeDTD('<!DOCTYPE a><a/><!--')).toThrow();
  });

  test('a fragment may have text and several elements at the top', () => {
    const xml = written((w) => (w.writeCharacters('x'), w.writeEmptyElement('a'), w.writeEmptyElement('b')), {
      mode: 'fragment',
    });
    expect(xml).toBe('x<a/><b/>');
  });

  test('an unknown option or a bad sink is refused', () => {
    expect(thrownBy(() => createWriter({ indnet: 2 })).message).toContain('"indent"');
    expect(thrownBy(() => createWriter({ sink: {} })).code).toBe('invalid-option');
  });

  test('indenting leaves text, and what preserves space, alone', () => {
    const source = '<r><a><b/></a><p>x<i/></p><s xml:space="preserve"><t/></s></r>';
    expect(written((w) => copyAll(createReader(source), w), { indent: 1 })).toBe(
      '<r>\n <a>\n  <b/>\n </a>\n <p>x<i/></p>\n <s xml:space="preserve"><t/></s>\n</r>',
    );
  });
});

describe('namespaces', () => {
  test('a copied default namespace is declared once', () => {
    const xml = '<cart xmlns="urn:shop"><item/></cart>';
    expect(written((w) => copyAll(createReader(xml), w))).toBe(xml);
    expect(written((w) => [...createEventReader(xml)].forEach((event) => w.writeEvent(event)))).toBe(xml);
  });

  test('an element that is copied alone keeps the prefixes that its values may use', () => {
    const reader = readerAt('<a xmlns:p="urn:1"><c kind="p:T"/></a>', 'c');
    expect(written((w) => w.copyEventFromReader(reader))).toBe('<c kind="p:T" xmlns:p="urn:1"/>');
  });

  test('what names need is declared, with the prefixes that were set', () => {
    const xml = written((w) => {
      w.setPrefix('s', 'urn:s');
      w.writeStartElement('a', 'urn:d');
      w.writeAttribute('k', '1', 'urn:d');
      w.writeStartElement('b', 'urn:s');
      w.writeEmptyElement('c', '');
    });
    expect(xml).toBe(
      '<a xmlns="urn:d" xmlns:ns1="urn:d" ns1:k="1"><s:b xmlns:s="urn:s"><c xmlns=""/></s:b></a>',
    );
  });

  test('without repair, a namespace must be declared by the caller', () => {
    const options = { repairNamespaces: false };
    expect(codeOf((w) => w.writeStartElement('a', 'urn:1'), options)).toBe('undeclared-prefix');
    expect(
      inRoot((w) => (w.writeStartElement('a', 'urn:1'), w.writeDefaultNamespace('urn:1')), options),
    ).toBe('<r><a xmlns="urn:1"/></r>');
  });

  test('an event keeps its name without a prefix, though a prefix has the same namespace', () => {
    const xml = '<p:a xmlns:p="urn:1"><b xmlns="urn:1"/></p:a>';
    expect(written((w) => [...createEventReader(xml)].forEach((event) => w.writeEvent(event)))).toBe(xml);
  });

  test('an event can be made by hand', () => {
    expect(
      written((w) => w.writeEvent({ type: EventType.START_ELEMENT, name: 'a', namespaceURI: 'urn:1' })),
    ).toBe('<a xmlns="urn:1"/>');
  });
});

describe('characters', () => {
  test('blanks that a reader would change are references', () => {
    expect(inRoot((w) => (w.writeAttribute('a', 'x\ty\nz\r'), w.writeCharacters('p\rq')))).toBe(
      '<r a="x&#9;y&#10;z&#13;">p&#13;q</r>',
    );
  });

  test('CDATA that holds its own end reads back the same', () => {
    expect(
      read(
        inRoot((w) => w.writeCData('1]]>2]]>3')),
        { coalescing: true },
      ),
    ).toEqual(['<r>', '"1]]>2]]>3"', '</r>']);
  });

  test.each(['UTF-8', 'UTF-16'])('an emoji at the edge of any buffer stays whole in %s', (encoding) => {
    for (const lead of ['', 'a', 'aa', 'aaa']) {
      const text = lead + '🌱'.repeat(70_000);
      const chunks = [];
      const writer = createWriter({ encoding, sink: (chunk) => chunks.push(chunk) });
      writer.writeStartElement('r');
      writer.writeCharacters(text);
      writer.close();
      expect(chunks.length).toBeGreaterThan(1);
      expect(readerAt(chunks, 'r').getElementText() === text).toBe(true);
    }
  });

  test('a fragment that starts with U+FEFF keeps it', () => {
    const options = { mode: 'fragment' };
    expect(
      read(
        written((w) => w.writeCharacters('\ufeffa'), options),
        options,
      ),
    ).toEqual(['"\ufeffa"']);
  });

  test('illegal characters can be replaced', () => {
    expect(inRoot((w) => w.writeCharacters('a\0\ud800'), { illegalCharacters: 'replace' })).toBe(
      '<r>a\ufffd\ufffd</r>',
    );
  });

  test.each(['語', '🌱', '\0'])('a replacement for %j cannot end a processing instruction', (character) => {
    const options = { encoding: 'US-ASCII', illegalCharacters: 'replace' };
    expect(inRoot((w) => w.writeProcessingInstruction('pi', `${character}><b/>`), options)).toBe(
      '<r><?pi ? ><b/>?></r>',
    );
  });

  test('a call that throws writes nothing of its value', () => {
    expect(inRoot((w) => (thrownBy(() => w.writeAttribute('a', 'x\0')), w.writeAttribute('a', 'y')))).toBe(
      '<r a="y"/>',
    );
  });

  test('XML 1.1 takes controls as references', () => {
    const xml = written(
      (w) => (w.writeStartDocument('1.1'), w.writeStartElement('r'), w.writeCharacters('\x01\x85')),
    );
    expect(xml).toBe('<?xml version="1.1" encoding="UTF-8"?><r>&#1;&#133;</r>');
  });

  test.each([
    ['US-ASCII', Buffer.from('<r>&#233;&#8364;</r>')],
    ['ISO-8859-1', Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><r>é&#8364;</r>', 'latin1')],
    ['UTF-16LE', Buffer.from('\ufeff<r>é€</r>', 'utf16le')],
    ['UTF-16BE', Buffer.from('\ufeff<r>é€</r>', 'utf16le').swap16()],
  ])('%s has references for what it lacks', (encoding, bytes) => {
    const writer = createWriter({ encoding });
    writer.writeStartElement('r');
    writer.writeCharacters('é€');
    expect(Buffer.from(writer.toBytes())).toEqual(bytes);
  });

  test('a name or comment that the encoding cannot spell throws', () => {
    expect(codeOf((w) => w.writeStartElement('é'), { encoding: 'US-ASCII' })).toBe('unencodable-character');
    expect(codeOf((w) => w.writeComment('é'), { encoding: 'US-ASCII' })).toBe('unencodable-character');
  });
});
