import { createValidationProcessor, dtdValidator } from 'staxkit';
import { expect, test, vi } from 'vitest';
import { cut } from '../support/reading.js';

const dtd = '<!ELEMENT r (a*)><!ELEMENT a EMPTY>';

function validate(xml, validator = dtdValidator({ dtd }), options = undefined) {
  const processor = createValidationProcessor(validator, options);
  for (const chunk of cut(xml, [3])) processor.payload(chunk);
  return processor.close();
}

test('a valid input has no problems', () => {
  expect(validate('<r><a/></r>')).toEqual({ valid: true, problems: [] });
});

test("problems go to the result and to the validator's onInvalid, up to maxProblems", () => {
  const onInvalid = vi.fn();
  const { valid, problems } = validate(`<r>${'<a>x</a>'.repeat(9)}</r>`, dtdValidator({ dtd, onInvalid }), {
    maxProblems: 4,
  });
  expect(valid).toBe(false);
  expect(problems.map(({ code, path }) => `${code} ${path}`)).toEqual(Array(4).fill('unexpected-text /r/a'));
  expect(onInvalid).toHaveBeenCalledTimes(4);
});

test('broken XML is an error that has a position and quotes nothing', () => {
  const { valid, error } = validate('<r>&zq9;</r>');
  expect([valid, error.code, error.line]).toEqual([false, 'undeclared-entity', 1]);
  expect(error.message).not.toContain('zq9');
  expect(validate('').valid).toBe(false);
});

test('a validator that throws makes the input not valid', () => {
  const { valid, error } = validate('<r/>', { start: () => ({ event: () => JSON.parse('zq9') }) });
  expect([valid, error.reason]).toEqual([false, 'The validator threw an error']);
});
