// Generated documents: well-formed ones in many spellings, and damaged ones.
import fc from 'fast-check';
import { utf8 } from './reading.js';

const of = (...values) => fc.constantFrom(...values);
const joined = (part, maxLength) => fc.array(part, { maxLength }).map((parts) => parts.join(''));

const LETTERS = [
  'a',
  'xyz',
  ' ',
  '0',
  'ø',
  'ž',
  '語',
  '🌱',
  '\ufffd',
  '\x7f',
  '\x85',
  '\n',
  '\t',
  '\r',
  '\r\n',
  ';',
  '=',
  'a long run of plain text, longer than a vector',
];
const REFERENCES = [
  '&amp;',
  '&lt;',
  '&gt;',
  '&quot;',
  '&apos;',
  '&#65;',
  '&#x1F331;',
  '&#13;',
  '&#10;',
  '&#9;',
  '&#0000000000232;',
];

const name = of(
  'a',
  'b',
  'c',
  'pin',
  'é',
  '名',
  'x-1.y',
  'exactly_16_bytes',
  'aNameThatIsLongerThanThirtyTwoBytes',
  'p:a',
  'q:b',
  'p:pin',
);
const blank = of(' ', '\n', '\t ', '\r\n');
const maybeBlank = of('', '', '', ' ', '\n');
const text = joined(of(...LETTERS, ...REFERENCES, ']', ']]', ' >', '"', "'", '-', '?'), 6);
const cdata = joined(of(...LETTERS, '<', '&', '&amp;', ']', ' >', '<a>'), 5).map(
  (body) => `<![CDATA[${body}]]>`,
);
const comment = joined(of(...LETTERS, '<', '&', '- ', '>'), 4).map((body) => `<!--${body}-->`);
const instruction = joined(of(...LETTERS, '<', '&', '? ', '>'), 4).map((body) =>
  body === '' ? '<?pi?>' : `<?pi ${body}?>`,
);

const attributes = fc
  .uniqueArray(
    fc.oneof(
      {
        weight: 3,
        arbitrary: fc.tuple(
          of('id', 'k', 'pin', 'p:k', 'q:v', 'xml:lang', 'ü'),
          joined(of(...LETTERS, ...REFERENCES, '>', '/>', ']]>'), 4),
        ),
      },
      fc.tuple(of('xmlns', 'xmlns:p', 'xmlns:r'), of('urn:1', 'urn:2', 'urn:a&amp;b')),
    ),
    { selector: ([key]) => key, maxLength: 4 },
  )
  .chain((pairs) =>
    fc.tuple(
      ...pairs.map(([key, value]) =>
        fc
          .tuple(blank, maybeBlank, of('"', "'"))
          .map(([before, gap, quote]) => `${before}${key}${gap}=${gap}${quote}${value}${quote}`),
      ),
    ),
  )
  .map((parts) => parts.join(''));

function elementOf(content, extra = '') {
  return fc
    .tuple(name, extra === '' ? attributes : fc.constant(extra), maybeBlank, content, fc.boolean())
    .map(([tag, pairs, gap, inside, short]) =>
      inside === '' && short ? `<${tag}${pairs}${gap}/>` : `<${tag}${pairs}${gap}>${inside}</${tag}${gap}>`,
    );
}

function contentOf(depth, extras = []) {
  const parts = [text, text, blank, cdata, comment, instruction, ...extras];
  if (depth > 0) parts.push({ weight: 6, arbitrary: elementOf(contentOf(depth - 1, extras)) });
  return joined(fc.oneof(...parts), 4);
}

const misc = joined(fc.oneof(blank, comment, instruction), 2);
const declaration = of(
  '',
  '<?xml version="1.0"?>',
  "<?xml version='1.0' encoding='utf-8' standalone='yes' ?>",
);
const ROOT_DECLARATIONS = ' xmlns:p="urn:p" xmlns:q="urn:q"';

/** A well-formed document without a DOCTYPE, as a string. */
export const documents = fc
  .tuple(declaration, misc, elementOf(contentOf(3), ROOT_DECLARATIONS), misc)
  .map((parts) => parts.join(''));

const DOCTYPE = `<!DOCTYPE a [<!-- ] > ' --><?pi ]>?>
  <!ENTITY empty ""><!ENTITY word "wörd"><!ENTITY both "&word;<b k='&word;'>in&#38;#60;</b>&empty;tail">
  <!ATTLIST b given CDATA "by &word;" id NMTOKENS #IMPLIED>]>`;

/** A well-formed document with entities and default attributes. */
export const documentsWithDtd = fc
  .tuple(
    declaration,
    elementOf(
      contentOf(2, [{ weight: 4, arbitrary: of('&empty;', '&word;', '&both;', '<c k="&word; x"/>') }]),
      ROOT_DECLARATIONS,
    ),
    misc,
  )
  .map(([start, root, end]) => `${start}${DOCTYPE}${root}${end}`);

const JUNK = [
  ...'<>&"\'/=!?-[];: \r\0\x01',
  ']]>',
  '--',
  '&#0;',
  '&nope;',
  '</a>',
  '<a>',
  '<!',
  '<?xml ',
  ' id="1"',
  ' z:k="1"',
  '\ufffe',
  '\ufeff',
].map(utf8);
const BAD_BYTES = [
  [0x80],
  [0xc3],
  [0xc0, 0x80],
  [0xe2, 0x82],
  [0xe0, 0x80, 0x80],
  [0xed, 0xa0, 0x80],
  [0xf4, 0x90, 0x80, 0x80],
  [0xf5],
  [0xff],
];

/** The document's bytes with a few inserted or removed, or with its end cut off. Some are still well-formed. */
export function damaged(arbitrary) {
  const edit = fc.record({
    at: fc.nat(),
    remove: of(0, 0, 0, 1, 2, 1e6),
    insert: of([], ...JUNK, ...BAD_BYTES),
  });
  return fc.tuple(arbitrary, fc.array(edit, { minLength: 1, maxLength: 2 })).map(([xml, edits]) => {
    const bytes = [...utf8(xml)];
    for (const { at, remove, insert } of edits) bytes.splice(at % (bytes.length + 1), remove, ...insert);
    return Uint8Array.from(bytes);
  });
}

/** The bytes of any document, whole or damaged. */
export const anyBytes = fc.oneof(
  documents.map(utf8),
  damaged(documents),
  documentsWithDtd.map(utf8),
  damaged(documentsWithDtd),
);

export const chunkSizes = fc.array(
  fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 120 })),
  { minLength: 1, maxLength: 6 },
);
