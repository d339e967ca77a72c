// Namespaces in XML: what a start tag declares, and the checks on its names.
import type { Name } from '../../xml/name.js';
import { declarationProblem, Scope, SHORT_CHAIN } from '../../xml/namespaces.js';
import type { Settings } from '../settings/options.js';
import { Field, Flag } from '../tape/layout.js';
import type { Tape } from '../tape/tape.js';
import { tolerate } from '../settings/tolerances.js';

/** An open element that declares namespaces. */
export interface ScopeFrame {
  readonly depth: number;
  readonly outer: Scope;
  readonly inner: Scope;
  readonly previous: ScopeFrame | undefined;
}

/** The scope inside the start tag at `at`. */
export function declareNamespaces(tape: Tape, at: number, scope: Scope): Scope {
  const { records } = tape;
  let record = at + (1 + records[at + Field.AttributeCount]) * Field.Size;
  for (let left = records[at + Field.DeclarationCount]; left > 0; left--, record += Field.Size) {
    const prefix = tape.name(record).declares!;
    // Each stage of a pipeline, and mostly each message, declares the same again.
    const uri = scope.size < SHORT_CHAIN / 2 ? tape.namespaceAt(record) : undefined;
    const last = uri?.scope;
    scope = last?.parent === scope && last.prefix === prefix ? last : declare(tape, record, prefix, scope);
    // Whether a prefix may be undeclared depends on the version of XML.
    if (uri !== undefined && uri.text !== '') uri.scope = scope;
  }
  return scope;
}

function declare(tape: Tape, record: number, prefix: string, scope: Scope): Scope {
  const uri = tape.valueApart(record);
  const problem = declarationProblem(prefix, uri, tape.document.xml11);
  if (problem !== undefined) throw tape.fault(record, 'invalid-namespace', problem);
  return new Scope(prefix, uri, scope, scope.aliased || isAlias(prefix, uri, scope));
}

/** Whether the element and its attributes have only prefixes that are bound. */
export function hasBoundPrefixes(tape: Tape, at: number, scope: Scope): boolean {
  const { records } = tape;
  const count = (records[at] & Flag.PrefixedAttributes) === 0 ? 0 : records[at + Field.AttributeCount];
  for (let index = 0; index <= count; index++)
    if (!isBound(tape.name(at + index * Field.Size), scope)) return false;
  return true;
}

/** Throws or warns for each prefix that is not. */
export function checkPrefixes(tape: Tape, at: number, scope: Scope, settings: Settings): void {
  for (let index = 0; index <= tape.records[at + Field.AttributeCount]; index++) {
    const record = at + index * Field.Size;
    const name = tape.name(record);
    if (isBound(name, scope)) continue;
    if (name.prefix.text === 'xmlns')
      throw tape.fault(record, 'invalid-namespace', 'An element cannot have the prefix "xmlns"');
    const reason = `The prefix "${name.prefix.text}" is not bound to a namespace`;
    tolerate(settings, 'undeclared-prefix', tape.locate(record), 'undeclared-prefix', reason);
  }
}

function isBound({ prefixed, prefix }: Name, scope: Scope): boolean {
  return !prefixed || prefix.boundIn === scope || prefix.resolve(scope) !== undefined;
}

/** An attribute without a prefix is in no namespace, and so is a name with an undeclared one. */
export function attributeNamespace(name: Name, scope: Scope): string {
  return name.prefixed ? (name.prefix.resolve(scope) ?? '') : '';
}

function isAlias(prefix: string, uri: string, scope: Scope): boolean {
  if (prefix === '') return false;
  if (scope.size >= SHORT_CHAIN) return true;
  for (let link: Scope | undefined = scope; link !== undefined; link = link.parent) {
    if (link.uri === uri && link.prefix !== prefix && link.prefix !== '') return true;
  }
  return false;
}

/** Section 6.3: no two attributes may have the same namespace and local name. */
export function checkExpandedNames(tape: Tape, at: number, scope: Scope): void {
  const count = tape.records[at + Field.AttributeCount];
  if (count < 2 || (tape.records[at] & Flag.PrefixedAttributes) === 0) return;
  const seen = new Map<string, Set<string>>();
  for (let index = 1; index <= count; index++) {
    const record = at + index * Field.Size;
    const name = tape.name(record);
    const uri = attributeNamespace(name, scope);
    if (uri === '') continue;
    const localNames = seen.get(uri) ?? new Set();
    if (localNames.has(name.localName)) {
      const reason = `The element has two attributes "${name.localName}" in the same namespace`;
      throw tape.fault(record, 'duplicate-attribute', reason);
    }
    seen.set(uri, localNames.add(name.localName));
  }
}
