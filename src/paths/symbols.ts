import type { Name } from '../xml/name.js';
import { isGarbled } from './garbled.js';
import { fitOfLocal, localPart, UNKNOWN_URI } from './names.js';
import type { NameTest } from './syntax.js';

/** For a name that may fit other steps than any other name, so that nothing can be remembered under it. */
export const NO_SYMBOL = -1;

/** Only wildcards can tell more kinds of names apart than there are steps. Past this many, names get no symbol. */
const MAX_KINDS = 1024;
const MAX_REMEMBERED = 4096;
const LONGEST_REMEMBERED = 128;

/** Numbers names, so that those which no step tells apart have the same small number. */
export class Symbols {
  readonly usesNamespaces: boolean;
  /** 0 is for the names that no step has. */
  private readonly exact = new Map<string, number>();
  private readonly folded = new Map<string, number>();
  /** 0 is for any other namespace, and 1 for an unknown one. */
  private readonly uris = new Map<string, number>();
  private readonly wildcards: NameTest[] = [];
  /** With wildcards: the symbols by the steps that their names fit, and by the names met lately. */
  private readonly kinds = new Map<string, number>();
  private readonly remembered = new Map<string, number>();
  private lastUri: string | undefined = UNKNOWN_URI;
  private lastUriNumber: number = 1;

  constructor(tests: readonly NameTest[]) {
    for (const test of tests) {
      const { localName, uri } = test;
      const names = test.ignoreCase ? this.folded : this.exact;
      if (localName !== undefined && !names.has(localName))
        names.set(localName, this.exact.size + this.folded.size + 1);
      if (uri !== undefined && !this.uris.has(uri)) this.uris.set(uri, this.uris.size + 2);
      if (test.like !== undefined) this.wildcards.push(test);
    }
    this.usesNamespaces = this.uris.size > 0;
  }

  /** The symbol of a name, where no step has a namespace. */
  ofName(name: Name): number {
    if (name.symbolOwner === this) return name.symbol;
    name.symbolOwner = this;
    const localName = localPart(name);
    return (name.symbol = this.wildcards.length === 0 ? this.lookUp(localName) : this.recall(localName));
  }

  of(name: Name, uri: string | undefined): number {
    const symbol = this.ofName(name);
    if (!this.usesNamespaces || symbol === NO_SYMBOL) return symbol;
    if (uri !== this.lastUri) this.lastUriNumber = uri === UNKNOWN_URI ? 1 : (this.uris.get(uri) ?? 0);
    this.lastUri = uri;
    return symbol * (this.uris.size + 2) + this.lastUriNumber;
  }

  private lookUp(localName: string): number {
    if (isGarbled(localName)) return NO_SYMBOL;
    return (
      this.exact.get(localName) ??
      (this.folded.size === 0 ? 0 : (this.folded.get(localName.toLowerCase()) ?? 0))
    );
  }

  private recall(localName: string): number {
    const { remembered } = this;
    let symbol = remembered.get(localName);
    if (symbol !== undefined) return symbol;
    if (remembered.size === MAX_REMEMBERED) remembered.clear();
    symbol = this.classify(localName);
    if (localName.length <= LONGEST_REMEMBERED) remembered.set(localName, symbol);
    return symbol;
  }

  private classify(localName: string): number {
    const { kinds } = this;
    const named = this.lookUp(localName);
    if (named === NO_SYMBOL) return named;
    const kind = `${named} ${this.wildcards.map((test) => fitOfLocal(test, localName)).join('')}`;
    if (!kinds.has(kind) && kinds.size < MAX_KINDS + this.exact.size + this.folded.size)
      kinds.set(kind, kinds.size);
    return kinds.get(kind) ?? NO_SYMBOL;
  }
}
