import fc from 'fast-check';
import * as staxkit from 'staxkit';
import { describe, expect, test } from 'vitest';
import { chunkSizes } from '../../support/documents.js';
import { copyAll, logOfChunks } from '../../support/filtering.js';
import { cut, read, thrownBy, utf8 } from '../../support/reading.js';

const { anonymize, compact, compose, createReader, EventType, filterXml, indent, selectElementsSync } =
  staxkit;
const UNREAD = '<!DOCTYPE r SYSTEM "r.dtd">';

function atRoot(xml, options) {
  const reader = createReader(xml, options);
  reader.nextTag();
  return reader;
}

describe('a reference to an entity that was not read', () => {
  const xml = `${UNREAD}<r k="caf&eacute;">Z&uuml;rich</r>`;

  test('stays in every text that is gathered, with a warning', () => {
    const warnings = [];
    const reader = atRoot(xml, { onWarning: ({ code, column }) => warnings.push([code, column]) });
    expect(reader.getElementText()).toBe('Z&uuml;rich');
    expect(warnings).toEqual([
      ['unknown-entity', 28],
      ['unknown-entity', 48],
    ]);
    expect(atRoot(xml).readElement().text).toBe('Z&uuml;rich');
    expect([...selectElementsSync(xml, '/r')][0].text).toBe('Z&uuml;rich');
    const mixed = '<r k="&amp;a;&a;">&amp;a;&a;<b/>&a;</r>';
    expect(String(atRoot(UNREAD + mixed).readElement())).toBe(mixed);
    expect(atRoot('<!DOCTYPE r [<!ENTITY e SYSTEM "e">]><r>a&e;</r>').getElementText()).toBe('a&e;');
  });

  test('stays in a default attribute that is written out', () => {
    const input = '<!DOCTYPE r SYSTEM "r.dtd" [<!ATTLIST r d CDATA "x&uuml;">]><r/>';
    expect(filterXml(input, anonymize('//pin'))).toBe(`${UNREAD}<r d="x&uuml;"/>`);
    expect(String(atRoot(input).readElement())).toBe('<r d="x&uuml;"/>');
  });

  test('is not one to an empty entity', () => {
    const reader = atRoot('<!DOCTYPE r [<!ENTITY e "">]><r>a&e;</r>', { replaceEntities: false });
    expect(reader.getElementText()).toBe('a');
  });

  test.each([
    (reader) => reader.getElementAsInt(),
    (reader) => reader.getElementAsBinary(),
    (reader) => reader.readElementAsBinary(new Uint8Array(9)),
    (reader) => reader.getAttributeAsInt(0),
  ])('is no typed value (%#)', (get) => {
    expect(thrownBy(() => get(atRoot(`${UNREAD}<r k="1&x;5">12&x;56</r>`))).code).toBe('invalid-value');
  });

  test.each([copyAll, compose(copyAll, copyAll), indent(), compact(), anonymize('//pin')])(
    'is copied as it was (%#)',
    (filter) => expect(filterXml(xml, filter).replace('\n', '')).toBe(xml),
  );

  test('stays in a tag that is written anew, and under a DOCTYPE that has lost its internal subset', () => {
    const tag = (pin) => `<r k="&amp;a;&a;1" pin="${pin}">&a;1</r>`;
    const input = `<!DOCTYPE r SYSTEM "r.dtd" [<!ENTITY v "1">]>${tag(7).replaceAll('1', '&v;')}`;
    expect(filterXml(input, anonymize('//@pin'))).toBe(UNREAD + tag('[*****]'));
  });
});

describe('a reference to a declared entity', () => {
  const xml = '<!DOCTYPE r [<!ENTITY v "1.2"><!ENTITY w "&v;!">]><r k="&v;">a &lt; &v;&w; b</r>';

  test.each([copyAll, compose(copyAll, copyAll), indent(), staxkit.stripComments()])(
    'stays in a copy that hides nothing (%#)',
    (filter) => {
      expect(filterXml(xml, filter).replace('\n', '')).toBe(xml);
      expect(logOfChunks(cut(xml), filter).text.replace('\n', '')).toBe(xml);
    },
  );

  test('is written out where the subset is left out, and later rules see its text', () => {
    expect(filterXml(xml, compose(copyAll, staxkit.maskPattern(/1\.2/, { mask: '#' })))).toBe(
      '<!DOCTYPE r><r k="#">a &lt; ##! b</r>',
    );
  });

  test('is written out if only a lenient reader could read it', () => {
    const broken = '<!DOCTYPE r [<!ENTITY v "R&#38;D">]><r k="&v;">&v;</r>';
    expect(filterXml(broken, copyAll, { lenient: true })).toContain('<r k="R&amp;D">R&amp;D</r>');
  });
});

test('a copy, read back with the same resolver, equals the input read with it', () => {
  const subset = '<!ENTITY ext "ü&#38;#60;"><!ENTITY tag "<i k=\'&ext;\'>&ext;</i>">';
  const value = (...more) =>
    fc
      .array(fc.constantFrom('x', ' ', '&amp;ext;', '&ext;', '&own;', '&lost;', '&#10;', ...more), {
        maxLength: 4,
      })
      .map((parts) => parts.join(''));
  const element = fc
    .tuple(value(), value('&tag;', '<b/>', '<![CDATA[&ext;]]>'))
    .map(([k, text]) => `<a\nk="${k}">${text}</a>`);
  fc.assert(
    fc.property(
      fc.array(element, { maxLength: 4 }),
      fc.constantFrom(copyAll, compose(copyAll, copyAll), anonymize('//pin'), staxkit.stripComments()),
      fc.boolean(),
      chunkSizes,
      (elements, filter, resolves, sizes) => {
        const xml = `<!DOCTYPE r SYSTEM "r.dtd" [<!ENTITY own "o&ext;">]><r>${elements.join('')}</r>`;
        const options = { resolveEntity: () => subset, coalescing: true };
        const content = (text) => read(text, options).filter((event) => !String(event).startsWith('dtd:'));
        const copying = resolves ? { resolveEntity: options.resolveEntity } : {};
        const copy = filterXml(xml, filter, copying);
        expect(content(copy)).toEqual(content(xml));
        expect(logOfChunks(cut(utf8(xml), sizes), filter, copying).text).toBe(copy);
      },
    ),
  );
});

describe('the option entities', () => {
  const xml = '<t k="&eacute;&lt2;">Caf&eacute; &amp;eacute; &lt2;</t>';
  const texts = { eacute: 'é', lt2: '<&' };

  test.each([texts, new Map(Object.entries(texts)), (name) => texts[name]])('gives text (%#)', (entities) => {
    const reader = atRoot(xml, { entities });
    expect([reader.getAttributeValue(0), reader.getElementText()]).toEqual(['é<&', 'Café &eacute; <&']);
    expect(logOfChunks(cut(xml), compose(copyAll, copyAll), { entities }).text).toBe(
      '<t k="é&lt;&amp;">Café &amp;eacute; &lt;&amp;</t>',
    );
    expect(thrownBy(() => read('<t>&constructor;</t>', { entities })).code).toBe('undeclared-entity');
  });

  test('yields to the DTD, fills in for an unread one, and holds in every document', () => {
    const entities = texts;
    const declared = '<!DOCTYPE r SYSTEM "r.dtd" [<!ENTITY lt2 "own">]><r>&lt2;&eacute;</r>';
    expect(atRoot(declared, { entities }).getElementText()).toBe('owné');
    expect(filterXml('<a>&eacute;</a><a>&eacute;</a>', copyAll, { entities, mode: 'documents' })).toBe(
      '<a>é</a><a>é</a>',
    );
  });

  test('counts against the limit on expansion', () => {
    const options = { entities: { e: 'x'.repeat(1000) }, limits: { entityExpansionThreshold: 10 } };
    expect(thrownBy(() => read(`<r>${'&e;'.repeat(99)}</r>`, options)).code).toBe('entity-expansion-limit');
  });
});

describe('references to the halves of a surrogate pair', () => {
  const xml = '<r k="&#xD83C;&#xdf31;">&#55356;&#57137;</r>';

  test.each([[true], [['surrogate-references']], [['control-characters']]])(
    'are one character under %j',
    (lenient) => {
      expect(filterXml(xml, copyAll, { lenient })).toBe('<r k="🌱">🌱</r>');
      expect(logOfChunks(cut(xml), copyAll, { lenient }).text).toBe('<r k="🌱">🌱</r>');
    },
  );

  test('are so in a DTD too', () => {
    const reader = atRoot('<!DOCTYPE r [<!ENTITY e "&#55356;&#57137;">]><r k="&e;&#55356;&#57137;"/>', {
      lenient: true,
    });
    expect(reader.getAttributeValue(0)).toBe('🌱🌱');
  });

  test('name their tolerance when strict, which lets no single half pass', () => {
    expect(thrownBy(() => read(xml)).message).toContain("lenient: ['surrogate-references']");
    const half = () => read('<r>&#55356;&#65;</r>', { lenient: ['surrogate-references'] });
    expect(thrownBy(half).message).toContain("lenient: ['control-characters']");
  });
});

test("doctype: 'refuse' throws at the start of a DOCTYPE", () => {
  const reader = staxkit.createAsyncReader({ doctype: 'refuse' });
  reader.feedInput('<!--c--><!DOCTYPE r [');
  expect(thrownBy(() => [...reader])).toMatchObject({ code: 'misplaced-doctype', column: 9 });
  expect(atRoot('<r/>', { doctype: 'refuse' }).getEventType()).toBe(EventType.START_ELEMENT);
});
