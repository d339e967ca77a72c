// Runs the W3C suite and prints the table. It exits with 1 if a case fails that is not a listed exception.
import { hasSimd } from 'staxkit';
import { type Case, loadCases } from './cases.js';
import { type Check, ROWS } from './checks.js';
import { EXCEPTIONS } from './exceptions.js';

const EXPECTED_COUNTS = { valid: 812, invalid: 242, 'not-wf': 1186 };

if (!hasSimd()) throw new Error('The kernel does not run here, so its rows would prove nothing');

const cases = loadCases();
const failures = new Map<string, string>();
const errors = Object.entries(EXPECTED_COUNTS)
  .filter(([type, count]) => cases.filter((testCase) => testCase.type === type).length !== count)
  .map(([type, count]) => `The suite should have ${count} cases of type ${type}`);

function attempt(check: Check, testCase: Case): string | undefined {
  try {
    return check(testCase);
  } catch (error) {
    return `threw ${(error as Error).stack}`;
  }
}

console.log(
  `| ${'Check'.padEnd(42)} | Cases | staxkit | saxes engine |\n| ${'-'.repeat(42)} | ----: | ------: | -----------: |`,
);
for (const { title, applies, ours, saxes } of ROWS) {
  const chosen = cases.filter(applies);
  let passed = 0;
  for (const testCase of chosen) {
    const problem = attempt(ours, testCase);
    if (problem === undefined) passed++;
    else if (!failures.has(testCase.id))
      failures.set(testCase.id, `${testCase.id} (${testCase.type}), ${title}: ${problem}`);
  }
  const theirs =
    saxes === undefined ? '' : chosen.filter((testCase) => attempt(saxes, testCase) === undefined).length;
  console.log(
    `| ${title.padEnd(42)} | ${String(chosen.length).padStart(5)} | ${String(passed).padStart(7)} | ${String(theirs).padStart(12)} |`,
  );
}

for (const [id, failure] of failures) if (!(id in EXCEPTIONS)) errors.push(failure);
for (const [id, clause] of Object.entries(EXCEPTIONS)) {
  if (failures.has(id)) console.log(`\nException ${id}: ${clause}`);
  else errors.push(`${id} passes, and must be taken off the list of exceptions`);
}
for (const error of errors) console.error(error);
console.log(`\nconformance: ${cases.length - failures.size} passed, ${errors.length} failed`);
process.exitCode = errors.length === 0 ? 0 : 1;
