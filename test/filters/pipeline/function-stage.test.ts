import * as staxkit from 'staxkit';
import { describe, expect, test } from 'vitest';
import { copyAll, logOfChunks } from '../../support/filtering.js';
import { cut, thrownBy } from '../../support/reading.js';

const { anonymize, compact, compose, editElement, editValue, EventType, filterXml, maskPattern } = staxkit;
const { START_ELEMENT, END_ELEMENT, CHARACTERS } = EventType;

describe('a filter that is built anew for each chunk', () => {
  const writeFor = (value) => (reader, writer) => {
    for (const type of reader)
      if (type === CHARACTERS) writer.writeCharacters(value);
      else writer.copyEventFromReader(reader);
  };

  test.each([
    ['editValue', (value) => editValue('/r/p', () => value)],
    ['editElement', (value) => editElement('/r/p', (element) => element.setText(value))],
    ['anonymize', (value) => anonymize('/r/p', { mask: () => value })],
    ['maskPattern', (value) => maskPattern(/\d/, { mask: () => value })],
    ['a function after a rule', (value) => compose(anonymize('/r/p'), writeFor(value))],
    ['a function before a rule', (value) => compose(writeFor(value), anonymize('/r/q'))],
  ])('calls its own functions, and keeps its place: %s', (_, build) => {
    const reader = staxkit.createAsyncReader();
    const writer = staxkit.createWriter();
    reader.feedInput('<r><p>1</p>');
    build('A').filter(reader, writer);
    reader.feedInput('<p>2</p></r>');
    reader.endOfInput();
    build('B').filter(reader, writer);
    expect(writer.toString()).toBe('<r><p>A</p><p>B</p></r>');
  });
});

describe('in a log, a function is not interrupted inside a small element', () => {
  const isPin = (type, reader) => type === START_ELEMENT && reader.getLocalName() === 'pin';
  const withFlag = (reader, writer) => {
    let inPin = false;
    for (const type of reader) {
      if (type === START_ELEMENT || type === END_ELEMENT) inPin = isPin(type, reader);
      if (inPin && type === CHARACTERS) writer.writeCharacters('#');
      else writer.copyEventFromReader(reader);
    }
  };
  const passing = (pass) => (reader, writer) => {
    for (const type of reader) {
      writer.copyEventFromReader(reader);
      if (!isPin(type, reader)) continue;
      pass(reader);
      writer.writeCharacters('#');
      writer.copyEventFromReader(reader);
    }
  };
  const rows = (pin) => `<r>${`<row><id>12</id><pin>${pin}</pin></row>`.repeat(3000)}</r>`;

  describe.each([
    ['a local flag', withFlag],
    ['getElementText()', passing((reader) => reader.getElementText())],
    ['skipElement()', passing((reader) => reader.skipElement())],
  ])('with %s', (_, hide) => {
    test.each([
      ['alone', hide],
      ['after a built-in', compose(compact(), hide)],
      ['after a function', compose(copyAll, hide)],
      ['before a function', compose(hide, copyAll)],
    ])('%s', (_, filter) => {
      for (const sizes of [[7], [1000, 33], [70_001]]) {
        const { text, status } = logOfChunks(cut(rows('7351'), sizes), filter);
        expect([status, text === rows('#')]).toEqual(['complete', true]);
      }
    });
  });

  test('and gets what there is of one that the input breaks off in', () => {
    expect(logOfChunks(cut('<r><a>1</a><pin>7351</pin><pin>73'), withFlag).text).toBe(
      '<r><a>1</a><pin>#</pin><pin><!-- [MALFORMED XML: unexpected-end at 1:34] --></pin></r>',
    );
  });
});

test.each([
  'anonymize',
  'prune',
  'skipElement',
  'maskSecrets',
  'maskPattern',
  'maxTextLength',
  'maxCDataLength',
  'maxAttributeLength',
  'maxCommentLength',
  'maxDocumentLength',
  'indent',
  'compact',
  'stripComments',
  'stripDeclaration',
  'soapHeader',
  'editValue',
  'editElement',
  'logFilter',
])('%s without its brackets says to call it', (name) => {
  const { code, message } = thrownBy(() => filterXml('<r/>', compose(staxkit[name], compact())));
  expect(code).toBe('invalid-argument');
  expect(message).toContain('has to be called first');
});

test.each([
  [() => staxkit.skipElement("/w[r/a='2']"), '<w><r><a>1</a></r></w>'],
  [() => editValue('/w', (value) => `${value}!`), '<w>1!</w>'],
  [() => editElement('/w', (element) => element.append('!')), '<w><r><a>1</a></r>!</w>'],
])('a later stage gets the end tags that the end of the document has added (%#)', (later, expected) => {
  for (const copy of [copyAll, (reader, writer) => compact().filter(reader, writer)]) {
    const enclose = (reader, writer) => {
      writer.writeStartElement('w');
      copy(reader, writer);
    };
    expect(filterXml('<r><a>1</a></r>', compose(enclose, later()))).toBe(expected);
  }
});

test('the blanks around a root are text once a function has put an element around them', () => {
  const enclose = (reader, writer) => {
    writer.writeStartElement('w');
    copyAll(reader, writer);
  };
  const lengths = editValue('/w/text()', (text) => String(text.length));
  expect(filterXml('<!--a--> <r/>  <!--b-->', compose(enclose, lengths))).toBe(
    '<w><!--a-->1<r/>2<!--b--></w>',
  );
});

test('an element is removed whole if the function before has written into it', () => {
  const renumber = (reader, writer) => {
    for (const type of reader)
      if (type === CHARACTERS) writer.writeCharacters('2');
      else writer.copyEventFromReader(reader);
  };
  const rest = '<b/>'.repeat(20);
  const filter = compose(renumber, staxkit.skipElement('//a'));
  expect(logOfChunks(['<r>', `<a>1${rest}</a>${rest}`, '</r>'], filter).text).toBe(`<r>${rest}</r>`);
  expect(staxkit.filterXml(['<r>', `<a>1${rest}</a>${rest}`, '</r>'], filter)).toBe(`<r>${rest}</r>`);
});

test('a later function reads a mask as it is written, without a character that XML forbids', () => {
  const values = [];
  const look = (reader, writer) => {
    for (const type of reader) {
      if (type === START_ELEMENT) values.push(reader.getAttributeValue(0));
      if (type === CHARACTERS) values.push(reader.getText());
      writer.copyEventFromReader(reader);
    }
  };
  const filter = compose(anonymize(['/r', '/r/@k'], { mask: () => 'a\0' }), look);
  expect(staxkit.filterForLog('<r k="1">2</r>', filter).text).toBe('<r k="a\ufffd">a\ufffd</r>');
  expect(values).toEqual(['a\ufffd', 'a\ufffd']);
});
