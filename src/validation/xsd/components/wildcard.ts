// Wildcards (part 1, 3.10). No namespace is `''`.
import { itemsOf } from '../datatypes/values.js';
import { SchemaFault } from '../limits.js';
import type { SchemaNode } from '../loading/schema-node.js';

/** From the weakest to the strongest. */
export const enum Process {
  Skip,
  Lax,
  Strict,
}

export interface Wildcard {
  readonly kind: 'wildcard';
  /** Whether it allows all namespaces but those listed. */
  readonly negated: boolean;
  readonly namespaces: ReadonlySet<string>;
  readonly process: Process;
}

export const ANYTHING: Wildcard = make(true, [], Process.Lax);

/** 3.10.2 */
export function readWildcard({ attributes, document }: SchemaNode): Wildcard {
  const { namespace = '##any', processContents = 'strict' } = attributes;
  const process = ['skip', 'lax', 'strict'].indexOf(processContents);
  if (namespace === '##any') return make(true, [], process);
  if (namespace === '##other') return make(true, [document.namespace, ''], process);
  const listed = itemsOf(namespace).map((item) =>
    item === '##targetNamespace' ? document.namespace : item === '##local' ? '' : item,
  );
  return make(false, listed, process);
}

/** 3.10.4 */
export function allows(wildcard: Wildcard, namespace: string): boolean {
  return wildcard.namespaces.has(namespace) !== wildcard.negated;
}

/** 3.10.6, Wildcard Subset */
export function isSubset(sub: Wildcard, whole: Wildcard): boolean {
  if (!sub.negated) return [...sub.namespaces].every((namespace) => allows(whole, namespace));
  return whole.negated && [...whole.namespaces].every((namespace) => !allows(sub, namespace));
}

export function overlap(a: Wildcard, b: Wildcard): boolean {
  if (a.negated && b.negated) return true;
  return a.negated ? overlap(b, a) : [...a.namespaces].some((namespace) => allows(b, namespace));
}

/** 3.10.6, Attribute Wildcard Union. It is processed as the first is. */
export function unite(a: Wildcard, b: Wildcard): Wildcard {
  return combine(a, b, (first, second) => first || second);
}

/** 3.10.6, Attribute Wildcard Intersection. It is processed as the first is. */
export function intersect(a: Wildcard, b: Wildcard): Wildcard {
  return combine(a, b, (first, second) => first && second);
}

/** As it stands among the names that were expected. */
export function describeWildcard({ negated, namespaces }: Wildcard): string[] {
  if (!negated) return [...namespaces].map((namespace) => `{${namespace}}*`);
  return namespaces.size === 0 ? ['*'] : [`##other{${[...namespaces][0]}}*`];
}

function combine(a: Wildcard, b: Wildcard, join: (first: boolean, second: boolean) => boolean): Wildcard {
  const negated = join(a.negated, b.negated);
  const listed = [...a.namespaces, ...b.namespaces].filter(
    (namespace) => join(allows(a, namespace), allows(b, namespace)) !== negated,
  );
  const result = make(negated, listed, a.process);
  const { namespaces } = result;
  if (negated && namespaces.size > 0 && (namespaces.size > 2 || !namespaces.has('')))
    throw new SchemaFault('The attribute wildcards combine to one that XML Schema 1.0 cannot express');
  return result;
}

function make(negated: boolean, namespaces: readonly string[], process: Process): Wildcard {
  return { kind: 'wildcard', negated, namespaces: new Set(namespaces), process };
}
