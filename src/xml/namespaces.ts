// Namespace scopes, as immutable chains that a reader and a writer can share.

export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';
export const XSI_NAMESPACE = 'http://www.w3.org/2001/XMLSchema-instance';

/** The namespaces in scope at one place. It stays valid after the reader or writer has moved on. */
export interface NamespaceContext {
  /** The prefix `''` stands for the default namespace, which is `''` unless it is declared. */
  getNamespaceURI(prefix: string): string | undefined;
  /** The innermost prefix that is bound to the namespace. */
  getPrefix(namespaceURI: string): string | undefined;
  getPrefixes(namespaceURI: string): string[];
  /** Every declared prefix in scope with its namespace, outermost first. */
  getBindings(): Map<string, string>;
}

/** Up to this length a chain is searched by walking it. */
export const SHORT_CHAIN = 64;

/** One declaration, and through `parent` all those before it. */
export class Scope implements NamespaceContext {
  readonly size: number;

  constructor(
    readonly prefix: string,
    /** `''` undeclares the prefix. */
    readonly uri: string,
    readonly parent: Scope | undefined,
    /** Whether two prefixes may share a namespace, so that attributes with different names may clash. */
    readonly aliased: boolean = true,
  ) {
    this.size = parent === undefined ? 0 : parent.size + 1;
  }

  getNamespaceURI(prefix: string): string | undefined {
    const uri = findDeclaration(this, prefix)?.uri;
    if (prefix === '') return uri ?? '';
    return prefix === 'xmlns' ? XMLNS_NAMESPACE : uri || undefined;
  }

  getPrefix(namespaceURI: string): string | undefined {
    return this.getPrefixes(namespaceURI)[0];
  }

  getPrefixes(namespaceURI: string): string[] {
    if (namespaceURI === XML_NAMESPACE) return ['xml'];
    if (namespaceURI === XMLNS_NAMESPACE) return ['xmlns'];
    if (namespaceURI === '') return this.getNamespaceURI('') === '' ? [''] : [];
    const bound = [...this.getBindings()].filter(([, uri]) => uri === namespaceURI);
    return bound.map(([prefix]) => prefix).reverse();
  }

  getBindings(): Map<string, string> {
    const bindings = new Map<string, string>();
    for (const { prefix, uri } of declarationsSince(this, ROOT_SCOPE)) {
      bindings.delete(prefix);
      if (uri !== '') bindings.set(prefix, uri);
    }
    return bindings;
  }
}

export const ROOT_SCOPE: Scope = new Scope('xml', XML_NAMESPACE, undefined, false);

/** The declarations that `scope` adds to its ancestor, in document order. */
export function declarationsSince(scope: Scope, ancestor: Scope): Scope[] {
  const added: Scope[] = [];
  for (let link = scope; link !== ancestor; link = link.parent!) added.push(link);
  return added.reverse();
}

/** The name of the attribute that declares this prefix. */
export function declarationName(prefix: string): string {
  return prefix === '' ? 'xmlns' : `xmlns:${prefix}`;
}

/** Why Namespaces in XML, section 3, forbids this declaration, if it does. */
export function declarationProblem(prefix: string, uri: string, xml11: boolean): string | undefined {
  if (prefix === 'xmlns' || uri === XMLNS_NAMESPACE) {
    return 'The prefix "xmlns" and its namespace cannot be declared';
  }
  if ((prefix === 'xml') !== (uri === XML_NAMESPACE)) {
    return 'The prefix "xml" and its namespace can only be bound to each other';
  }
  if (uri === '' && prefix !== '' && !xml11) return 'Only XML 1.1 lets a prefix be undeclared';
  return undefined;
}

function findDeclaration(scope: Scope, prefix: string): Scope | undefined {
  if (scope.size > SHORT_CHAIN) return indexOf(scope).find(scope, prefix);
  let link: Scope | undefined = scope;
  while (link !== undefined && link.prefix !== prefix) link = link.parent;
  return link;
}

// All long chains that grow from one short chain share an index.
const indexes = new WeakMap<Scope, ScopeIndex>();

function indexOf(scope: Scope): ScopeIndex {
  const unindexed: Scope[] = [];
  let link = scope;
  for (; link.size > SHORT_CHAIN && !indexes.has(link); link = link.parent!) unindexed.push(link);
  const index = indexes.get(link) ?? new ScopeIndex(link);
  indexes.set(link, index);
  for (const each of unindexed) indexes.set(each, index);
  return index;
}

/** Follows the scope that is asked about, so a lookup costs only the declarations made or undone since. */
class ScopeIndex {
  private current: Scope;
  private readonly declarations = new Map<string, Scope[]>();

  constructor(private readonly base: Scope) {
    this.current = base;
  }

  find(scope: Scope, prefix: string): Scope | undefined {
    let shared = scope;
    while (shared !== this.current) {
      if (shared.size > this.current.size) shared = shared.parent!;
      else this.undo();
    }
    for (const link of declarationsSince(scope, shared)) {
      const stack = this.declarations.get(link.prefix);
      if (stack === undefined) this.declarations.set(link.prefix, [link]);
      else stack.push(link);
    }
    this.current = scope;
    return this.declarations.get(prefix)?.at(-1) ?? findDeclaration(this.base, prefix);
  }

  private undo(): void {
    const { prefix, parent } = this.current;
    const stack = this.declarations.get(prefix)!;
    if (stack.length === 1) this.declarations.delete(prefix);
    else stack.pop();
    this.current = parent!;
  }
}
