// The documents of the tests, and more that are like messages: indented, with keys, secrets and inner XML.
import fc from 'fast-check';
import { anyBytes, damaged } from '../../test/support/documents.js';
import { utf8 } from '../../test/support/reading.js';

export { chunkSizes } from '../../test/support/documents.js';

const of = (...values) => fc.constantFrom(...values);
const joined = (part, maxLength) => fc.array(part, { maxLength }).map((parts) => parts.join(''));

const leaf = of(
  '<pin>7351</pin>',
  '<pin> </pin>',
  '<pin k="1"/>',
  '<b>xyz</b>',
  '<b>other</b >',
  '<b></b>',
  '<c k="pin" id="4111111111111111">a text of some length</c>',
  "<c\n  k='a\tb'\n  id='>'>two\r\nlines > one</c>",
  '<c>card 4111111111111111, é</c>',
  '<c>41111111<!--x-->11111111</c>',
  '<c>&lt;a>&lt;pin>1&lt;/pin>&lt;b>xyz&lt;/b>&lt;/a></c>',
  '<c><![CDATA[<a><pin>1</pin></a>]]> </c>',
  '<c>&lt;pin>broken</c>',
  '<c k="&lt;pin>1&lt;/pin>">%3Cpin%3E1</c>',
  '<key>Password</key><string>7351</string>',
  '<p:a xmlns:p="urn:1"><p:pin p:k="1">2</p:pin></p:a>',
  '<a xml:space="preserve"> <b/> </a>',
  '<!-- a comment\nof two lines -->',
  '<!--c-->',
  '<?pi data?>',
  'loose text',
);
const gap = of('', '\n  ', '\n  ', '\r\n\t');

function content(depth) {
  const inner = depth === 0 ? [] : [content(depth - 1).map((xml) => `<a>${xml}</a>`)];
  const parts = fc.tuple(gap, fc.oneof(leaf, ...inner)).map((pair) => pair.join(''));
  return fc.tuple(joined(parts, 5), gap).map((pair) => pair.join(''));
}

const SOAP = 'http://schemas.xmlsoap.org/soap/envelope/';
const messages = fc.oneof(
  fc
    .tuple(of('', '<?xml version="1.0"?>\n', '<?xml version="1.1"?>', '<!DOCTYPE r SYSTEM "r">'), content(2))
    .map(([prolog, xml]) => `${prolog}<r>${xml}</r>\n`),
  fc
    .tuple(content(1), content(1))
    .map(
      ([a, b]) => `<s:Envelope xmlns:s="${SOAP}"><s:Header>${a}</s:Header><s:Body>${b}</s:Body></s:Envelope>`,
    ),
);

/** Longer than a batch, and than the look-ahead of a layout. */
const long = fc
  .tuple(content(2), content(1), fc.integer({ min: 20_000, max: 200_000 }))
  .map(([row, end, size]) => `<r><a>${row.repeat(Math.ceil(size / (row.length + 20)))}${end}</a></r>`);

export const inputs = fc.oneof(
  { weight: 100, arbitrary: anyBytes },
  { weight: 100, arbitrary: messages.map(utf8) },
  { weight: 20, arbitrary: damaged(messages) },
  { weight: 10, arbitrary: fc.tuple(messages, messages).map((two) => utf8(two.join(''))) },
  { weight: 1, arbitrary: long.map(utf8) },
);
