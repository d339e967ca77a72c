// A shape as it was built, before it is known where it stands.
import { XMLStreamError } from '../../xml/errors.js';
import type { ValueType } from './value-types.js';

export type Body =
  | { readonly kind: 'value' | 'attribute' | 'text'; readonly type: ValueType }
  | { readonly kind: 'object' | 'choice'; readonly members: readonly Member[] }
  | { readonly kind: 'list'; readonly item: Definition; readonly wrapper: string | undefined }
  | Holder
  | { readonly kind: 'tree' }
  | { readonly kind: 'root'; readonly inner: Definition }
  | { readonly kind: 'lazy'; readonly get: () => Definition };

/** An element whose value is that of the list or choice inside it. */
interface Holder {
  readonly kind: 'holder';
  readonly inner: Definition;
  /** Set if it is the wrapper of its list: the key of their field, which names items that have no name. */
  readonly wraps?: string;
}

export type Member = readonly [key: string, definition: Definition];

/** What no call has set has no key, so that a spread lets the outer definition override the inner one. */
export interface Definition {
  readonly body: Body;
  /** For a list, that of its items. */
  readonly name?: string;
  readonly uri?: string;
  readonly nullable?: true;
  /** Set if it may be absent. An optional field has no `value`. */
  readonly absent?: { readonly value?: unknown };
}

/** A registered symbol, so that the ESM and CJS builds know each other's shapes. */
export const DEFINITION: unique symbol = Symbol.for('staxkit.shape');

const MOST_LAZY_LINKS = 100;

export function isShape(value: unknown): boolean {
  return (value as { [DEFINITION]?: Definition } | undefined)?.[DEFINITION] !== undefined;
}

export function definitionOf(shape: unknown, what: string): Definition {
  if (isShape(shape)) return (shape as { [DEFINITION]: Definition })[DEFINITION];
  throw badShape(`${what} must be a shape, such as x.string or x.object({ … })`);
}

/** The same definition with a body that is neither `lazy` nor `root`. */
export function resolve(definition: Definition, links: number = 0): Definition {
  const { body } = definition;
  if (body.kind !== 'lazy' && body.kind !== 'root') return definition;
  if (links > MOST_LAZY_LINKS) throw badShape('x.lazy leads to itself, and never to a shape');
  const inner = resolve(body.kind === 'lazy' ? body.get() : body.inner, links + 1);
  const outer = body.kind === 'root' ? asElement(inner) : inner;
  return { ...outer, ...definition, body: outer.body };
}

/** For a place that needs one element: a list or a choice becomes the content of that element. */
export function asElement(definition: Definition): Definition {
  const { body, name, ...rest } = definition;
  if (body.kind === 'list')
    return { ...rest, body: { kind: 'holder', inner: { body, name, uri: rest.uri } } };
  if (body.kind === 'choice') return { ...definition, body: { kind: 'holder', inner: { body } } };
  if (body.kind !== 'attribute' && body.kind !== 'text') return definition;
  throw badShape(`x.${body.kind} can only be a field of x.object`);
}

/** Whether an `x.lazy` has to be called to know which elements it stands for. */
export function waitsForLazy({ body }: Definition): boolean {
  if (body.kind === 'choice') return body.members.some(([, member]) => waitsForLazy(member));
  if (body.kind === 'list') return waitsForLazy(body.item);
  return body.kind === 'root' ? waitsForLazy(body.inner) : body.kind === 'lazy';
}

export function badShape(reason: string): XMLStreamError {
  return new XMLStreamError('invalid-argument', reason);
}
