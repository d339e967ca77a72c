/** Tries each part of the core, and lists what goes wrong. It is sent to a browser as text, so it uses nothing outside itself. */
export async function checkCore(staxkit) {
  const {
    anonymize,
    compose,
    createReader,
    createWriter,
    dtdValidator,
    filterForLog,
    filterStream,
    filterXml,
    maxTextLength,
    selectElements,
  } = staxkit;
  const failures = [];
  const check = (what, actual, expected) =>
    actual === expected || failures.push(`${what}: ${String(actual).slice(0, 200)}`);
  const pin = anonymize('//pin');
  const rows = (secret) =>
    `<r xmlns:p="u">${`<p:a k="é">語 &amp; 🌱</p:a><pin>${secret}</pin>`.repeat(3000)}</r>`;
  const textOf = (input, options) => {
    const reader = createReader(input, options);
    reader.nextTag();
    return reader.getElementText();
  };

  check('filter', filterXml(rows('7351'), pin), rows('[*****]'));
  check(
    'stream',
    await new Response(new Blob([rows('7351')]).stream().pipeThrough(filterStream(pin))).text(),
    rows('[*****]'),
  );
  check(
    'inner XML',
    filterXml('<a>&lt;pin>7351&lt;/pin>x</a>', compose(pin, maxTextLength(12))),
    '<a>&lt;pin&gt;[*****]...[TRUNCATED BY 7]</a>',
  );
  check('broken input', filterForLog('<pin>73\ud800<', pin).status, 'malformed');
  check('long text', textOf(`<a>\ufeff${'é'.repeat(50_000)}</a>`), `\ufeff${'é'.repeat(50_000)}`);
  check(
    'encoding',
    textOf(Uint8Array.of(60, 97, 62, 0x83, 0x5d, 60, 47, 97, 62), { encoding: 'Shift_JIS' }),
    'ゾ',
  );
  check(
    'DTD',
    textOf('<!DOCTYPE a [<!ELEMENT a ANY><!ENTITY e "x">]><a>&e;</a>', { validator: dtdValidator() }),
    'x',
  );

  let count = 0;
  for await (const element of selectElements(new Blob([rows('1')]), '/r/a'))
    count += element.text === '語 & 🌱' ? 1 : 0;
  check('records', count, 3000);

  const writer = createWriter();
  writer.writeStartElement('a', 'urn:1');
  writer.writeBinary(Uint8Array.of(1, 2, 3));
  check('writer', writer.toString(), '<a xmlns="urn:1">AQID</a>');
  return failures;
}
