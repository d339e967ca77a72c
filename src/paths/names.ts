// Whether a name fits a step.
import type { Token } from '../reader/wall.js';
import type { Name, ComparedName } from '../xml/name.js';
import { isGarbled, mayStandFor } from './garbled.js';
import { type NameTest, termsOf, type Test } from './syntax.js';
import { Truth, truthOf } from './truth.js';

type Like = NonNullable<NameTest['like']>;

/** The namespace of a name whose prefix is not declared, or that was read without namespaces. */
export const UNKNOWN_URI = undefined;

/** In doubt if the namespace is not known, or a part of the name is lost. */
export function fitOf(test: NameTest, name: Name, uri: string | undefined): Truth {
  const fit = fitOfSpelling(test, name.spelling ?? spell(name));
  if (test.uri === undefined || test.uri === uri) return fit;
  return uri === UNKNOWN_URI && fit !== Truth.No ? Truth.Doubt : Truth.No;
}

export function fitOfLocal(test: NameTest, localName: string): Truth {
  return fitOfSpelling(test, spellingOf(localName));
}

/** A reader without namespaces leaves the prefix on, and a rule must still find the name. */
export function localPart(name: Name): string {
  return (name.spelling ?? spell(name)).exact;
}

export function attributeUri(tag: Token, name: Name): string | undefined {
  return name.prefixed || !tag.namespaces ? tag.namespaceOf(name) : '';
}

/** For a name with `*` in it. Taking each part at its first place is enough, so nothing is tried twice. */
export function globOf(pattern: string): Partial<NameTest> {
  const parts = pattern.split('*');
  if (parts.every((part) => part === '')) return {};
  const [start, middle, end] = [parts[0], parts.slice(1, -1), parts.at(-1)!];
  const like: Like = (name) => {
    if (!name.startsWith(start) || !name.endsWith(end)) return false;
    let at = start.length;
    for (const part of middle) {
      at = name.indexOf(part, at);
      if (at < 0) return false;
      at += part.length;
    }
    return at <= name.length - end.length;
  };
  return { like, fragment: parts.reduce((a, b) => (b.length > a.length ? b : a)) };
}

/** The test joined with `like`, if it looks at nothing but the local name. */
export function nameFilterOf(test: Test, like: Like | undefined): Like | undefined {
  if (termsOf(test).some(({ kind }) => kind !== 'local-name')) return undefined;
  return (name) => (like === undefined || like(name)) && passes(test, name);
}

function spell(name: Name): ComparedName {
  return (name.spelling = spellingOf(name.localName.slice(name.localName.lastIndexOf(':') + 1)));
}

function spellingOf(exact: string): ComparedName {
  return { exact, folded: exact.toLowerCase(), garbled: isGarbled(exact) };
}

function fitOfSpelling(
  { localName, like, ignoreCase }: NameTest,
  { exact, folded, garbled }: ComparedName,
): Truth {
  const name = ignoreCase ? folded : exact;
  // Comparing the lengths first spares a call.
  if (localName !== undefined && (name.length !== localName.length || name !== localName))
    return garbled && mayStandFor(name, localName) ? Truth.Doubt : Truth.No;
  if (like === undefined) return Truth.Yes;
  return garbled ? Truth.Doubt : truthOf(like(name));
}

function passes(test: Test, name: string): boolean {
  if (test.kind === 'and') return test.operands.every((operand) => passes(operand, name));
  if (test.kind === 'or') return test.operands.some((operand) => passes(operand, name));
  if (test.kind === 'not') return !passes(test.operand, name);
  return test.kind === 'local-name' && test.check.holds(name);
}
