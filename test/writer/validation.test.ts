import { createReader, createWriter, dtdValidator, anonymize } from 'staxkit';
import { xsdValidator } from 'staxkit/xsd';
import { expect, test } from 'vitest';
import { thrownBy } from '../support/reading.js';
import { root, schema } from '../support/schemas.js';

const XSD = schema(
  root('<sequence><element name="n" type="xs:int" maxOccurs="unbounded"/></sequence><attribute name="a"/>'),
);
const validator = await xsdValidator(XSD);

function writeNumbers(writer, values) {
  writer.writeStartElement('r');
  writer.writeAttribute('a', 'é');
  for (const value of values) {
    writer.writeStartElement('n');
    writer.writeCharacters(String(value));
    writer.writeEndElement();
  }
  return writer;
}

test.each([{}, { indent: 2 }, { encoding: 'UTF-16' }, { encoding: 'windows-1252' }])(
  'valid output is what it is without a validator (%j)',
  (options) => {
    const outputs = [undefined, validator].map((validator) => {
      const chunks = [];
      const [kept, sent] = [undefined, (chunk) => chunks.push(chunk)].map((sink) => {
        const writer = createWriter({ ...options, validator, sink });
        writer.writeStartDocument();
        return writeNumbers(writer, Array(9000).keys());
      });
      const unclosed = kept.toString();
      kept.close();
      sent.close();
      expect(chunks.length).toBeLessThan(10);
      return [
        unclosed,
        ...[kept.toBytes(), Buffer.concat(chunks)].map((bytes) => Buffer.from(bytes).toString('latin1')),
      ];
    });
    expect(outputs[1]).toEqual(outputs[0]);
  },
);

test('a problem is thrown by the next end tag, with its place in the output, and nothing invalid is sent', () => {
  const chunks = [];
  const writer = createWriter({ validator, sink: (chunk) => chunks.push(chunk) });
  expect(thrownBy(() => writeNumbers(writer, [1, 'x']))).toMatchObject({
    code: 'schema-violation',
    path: '/r/n',
    column: 18,
  });
  expect(thrownBy(() => writer.close()).code).toBe('schema-violation');
  expect(chunks).toEqual([]);
});

test('the elements that close() ends are validated, and the result stays refused', () => {
  const writer = writeNumbers(createWriter({ validator }), []);
  expect(() => writer.close()).toThrow('"r" ends too early');
  expect(() => writer.toString()).toThrow('"r" ends too early');
});

test('copied events and raw text are validated too', () => {
  const copier = createWriter({ validator });
  expect(() => {
    anonymize('//n').filter(createReader('<r><n>1</n></r>'), copier);
    copier.close();
  }).toThrow('xs:int');
  const raw = writeNumbers(createWriter({ validator }), [1]);
  raw.writeRaw('<m/>');
  expect(() => raw.flush()).toThrow('"m" is not allowed here');
});

test('with onInvalid, all is written', async () => {
  const columns = [];
  const writer = createWriter({
    validator: await xsdValidator(XSD, { onInvalid: ({ column }) => columns.push(column) }),
  });
  writeNumbers(writer, ['x', 'y']).close();
  expect([writer.toString(), columns]).toEqual(['<r a="é"><n>x</n><n>y</n></r>', [10, 18]]);
});

test('any validator will do, and nothing else', () => {
  const writer = createWriter({ validator: dtdValidator({ dtd: '<!ELEMENT r EMPTY>' }) });
  writer.writeEmptyElement('x');
  expect(thrownBy(() => writer.close()).code).toBe('undeclared-element');
  expect(thrownBy(() => createWriter({ validator: {} })).code).toBe('invalid-option');
});
