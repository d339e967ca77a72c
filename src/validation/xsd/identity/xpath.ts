// The part of XPath that selectors and fields may use (part 1, 3.11.6).
import { isNCName } from '../../../xml/characters.js';
import type { NamespaceContext } from '../../../xml/namespaces.js';
import { SchemaFault } from '../limits.js';

/** What is undefined may be anything. */
export interface NameTest {
  readonly namespace: string | undefined;
  readonly name: string | undefined;
}

export interface Path {
  /** Whether it starts with `.//`. */
  readonly anywhere: boolean;
  readonly steps: readonly NameTest[];
  readonly attribute: NameTest | undefined;
}

const STEP = /^ ?(?:(@|attribute ?::)|child ?::)? ?(?:([^ :]+):)?([^ :]+) ?$/;

/** The blanks of the text must be collapsed. */
export function parseXPath(text: string, scope: NamespaceContext, isField: boolean): Path[] {
  const fault = (reason: string): SchemaFault =>
    new SchemaFault(`The path ${JSON.stringify(text)} ${reason}`);
  return text.split('|').map((path) => {
    const start = /^ ?\. ?\/\//.exec(path)?.[0] ?? '';
    const steps: NameTest[] = [];
    let attribute: NameTest | undefined;
    for (const step of path.slice(start.length).split('/')) {
      if (attribute !== undefined) throw fault('goes on after an attribute');
      if (step.trim() === '.') continue;
      const [, axis, prefix, name = ''] = STEP.exec(step) ?? [];
      if (name !== '*' && !isNCName(name)) throw fault('is not of the simple form that XML Schema allows');
      const namespace = prefix === undefined ? '' : scope.getNamespaceURI(prefix);
      if (namespace === undefined) throw fault(`has the prefix "${prefix}", which is not declared`);
      const test = name === '*' ? { namespace: prefix && namespace, name: undefined } : { namespace, name };
      if (axis === undefined) steps.push(test);
      else if (isField) attribute = test;
      else throw fault('selects an attribute, which only a field may');
    }
    return { anywhere: start !== '', steps, attribute };
  });
}

export function passes(test: NameTest, namespace: string, name: string): boolean {
  return (test.name ?? name) === name && (test.namespace ?? namespace) === namespace;
}
