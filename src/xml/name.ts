import type { Scope } from './namespaces.js';

/** An element's or attribute's name, resolved. No prefix and no namespace are `''`. */
export interface QName {
  readonly prefix: string;
  readonly localName: string;
  readonly namespaceURI: string;
}

/** It prints as `{uri}local`, or in no namespace as `local`, and is otherwise a plain object. */
export function makeQName(prefix: string, localName: string, namespaceURI: string): QName {
  return Object.defineProperty({ prefix, localName, namespaceURI }, 'toString', PRINTS_EXPANDED);
}

const PRINTS_EXPANDED = {
  value(this: QName): string {
    return this.namespaceURI === '' ? this.localName : `{${this.namespaceURI}}${this.localName}`;
  },
};

/** Remembers a prefix's last lookup: most elements are in the same scope as the one before. */
export class Prefix {
  /** The scope of that lookup, if it found a namespace. */
  boundIn: Scope | undefined = undefined;
  private uri: string | undefined = undefined;

  /** `number` tells it from the other prefixes of its name table, and is not 0. */
  constructor(
    readonly text: string,
    readonly number: number = 1,
  ) {}

  resolve(scope: Scope): string | undefined {
    if (this.boundIn !== scope) {
      // No name that is resolved may have the prefix "xmlns".
      this.uri = this.text === 'xmlns' ? undefined : scope.getNamespaceURI(this.text);
      this.boundIn = this.uri === undefined ? undefined : scope;
    }
    return this.uri;
  }
}

/** A local name as paths compare it. It is `garbled` if a byte of it could not be decoded. */
export interface ComparedName {
  readonly exact: string;
  readonly folded: string;
  readonly garbled: boolean;
}

/** A name as it is written. Equal names are mostly, but not always, the same object. */
export class Name {
  readonly prefixed: boolean;
  /** For `xmlns` and `xmlns:p`, the prefix that they declare. */
  readonly declares: string | undefined;
  /** The last tag that had this name as an attribute; finds duplicates without a set. */
  seenInTag: number = 0;
  /** The last automaton of paths that met this name, and its number for it. That spares a lookup by string. */
  symbolOwner: object | undefined = undefined;
  symbol: number = 0;
  /** Set once a path has been compared with it. */
  spelling: ComparedName | undefined = undefined;
  /** The last DTD that met it as the name of an element, and the index of the rules for its attributes there. */
  dtdNumber: number = 0;
  dtdIndex: number = 0;
  /** As a namespace: the scope that its last declaration made. */
  scope: Scope | undefined = undefined;
  /** Its index in the list of names that it was last added to. */
  id: number = 0;

  constructor(
    readonly text: string,
    readonly prefix: Prefix,
    readonly localName: string,
    namespaces: boolean,
  ) {
    this.prefixed = prefix.text !== '';
    if (prefix.text === 'xmlns') this.declares = localName;
    else this.declares = namespaces && text === 'xmlns' ? '' : undefined;
  }
}
