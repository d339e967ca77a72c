// Runs in a project that has installed the package, and nothing else.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';

let kernels = 0;
WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
  construct(Instance, args) {
    if (args[1]?.names?.intern !== undefined) kernels++;
    return new Instance(...args);
  },
});

const require = createRequire(import.meta.url);
const ENTRIES = [
  'staxkit',
  'staxkit/node',
  'staxkit/logging',
  'staxkit/xsd',
  'staxkit/saxes',
  'staxkit/objects',
  'staxkit/html-entities',
];
const imported = await Promise.all(ENTRIES.map((entry) => import(entry)));
const required = ENTRIES.map(require);
const [XML, MASKED] = ['<a><pin>7351</pin></a>', '<a><pin>[*****]</pin></a>'];

imported.forEach((entry, i) => assert.deepEqual(Object.keys(entry).sort(), Object.keys(required[i]).sort()));

for (const [maker] of [imported, required]) {
  const filter = maker.anonymize('//pin');
  for (const [core, node, logging, xsd, saxes] of [imported, required]) {
    assert.equal(core.filterXml(XML, filter), MASKED);
    assert.equal(await text(Readable.from([XML]).pipe(node.filterTransform(filter))), MASKED);
    assert.equal(logging.xmlSerializer(filter)(XML), MASKED);
    await assert.rejects(
      xsd.xsdValidator('<schema/>'),
      (error) => error instanceof maker.XMLStreamError && error.code === 'invalid-schema',
    );

    const [reader, writer] = [saxes.createSaxesReader(), core.createWriter()];
    reader.feedInput(XML);
    reader.endOfInput();
    filter.filter(reader, writer);
    assert.equal(writer.toString(), MASKED);
  }
}
for (const [{ x }, { parseXml, stringifyXml }] of [
  [imported[5], required[5]],
  [required[5], imported[5]],
]) {
  const Account = x.root('a', x.object({ pin: x.int }));
  assert.deepEqual(parseXml(XML, Account), { pin: 7351 });
  assert.equal(stringifyXml({ pin: 7351 }, Account), XML);
}
assert.equal(kernels, 1);

for (const entries of [imported, required]) assert.equal(entries.at(-1).htmlEntities('eacute'), 'é');

const isLoaded = (name) => Object.keys(require.cache).some((file) => file.split(/[\\/]/).includes(name));
const [{ filterXml, compose }] = imported;
const korean = '<?xml version="1.0" encoding="cp949"?><a>\x8c\x63</a>';
// A string is decoded already, so it needs no table.
filterXml(korean, compose());
assert.deepEqual([isLoaded('iconv-lite'), isLoaded('entities')], [false, false]);
assert.match(filterXml(Buffer.from(korean, 'latin1'), compose()), /<a>똠</);
console.log('ok');
