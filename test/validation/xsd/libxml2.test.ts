import { XmlDocument, XmlValidateError, XsdValidator } from 'libxml2-wasm';
import { expect, onTestFinished, test } from 'vitest';
import { randomFor } from '../../../fuzz/random.js';
import { editMarkup, INSTANCE, SCHEMA, VALUES } from '../../../fuzz/schema-seeds.js';
import { checker } from '../../support/schemas.js';

const SEED = Number(process.env.STAXKIT_SEED ?? 1);
const RUNS = 10 * Number(process.env.STAXKIT_RUNS ?? 200);

test('mutations of a valid document get the verdict that libxml2 gives', async () => {
  const source = XmlDocument.fromString(SCHEMA);
  const oracle = XsdValidator.fromDoc(source);
  onTestFinished(() => [oracle, source].forEach((each) => each.dispose()));
  const isValid = (xml) => {
    const document = XmlDocument.fromString(xml);
    try {
      oracle.validate(document);
      return true;
    } catch (error) {
      if (error instanceof XmlValidateError) return false;
      throw error;
    } finally {
      document.dispose();
    }
  };
  const check = await checker(SCHEMA);
  const stillValid = new Set();
  const invalid = new Set();
  for (let number = 0; number < RUNS; number++) {
    const random = randomFor(SEED, number);
    let xml = INSTANCE;
    for (let edits = 1 + random.below(2); edits > 0; edits--) xml = editMarkup(random, xml, VALUES);
    const problems = check(xml);
    expect(problems.length === 0, `${xml}\n${problems}`).toBe(isValid(xml));
    (problems.length === 0 ? stillValid : invalid).add(xml);
  }
  expect(Math.min(stillValid.size, invalid.size)).toBeGreaterThan(50);
});
