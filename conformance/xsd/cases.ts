// The XSD 1.0 cases of w3c/xsdtests, from the suite's own metadata. Its common/xsts.xsd explains the format.
import { readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { createReader, EventType, type XMLElement } from 'staxkit';

export interface Case {
  /** `set/group/test` */
  readonly id: string;
  readonly valid: boolean;
}

/** The cases that share one schema. */
export interface Group {
  /** Empty if each instance names its own. */
  readonly schemas: readonly string[];
  readonly schemaCase: Case | undefined;
  readonly instances: readonly (Case & { readonly file: string })[];
}

const VERSIONS = ['1.0', '1.0-2e', 'Unicode_6.0.0'];
const XLINK = 'http://www.w3.org/1999/xlink';

export function loadGroups(folder: string): Group[] {
  const suite = resolve(folder, 'suite.xml');
  return (
    rootOf(suite)
      .getChildren('testSetRef')
      .map((reference) => linked(reference, suite))
      // That set validates the suite's own files.
      .filter((file) => !basename(file).startsWith('introspection'))
      .flatMap((file) => {
        const set = rootOf(file);
        const name = `${basename(dirname(file)).replace(/Meta$/, '')}/${basename(file).replace(/(_w3c)?\.\w+$/, '')}`;
        return applies(set)
          ? set
              .getChildren('testGroup')
              .filter(applies)
              .flatMap((group) => readGroup(group, name, file))
          : [];
      })
  );
}

function readGroup(group: XMLElement, set: string, file: string): Group[] {
  const caseOf = (test: XMLElement): Case | undefined => {
    const validity = validityOf(test);
    const status = test.getChild('current')?.getAttribute('status') ?? 'accepted';
    if (!['valid', 'invalid'].includes(validity ?? '') || !['accepted', 'stable'].includes(status))
      return undefined;
    return {
      id: `${set}/${group.getAttribute('name')}/${test.getAttribute('name')}`,
      valid: validity === 'valid',
    };
  };
  const schemaTest = group.getChild('schemaTest');
  const usable = schemaTest === undefined || validityOf(schemaTest) === 'valid';
  const instances = (usable ? group.getChildren('instanceTest') : []).flatMap((test) => {
    const found = caseOf(test);
    return found === undefined ? [] : { ...found, file: linked(test.getChild('instanceDocument')!, file) };
  });
  const schemaCase = schemaTest && caseOf(schemaTest);
  const schemas = schemaTest?.getChildren('schemaDocument').map((link) => linked(link, file)) ?? [];
  return schemaCase === undefined && instances.length === 0 ? [] : [{ schemas, schemaCase, instances }];
}

/** On `expected`, every version must hold. The one that names the most is the most exact. */
function validityOf(test: XMLElement): string | undefined {
  if (!applies(test)) return undefined;
  return test
    .getChildren('expected')
    .filter((expected) => versionsOf(expected).every((version) => VERSIONS.includes(version)))
    .sort((a, b) => versionsOf(b).length - versionsOf(a).length)[0]
    ?.getAttribute('validity');
}

/** On a set, a group or a test, the versions are alternatives. */
function applies(element: XMLElement): boolean {
  const versions = versionsOf(element);
  return versions.length === 0 || versions.some((version) => VERSIONS.includes(version));
}

function versionsOf(element: XMLElement): string[] {
  return element.getAttribute('version')?.match(/\S+/g) ?? [];
}

function linked(link: XMLElement, from: string): string {
  return resolve(dirname(from), link.getAttribute('href', XLINK)!);
}

function rootOf(file: string): XMLElement {
  const reader = createReader(readFileSync(file));
  while (reader.next() !== EventType.START_ELEMENT);
  return reader.readElement();
}
