// The target for staxkit/objects: mutated documents, read with and without a shape, and then written.
import assert from 'node:assert';
import { chunk, mutate } from './random.js';
import * as seeds from './seeds.js';

const RECORDS = [
  '<r xmlns:p="v" xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><a k="1"><n>2</n><p:n/><s i:nil="true"/>' +
    '<w><l>1.5</l><l>-3</l></w><a><n>4</n><c>true</c>t</a></a><a><p:n>5</p:n><e>x<b p:k="y"/></e><d>AQ==</d></a></r>',
  '<!DOCTYPE r [<!ENTITY e "<n>7</n>"><!ATTLIST a k CDATA "8">]><r><a>&e;<s><![CDATA[<]]><!--c-->&amp;</s></a></r>',
];
const WORDS = [
  ...seeds.XML_WORDS,
  '<n>1</n>',
  '<p:n>x</p:n>',
  '<p:a>',
  '<a>',
  '</a>',
  '<__proto__/>',
  ' i:nil="1"',
];
const LIMITS = { entityExpansionThreshold: 100_000, maxEntityExpansion: 5 };

export function objectsTarget({ parseXml, selectObjectsSync, stringifyXml, x, XMLStreamError }) {
  const Record = x.object({
    k: x.attribute(x.int).default(0),
    n: x.int,
    s: x.string.nullable().optional(),
    l: x.list(x.double, { wrapper: 'w' }),
    a: x.list(x.lazy(() => Record)),
    either: x.choice({ c: x.boolean, d: x.binary }).optional(),
    e: x.element.optional(),
    text: x.text(),
  });

  /** The values and the errors, in their order. Any error but our own is a fault. */
  function transcript(read) {
    const lines = [];
    const noteError = (error) => {
      if (!(error instanceof XMLStreamError) || error.line === 0) throw error;
      lines.push(`${error.message} at ${error.offset}`);
    };
    try {
      for (const value of read(noteError)) lines.push({ value, json: JSON.stringify(value) });
    } catch (error) {
      noteError(error);
    }
    return lines;
  }

  function compareReads(random, bytes, read) {
    const comparable = (lines) => lines.map((line) => line.json ?? line);
    const whole = transcript((onInvalid) => read(bytes, onInvalid));
    const inChunks = transcript((onInvalid) => read(chunk(random, bytes), onInvalid));
    assert.deepStrictEqual(comparable(inChunks), comparable(whole), 'The chunks make a difference');
    return whole.filter((line) => line.json !== undefined);
  }

  return (random, note) => {
    const { oneIn, pick } = random;
    const bytes = note(mutate(random, pick(oneIn(3) ? seeds.DOCUMENTS : RECORDS), WORDS, RECORDS));
    const options = note({ limits: LIMITS, replaceEntities: !oneIn(6), textPieceSize: pick([undefined, 3]) });
    // XML 1.1 can write every character that was read.
    const layout = note({ declaration: { version: '1.1' }, indent: pick([undefined, 1]) });
    const [path, strict] = note([pick(['/r/a', '//a', '//*[n]']), oneIn(3)]);

    for (const { value } of compareReads(random, bytes, (input) => [parseXml(input, options)]))
      assert.deepStrictEqual(parseXml(stringifyXml(value, layout)), value, 'Writing changes the value');

    const select = (input, onInvalid) =>
      selectObjectsSync(input, path, Record, { ...options, strict, onInvalid });
    for (const { value, json } of compareReads(random, bytes, select)) {
      // A tree may need its DOCTYPE, gains the declarations around it, and is laid out.
      if (json.includes('"e":{')) continue;
      const again = parseXml(stringifyXml(value, x.root('a', Record), layout), Record, { strict: true });
      assert.deepStrictEqual(again, value, 'Writing by the shape changes the value');
    }
  };
}
