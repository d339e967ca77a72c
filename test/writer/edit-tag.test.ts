import {
  createReader,
  createWriter,
  EventType,
  filterStream,
  filterXml,
  compose,
  stripComments,
} from 'staxkit';
import { expect, test } from 'vitest';

const code = (code) => expect.objectContaining({ code });
const onEachA = (change) => (reader, writer) => {
  for (const type of reader) {
    writer.copyEventFromReader(reader);
    if (type === EventType.START_ELEMENT && reader.getLocalName() === 'a') change(writer);
  }
};

test.each([
  [
    `<a\r\n k = '1' j="&#65; k='2'"/>`,
    (w) => w.setAttribute('k', `<'">`),
    `<a\r\n k = '&lt;&apos;"&gt;' j="&#65; k='2'"/>`,
  ],
  [`<a j=" k='2'" />`, (w) => w.setAttribute('k', '1'), `<a j=" k='2'" k="1" />`],
  [`<a k='1'\n   j='2'\n>x</a>`, (w) => w.removeAttribute('j'), `<a k='1'\n>x</a>`],
  [`<a p:k='1'/>`, (w) => w.removeAttribute('k'), `<a p:k='1'/>`],
  [`<a p:k='1' k='1'/>`, (w) => w.setAttribute('k', '2', 'urn:p'), `<a p:k='2' k='1'/>`],
  [`<a p:k='1' k='1'/>`, (w) => w.removeAttribute('k', 'urn:p'), `<a k='1'/>`],
  [`<a xmlns:q="urn:p" p:k='1'/>`, (w) => w.setAttribute('q:k', '2'), `<a xmlns:q="urn:p" p:k='2'/>`],
  [`<a/>`, (w) => w.setAttribute('x:k', '2', 'urn:x'), `<a xmlns:x="urn:x" x:k="2"/>`],
  [`<a p:k='1'/>`, (w) => (w.removeAttribute('p:k'), w.writeAttribute('p:k', '2')), `<a p:k="2"/>`],
])('a copied tag keeps all else: %j', (before, change, after) => {
  const inRoot = (xml) => `<r xmlns:p="urn:p">t${xml}${xml}</r>`;
  expect(filterXml(inRoot(before), onEachA(change))).toBe(inRoot(after));
  expect(filterXml(inRoot(before), compose(onEachA(change), stripComments()))).toBe(inRoot(after));
});

test('a tag that was written is changed too, and a refused value leaves it as it was', () => {
  const writer = createWriter();
  writer.writeStartElement('a');
  writer.setAttribute('k', '1');
  writer.setAttribute('j', '1');
  writer.setAttribute('k', '2');
  expect(() => writer.setAttribute('k', '\0')).toThrow(code('invalid-character'));
  expect(() => writer.setAttribute('k', 3)).toThrow(code('invalid-argument'));
  expect(() => writer.removeAttribute('xmlns:p')).toThrow(code('invalid-argument'));
  expect(writer.toString()).toBe('<a k="2" j="1"/>');
  writer.writeCharacters('x');
  expect(() => writer.removeAttribute('k')).toThrow(code('wrong-state'));
});

test('a tag can still be changed after drain()', async () => {
  let text = '';
  const writer = createWriter({ sink: (bytes) => void (text += Buffer.from(bytes)) });
  writer.writeStartElement('a');
  writer.setAttribute('k', '1');
  await writer.drain();
  writer.setAttribute('j', '2');
  writer.setAttribute('k', '2');
  writer.close();
  expect(text).toBe('<a k="2" j="2"/>');
});

test('a new value is spelled for the encoding', () => {
  const reader = createReader('<a k="1"/>');
  const writer = createWriter({ encoding: 'US-ASCII' });
  onEachA((w) => w.setAttribute('k', 'é'))(reader, writer);
  expect(writer.toString()).toBe('<a k="&#233;"/>');
});

test('a tag can be changed though a chunk has ended after it', async () => {
  const filter = (reader, writer) => {
    for (const type of reader) {
      if (type === EventType.CHARACTERS) writer.setAttribute('n', String(reader.getTextLength()));
      writer.copyEventFromReader(reader);
    }
  };
  for (const each of [filter, compose(filter, stripComments())]) {
    const stream = ReadableStream.from(['<r><a n="0">', 'ab', 'c</a></r>']).pipeThrough(filterStream(each));
    expect(await new Response(stream).text()).toBe('<r><a n="3">abc</a></r>');
  }
});

test('xml:space that is changed to preserve stops the indenting', () => {
  const writer = createWriter({ indent: 2 });
  writer.writeStartElement('a');
  writer.writeAttribute('xml:space', 'default');
  writer.setAttribute('xml:space', 'preserve');
  writer.writeEmptyElement('b');
  writer.close();
  expect(writer.toString()).toBe('<a xml:space="preserve"><b/></a>');
});

test.each([undefined, 'urn:a'])(
  'writeTextElement writes nothing if its text is illegal, in the namespace %s',
  (uri) => {
    const writer = createWriter();
    writer.writeStartElement('r');
    expect(() => writer.writeTextElement('a', 'x\0', uri)).toThrow(code('invalid-character'));
    writer.writeTextElement('b', '1');
    expect(writer.toString()).toBe('<r><b>1</b></r>');
  },
);
