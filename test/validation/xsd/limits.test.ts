import { expect, test } from 'vitest';
import { HOSTILE_SCHEMAS } from '../../support/hostile-schemas.js';
import { refusal, schema } from '../../support/schemas.js';

test.each(HOSTILE_SCHEMAS)(
  'a schema with $name is compiled, or refused by the limit $limit',
  async ({ make, limit }) => {
    const error = await refusal(make());
    if (limit === undefined) expect(error).toBeUndefined();
    else
      expect(error).toMatchObject({
        code: 'schema-limit',
        reason: expect.stringContaining(`"${limit}"`),
        line: 1,
      });
  },
);

test('includes without end are refused', async () => {
  let count = 0;
  const resolve = () => schema(`<include schemaLocation="${count++}.xsd"/>`);
  expect((await refusal(resolve(), { resolve })).reason).toContain('more than 2000 schemas');
});
