// The targets for XML Schema. Any error but our own is a fault.
import assert from 'node:assert';
import { chunk, mutate } from './random.js';
import {
  editMarkup,
  INSTANCE,
  PATTERN_WORDS,
  PATTERNS,
  SCHEMA,
  SCHEMA_VALUES,
  VALUES,
} from './schema-seeds.js';

export function createSchemaTargets({ createReader, xsdValidator, XMLStreamError }) {
  /** A function from a document to its problems, unless the schema is refused. */
  async function compile(schema, at) {
    let problems;
    const onInvalid = ({ message, path }) => problems.push(`${path}: ${message}`);
    const validator = await xsdValidator(schema, { at, onInvalid }).catch((error) => {
      if (!['invalid-schema', 'schema-limit'].includes(error.code) || error.line === 0) throw error;
    });
    return (
      validator &&
      ((input) => {
        problems = [];
        try {
          for (const reader = createReader(input, { validator }); reader.hasNext();) reader.next();
        } catch (error) {
          if (!(error instanceof XMLStreamError) || error.line === 0) throw error;
          problems.push(error.message);
        }
        return problems;
      })
    );
  }

  function edit(random, xml, values) {
    for (let edits = random.below(3); edits > 0; edits--) xml = editMarkup(random, xml, values);
    return random.oneIn(8) ? mutate(random, xml, values, [xml]) : Buffer.from(xml);
  }

  return {
    async schemas(random, note) {
      const check = await compile(
        note(edit(random, SCHEMA, SCHEMA_VALUES)),
        note(random.pick([undefined, undefined, '/*/*', '//price'])),
      );
      if (check === undefined) return;
      const bytes = note(edit(random, INSTANCE, VALUES));
      assert.deepStrictEqual(check(chunk(random, bytes)), check(bytes), 'The chunks make a difference');
    },

    async patterns(random, note) {
      const escape = (bytes) =>
        bytes.toString().replace(/[^ -~\u00a0-\ufffd]|["&<]/g, (found) => (found < '\ud800' ? '_' : found));
      const source = note(
        escape(mutate(random, random.pick(PATTERNS), PATTERN_WORDS, PATTERNS).subarray(0, 400)),
      );
      const schemaFor = (pattern) =>
        `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="v"><simpleType><restriction base="string"><pattern value="${pattern}"/></restriction></simpleType></element></schema>`;
      const check = await compile(schemaFor(source));
      const twice = check && (await compile(schemaFor(`(${source})_(${source})`)));
      if (twice === undefined) return;
      const text = note(
        escape(
          mutate(random, random.pick(['A-1', 'abab', 'xy ', 'a', '']), ['a', 'b', 'é'], VALUES).subarray(
            0,
            200,
          ),
        ),
      ).replaceAll('>', '');
      if (check(`<v>${text}</v>`).length === 0)
        assert.deepStrictEqual(twice(`<v>${text}_${text}</v>`), [], 'What matches once does not match twice');
    },
  };
}
