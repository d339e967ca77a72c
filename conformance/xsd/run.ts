// npm run conformance:xsd -- FOLDER: runs a checkout of w3c/xsdtests, and prints the table. It exits with 1 if a case
// is missed that is not listed in misses.ts, or if one that is listed passes.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createReader, EventType, type Validator, XMLStreamError } from 'staxkit';
import { fileResolver, loadSchema } from 'staxkit/node';
import { xsdValidator } from 'staxkit/xsd';
import { type Case, loadGroups } from './cases.js';
import { MISSES } from './misses.js';

const NO_SCHEMA = '<schema xmlns="http://www.w3.org/2001/XMLSchema"/>';
const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

const [folder] = process.argv.slice(2);
if (folder === undefined || !existsSync(resolve(folder, 'suite.xml'))) {
  console.error(
    'Usage: npm run conformance:xsd -- FOLDER, where FOLDER is a checkout of https://github.com/w3c/xsdtests',
  );
  process.exit(2);
}

const resolveEntity = fileResolver(folder);
const rows = { Schemas: { cases: 0, right: 0 }, Instances: { cases: 0, right: 0 } };
const missed = new Map<string, string>();

/** The outcome of the work, or staxkit's error. Any other is a fault, and ends the run. */
async function attempt<T>(work: () => T | Promise<T>): Promise<T | XMLStreamError> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof XMLStreamError) return error;
    throw error;
  }
}

function read(file: string, validator: Validator | undefined): ReturnType<typeof createReader> {
  return createReader(readFileSync(file), { validator, resolveEntity, baseURI: pathToFileURL(file) });
}

/** For the files that an instance's `xsi:` attributes point to. Without any, only the built-in types are known. */
async function validatorByHints(file: string): Promise<Validator> {
  const hints: string[] = [];
  const reader = read(file, undefined);
  // An instance that is not well-formed gets its error when it is validated.
  await attempt(() => {
    for (const type of reader) {
      if (type !== EventType.START_ELEMENT) continue;
      const words = (name: string): string[] => reader.getAttributeValue(name, XSI)?.match(/\S+/g) ?? [];
      hints.push(
        ...words('schemaLocation').filter((_, index) => index % 2 === 1),
        ...words('noNamespaceSchemaLocation'),
      );
    }
  });
  const files = hints.map((hint) => resolve(dirname(file), hint)).filter(existsSync);
  return files.length > 0 ? loadSchema(files, { folder }) : xsdValidator(NO_SCHEMA);
}

/** A case whose schema could not be compiled has no verdict, and so is missed whatever it expects. */
function judge(
  row: keyof typeof rows,
  { id, valid }: Case,
  outcome: unknown,
  hasVerdict: boolean = true,
): void {
  const error = outcome instanceof XMLStreamError ? outcome : undefined;
  rows[row].cases++;
  if (hasVerdict && valid === (error === undefined)) rows[row].right++;
  else
    missed.set(
      id,
      `${id} should be ${valid ? 'valid' : 'invalid'}: ${error?.message ?? 'nothing was found'}`,
    );
}

for (const { schemas, schemaCase, instances } of loadGroups(folder)) {
  const shared = schemas.length === 0 ? undefined : await attempt(() => loadSchema(schemas, { folder }));
  if (schemaCase !== undefined) judge('Schemas', schemaCase, shared);
  for (const instance of instances) {
    const validator = shared ?? (await attempt(() => validatorByHints(instance.file)));
    if (validator instanceof XMLStreamError) judge('Instances', instance, validator, false);
    else judge('Instances', instance, await attempt(() => [...read(instance.file, validator)]));
  }
}

const all = {
  cases: rows.Schemas.cases + rows.Instances.cases,
  right: rows.Schemas.right + rows.Instances.right,
};
console.log('| Verdicts  |  Cases |  Right |\n| --------- | -----: | -----: |');
for (const [title, { cases, right }] of Object.entries({ ...rows, All: all }))
  console.log(
    `| ${title.padEnd(9)} | ${[cases, right].map((count) => count.toLocaleString('en').padStart(6)).join(' | ')} |`,
  );

const listed = new Set(MISSES.flatMap(({ cases }) => cases));
const errors = [
  ...[...missed].filter(([id]) => !listed.has(id)).map(([, message]) => message),
  ...[...listed]
    .filter((id) => !missed.has(id))
    .map((id) => `${id} is not missed, and must be taken off the list`),
];
for (const { reason, cases } of MISSES) console.log(`\n${cases.length} missed: ${reason}`);
for (const error of errors) console.error(error);
console.log(`\nconformance: ${all.right} passed, ${errors.length} failed`);
process.exitCode = errors.length === 0 ? 0 : 1;
