import type { ElementDeclaration } from '../components/model.js';
import { allows, type Wildcard } from '../components/wildcard.js';

export type Leaf = ElementDeclaration | Wildcard;

/** Which children an element may have. `Progress` is how far they have come, and is never changed. */
export interface ContentModel<Progress = unknown> {
  readonly start: Progress;
  /** Undefined if the child is not allowed. `key` is its `expandedName`. */
  step(progress: Progress, namespace: string, key: string): { progress: Progress; leaf: Leaf } | undefined;
  isComplete(progress: Progress): boolean;
  expected(progress: Progress): Leaf[];
  /** The same for equal progress. Undefined if it is too unlikely to come again to be worth remembering. */
  identify(progress: Progress): string | undefined;
}

/** What takes an element of this name at the leaf: the leaf itself, or a member of its substitution group. */
export function takerAt(leaf: Leaf, namespace: string, key: string): Leaf | undefined {
  if (leaf.kind === 'wildcard') return allows(leaf, namespace) ? leaf : undefined;
  return leaf.key === key ? leaf : leaf.substitutes?.get(key);
}
