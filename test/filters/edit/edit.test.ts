import { Readable } from 'node:stream';
import { text as textOf } from 'node:stream/consumers';
import {
  anonymize,
  compact,
  compose,
  createReader,
  defineFilter,
  editElement,
  editValue,
  filterForLog,
  filterXml,
  indent,
  verifyFilter,
} from 'staxkit';
import { filterTransform } from 'staxkit/node';
import { describe, expect, test, vi } from 'vitest';
import { copyAll, logOfChunks } from '../../support/filtering.js';
import { cut, readerAt, thrownBy, utf8 } from '../../support/reading.js';

/** The output, which must not depend on how the input is cut or on what stands around the filter. */
function edited(xml, filter, options) {
  const output = filterXml(xml, filter, options);
  verifyFilter(filter, xml, options);
  const nothing = editValue('//none', () => '');
  expect(filterXml(xml, compose(nothing, filter, nothing), options)).toBe(output);
  expect(filterXml(xml, (reader, writer) => filter.filter(reader, writer), options)).toBe(output);
  expect(logOfChunks(cut(utf8(xml), [3]), filter, options).text).toBe(output);
  return output;
}

const onA = (handler, options) => editElement('//a', handler, options);
const tree = readerAt('<t xmlns="urn:t" k="1">x</t>', 't').readElement();

describe('editElement', () => {
  test.each([
    [`<a\r\n k = '1' >x</a >`, (e) => e.rename('b'), `<b\r\n k = '1' >x</b >`],
    [
      `<a k='1' j="&#65;" />`,
      (e) => e.setAttribute('k', `'`).setAttribute('n', '<'),
      `<a k='&apos;' j="&#65;" n="&lt;" />`,
    ],
    [`<a k='&#65;' j='2'/>`, (e) => e.setAttribute('k', 'A').removeAttribute('j'), `<a k='&#65;'/>`],
    ['<a>x<!--c--><b/></a>', (e) => e.setText('<b/>&'), '<a>&lt;b/&gt;&amp;</a>'],
    ['<a/>', (e) => e.setText('x'), '<a>x</a>'],
    ['<a/>', (e) => e.setText(''), '<a/>'],
    ['<a>x</a>', (e) => e.before('1').before('2').prepend('3').append('4').after('5'), '12<a>3x4</a>5'],
    ['<a/>', (e) => e.append((w) => w.writeStartElement('b')), '<a><b/></a>'],
    [
      '<a>x<a/></a>',
      (e) => e.before('1').append('no').replace(tree).after('2'),
      '1<t xmlns="urn:t" k="1">x</t>2',
    ],
    ['\n <a><b/></a>\n', (e) => e.remove(), '\n \n'],
    [']]<a/>>', (e) => e.remove(), ']]&gt;'],
    ['<a>1<a><b/>2</a></a><b/>', (e) => e.unwrap().append('!'), '1<b/>2!!<b/>'],
    ['<a><a><b/></a><b/></a>', (e) => e.rename('c'), '<c><c><b/></c><b/></c>'],
  ])('%j', (before, handler, after) => {
    expect(edited(`<r>${before}</r>`, onA(handler))).toBe(`<r>${after}</r>`);
  });

  test.each([
    ['<p:a xmlns:p="u"/>', (e) => e.rename('b'), '<p:b xmlns:p="u"/>'],
    ['<p:a xmlns:p="u"/>', (e) => e.rename('b', ''), '<b xmlns:p="u"/>'],
    ['<a xmlns:p="u"/>', (e) => e.rename('b', 'u'), '<p:b xmlns:p="u"/>'],
    ['<a><c/></a>', (e) => e.rename('q:b', 'v'), '<q:b xmlns:q="v"><c/></q:b>'],
    ['<a><c/></a>', (e) => e.rename('b', 'v'), '<b xmlns="v"><c xmlns=""/></b>'],
    [`<a xmlns='u'><c/></a>`, (e) => e.rename('b', 'v'), `<b xmlns='v'><c xmlns="u"/></b>`],
    ['<r><a xmlns:p="u"><p:c/></a></r>', (e) => e.unwrap(), '<r><p:c xmlns:p="u"/></r>'],
    ['<a/>', (e) => e.setAttribute('x:k', '1', 'u'), '<a xmlns:x="u" x:k="1"/>'],
    ['<a xmlns="u"/>', (e) => e.append((w) => w.writeTextElement('b', '1')), '<a xmlns="u"><b>1</b></a>'],
  ])('namespaces are repaired: %j', (before, handler, after) => {
    expect(edited(before, onA(handler))).toBe(after);
  });

  test('a prefix that was never declared may stay', () => {
    const filter = onA((e) => e.rename('b').setAttribute('p:k', '2'));
    expect(edited('<p:a p:k="1"/>', filter, { lenient: true })).toBe('<p:b p:k="2"/>');
  });

  test('the element can be read, during its handler and later', () => {
    const seen = [];
    const filter = onA((e) => seen.push(e));
    logOfChunks(cut(utf8('<r xmlns:p="u">\n <p:a p:k="&lt;" __proto__="x"/></r>'), [4]), filter);
    const [element] = seen;
    expect(element).toMatchObject({ name: 'p:a', prefix: 'p', localName: 'a', namespaceURI: 'u' });
    expect(element.location).toMatchObject({ line: 2, column: 2 });
    expect(Object.keys(element.attributes)).toEqual(['p:k', '__proto__']);
    expect([element.getAttribute('k'), element.getAttribute('k', 'v')]).toEqual(['<', undefined]);
    expect(thrownBy(() => element.remove()).code).toBe('wrong-state');
  });

  test('whole gives each match its own tree, and nothing is called in what is removed', () => {
    const xml = '<r><a>1<b/><a>2<a>3</a></a><a>4<a>5</a></a></a></r>';
    const filter = defineFilter(() => {
      let count = 0;
      const handler = (e, { text }) =>
        text === '45' ? e.remove() : e.setAttribute('t', `${++count}:${text}`);
      return onA(handler, { whole: true });
    });
    expect(edited(xml, filter)).toBe('<r><a t="1:12345">1<b/><a t="2:23">2<a t="3:3">3</a></a></a></r>');
  });

  test.each([
    [(e) => e.rename('1'), 'invalid-name'],
    [(e) => e.rename('q:b'), 'undeclared-prefix'],
    [(e) => e.setAttribute('k="1" j', ''), 'invalid-name'],
    [(e) => e.setAttribute('k', 1), 'invalid-argument'],
    [(e) => e.setText('\0'), 'invalid-character'],
    [(e) => e.append({}), 'invalid-argument'],
    [(e) => e.append((w) => w.writeEndElement()), 'wrong-state'],
    [(e) => e.append(async () => {}), 'invalid-argument'],
    [async () => {}, 'invalid-argument'],
  ])('a mistake is an error: %s', (handler, code) => {
    expect(thrownBy(() => filterXml('<r><a/></r>', onA(handler))).code).toBe(code);
  });

  test('a second root is refused, with the place of the edit', () => {
    const error = thrownBy(() =>
      filterXml(
        '\n<a/>',
        onA((e) => e.after(tree)),
      ),
    );
    expect(error).toMatchObject({ code: 'multiple-roots', line: 2 });
  });

  test('a function can copy a whole document in, and close its writer', () => {
    const insert = (writer) => (
      copyAll(createReader('<?xml version="1.0"?><b>1</b>'), writer),
      writer.close()
    );
    expect(
      edited(
        '<r><a/><c/></r>',
        onA((e) => e.replace(insert)),
      ),
    ).toBe('<r><b>1</b><c/></r>');
  });
});

describe('editValue', () => {
  const loud = (value) => `${value.toUpperCase()}<`;

  test.each([
    ['<a>x&amp;<![CDATA[y]]></a>', '<a>X&amp;Y&lt;</a>'],
    ['<a><![CDATA[y]]></a>', '<a><![CDATA[Y<]]></a>'],
    ['<a><!--1-->x<?p?>y</a>', '<a><!--1-->XY&lt;<?p?></a>'],
    ['<a/>', '<a>&lt;</a>'],
    ['<a>x<a>y<!--c--></a></a>', '<a>XY&lt;</a>'],
    [`<b k='x' j="y"\n p:k="z" xmlns:p="u"/>`, `<b k='X&lt;' j="y"\n p:k="Z&lt;" xmlns:p="u"/>`],
  ])('%j', (before, after) => {
    expect(edited(before, editValue(['//a', '//@k'], loud))).toBe(after);
  });

  test('undefined, or the same value, leaves the spelling, and nested matches get their turn', () => {
    const xml = `<a k='&#65;'>&#65;\r\n<a>x</a></a>`;
    expect(
      edited(
        xml,
        editValue(['//a', '//@k'], (value) => value),
      ),
    ).toBe(xml);
    expect(
      edited(
        xml,
        editValue('//a', (value) => (value === 'x' ? 'y' : undefined)),
      ),
    ).toBe(xml.replace('x', 'y'));
    expect(
      thrownBy(() =>
        filterXml(
          xml,
          editValue('//a', () => 2),
        ),
      ).code,
    ).toBe('invalid-argument');
  });

  test('a text of many pieces comes whole, through a stream too', async () => {
    const chunks = cut(utf8(`<r><a>${'é'.repeat(100000)}</a></r>`), [9999]);
    const stream = Readable.from(chunks).pipe(filterTransform(editValue('//a', ({ length }) => `${length}`)));
    expect(await textOf(stream)).toBe('<r><a>100000</a></r>');
  });
});

describe('with a DTD', () => {
  const DOCTYPE = `<!DOCTYPE r [\r\n<!ENTITY w "word"><!ENTITY no ""><!ENTITY m "1<m k='&w;'/>2"><!ATTLIST a d CDATA "x">]>`;
  const inRoot = (content) => `${DOCTYPE}<r>${content}</r>`;

  test.each([
    [
      `&w;\r\n&#65;&m;&m;<a k='&w;'>&no;</a>`,
      onA((e) => e.setAttribute('n', '1')),
      `&w;\r\n&#65;&m;&m;<a k='&w;' n="1">&no;</a>`,
    ],
    ['<a>&m;</a>', onA((e) => e.append('!'), { whole: true }), '<a>&m;!</a>'],
    ['<a>&w;&m;</a>', editValue('//a', (value) => `[${value}]`), '<a>[word12]</a>'],
    [`<a k='&w;' j='1'/>`, editValue('//@j', () => '2'), `<a k='&w;' j='2'/>`],
    ['<a/>', editValue('//@d', (value) => `${value}y`), '<a d="xy"/>'],
    ['&w;&m;<b/>&w;', editElement('//m', (e) => e.rename('n')), '&w;1<n k="word"/>2<b/>&w;'],
  ])('references stay unless they are edited, and defaults are not written: %j', (before, filter, after) => {
    expect(edited(inRoot(before), filter)).toBe(inRoot(after));
  });

  test('references to entities that were not read stay in a value that is changed', () => {
    const xml = (end) => `<!DOCTYPE a SYSTEM "a.dtd"><a k='&e;${end}'>Z&uuml;rich${end}</a>`;
    expect(
      edited(
        xml(''),
        editValue(['/a', '//@k'], (value) => `${value}&x;`),
      ),
    ).toBe(xml('&amp;x;'));
  });

  test('a renamed element keeps the namespaces that the DTD gave it', () => {
    const doctype = '<!DOCTYPE a [<!ATTLIST a xmlns:p CDATA "u">]>';
    expect(
      edited(
        `${doctype}<a><p:c/></a>`,
        onA((e) => e.rename('b')),
      ),
    ).toBe(`${doctype}<b xmlns:p="u"><p:c/></b>`);
  });

  test('a later stage loads no entity again, and measures its expansion against the input', () => {
    const twice = compose(
      editValue('//a', () => '1'),
      editValue('//a', () => '2'),
    );
    const xml = (text) =>
      `<!DOCTYPE r [<!ENTITY e SYSTEM "e">]><r>${`<!--${' '.repeat(99)}-->&e;`.repeat(50)}<a>${text}</a></r>`;
    const resolveEntity = vi.fn(() => `<x>${'x'.repeat(200)}</x>`);
    const limits = { maxEntityExpansion: 3, entityExpansionThreshold: 0 };
    expect(filterXml(xml('0'), twice, { resolveEntity, limits })).toBe(xml('2'));
    expect(resolveEntity).toHaveBeenCalledOnce();
  });

  test('a rule after an edit hides what an entity holds', () => {
    const filter = compose(
      onA(() => {}),
      anonymize('//m/@k'),
    );
    expect(edited(inRoot('&m;'), filter)).toBe('<!DOCTYPE r><r>1<m k="[*****]"/>2</r>');
  });

  test('what only an option can read is written out', () => {
    expect(
      edited(
        '<r>&e;</r>',
        onA(() => {}),
        { entities: { e: 'é' } },
      ),
    ).toBe('<r>é</r>');
  });
});

describe('among other filters', () => {
  test('each sees what the one before wrote', () => {
    const filter = compose(
      onA((e) => e.rename('b').append((w) => w.writeTextElement('pin', '7351'))),
      editValue('//b/pin', (pin) => `${pin}0`),
      editElement('//b', (e, { text }) => e.setAttribute('size', `${text.length}`), { whole: true }),
      anonymize('//pin'),
      editValue('//pin', (masked) => `(${masked})`),
      indent({ indent: 1 }),
    );
    expect(edited('<r><a/></r>', filter)).toBe('<r>\n <b size="5">\n  <pin>([*****])</pin>\n </b>\n</r>');
  });

  test('after compact, what an edit writes stays on the line', () => {
    const filter = compose(
      compact(),
      onA((e) => e.setText('1\n2').setAttribute('k', '\n')),
    );
    expect(filterXml('<r>\n<a\nk="1"/></r>', filter)).toBe('<r><a k="&#10;">1&#10;2</a></r>');
  });

  test('a log shows nothing of an element that was held when the input broke or the handler threw', () => {
    const hide = editValue('//a', () => '');
    expect(filterForLog('<r><a>7351', hide)).toMatchObject({
      status: 'malformed',
      text: expect.not.stringContaining('7351'),
    });
    const fail = editValue('//a', (value) => JSON.parse(`{${value}`));
    expect(filterForLog('<r><a>7351</a></r>', fail)).toMatchObject({
      status: 'failed',
      text: '<r><!-- [FILTER FAILED] --></r>',
    });
  });

  test('no more than limits.maxTextLength is held, and what is not needed whole has no limit', () => {
    const xml = `<r>\n<a>${'<b>text</b>'.repeat(200)}</a></r>`;
    const options = { limits: { maxTextLength: 1000 } };
    for (const filter of [editValue('//a', () => ''), onA(() => {}, { whole: true })])
      expect(thrownBy(() => filterXml(xml, filter, options))).toMatchObject({
        code: 'text-limit',
        line: 2,
        column: 1,
      });
    expect(
      filterXml(
        xml,
        onA((e) => e.setText('')),
        options,
      ),
    ).toBe('<r>\n<a></a></r>');
    expect(
      filterXml(
        xml,
        editValue('//b', () => undefined),
        options,
      ),
    ).toBe(xml);
  });
});

test("a path to text() gives each run of an element's own text, and keeps its children", () => {
  const filter = editValue('//p/text()', (text) => (text === 'k&' ? undefined : `<${text}>`));
  const xml = '<!DOCTYPE p [<!ENTITY e "E">]><p>a&e;<![CDATA[b]]><i>c</i>k&#38;<!--d--><![CDATA[f]]></p>';
  verifyFilter(filter, xml);
  expect(filterXml(xml, filter).replace(/.*]><p>/, '')).toBe(
    '&lt;aEb&gt;<i>c</i>k&#38;<!--d--><![CDATA[<f>]]></p>',
  );
});

test('an edit waits for a test that is decided after its match, and knows the place of the match', () => {
  const places = [];
  const filter = editElement("//d[id='b']/v", (element) => places.push(element.setText('2').location.line));
  const xml = (version) => `<r><d><v>1</v><id>a</id></d>\n<d><v>${version}</v>\n<id>b</id></d></r>`;
  verifyFilter(filter, xml(1));
  expect([filterXml(xml(1), filter), [...new Set(places)]]).toEqual([xml(2), [2]]);
});

test('text that looks like a reference stays text, though a sibling has that entity', () => {
  const doctype = '<!DOCTYPE a SYSTEM "a.dtd">';
  const filter = editValue('//*', (text) => (text === '&u;' ? `${text}!` : undefined));
  expect(filterXml(`${doctype}<a><b>&u;</b><c>&amp;u;</c></a>`, filter)).toBe(
    `${doctype}<a><b>&u;!</b><c>&amp;u;!</c></a>`,
  );
});

test('one of several documents can be removed, unless it would leave its prolog to the next', () => {
  const remove = (xml) =>
    filterXml(
      xml,
      editElement('/a', (element) => element.remove()),
      { mode: 'documents' },
    );
  expect(remove('<a/><b/>')).toBe('<b/>');
  for (const prolog of ['<?xml version="1.0"?>', '<!DOCTYPE a>'])
    expect(thrownBy(() => remove(`${prolog}<a/><b/>`))).toMatchObject({ code: 'missing-root', line: 1 });
});

test('thousands of attributes are deleted from one tag, and the others stay as they are', () => {
  const attributes = (keep) =>
    Array.from({ length: 9000 }, (_, n) => (keep(n) ? ` a${n} = '${n}'` : '')).join('');
  const odd = editElement('/r', (element) => {
    for (let n = 1; n < 9000; n += 2) element.removeAttribute(`a${n}`);
  });
  expect(filterXml(`<r${attributes(() => true)}/>`, odd) === `<r${attributes((n) => n % 2 === 0)}/>`).toBe(
    true,
  );
});

test('the tags of entities leave the namespaces of the tags around them alone', () => {
  const xml = (gone) =>
    `<!DOCTYPE r [<!ENTITY none ""><!ENTITY b "x<b/>y">]><r>&none;${gone}<n xmlns="urn:1">${gone}<n xmlns="urn:2">&b;</n>&b;</n></r>`;
  expect(
    filterXml(
      xml('<e/>'),
      editElement('//e', (element) => element.remove()),
    ),
  ).toBe(xml(''));
});
