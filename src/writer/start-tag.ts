import { isQName } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import type { Scope } from '../xml/namespaces.js';
import { endOfName, nextAttribute } from './tag-text.js';

export interface SplitName {
  readonly prefix: string;
  readonly localName: string;
}

const MAX_CHECKED_NAMES = 4096;
const checkedNames = new Map<string, SplitName>();

/** Throws unless this is a name with at most one colon, inside it. */
export function splitName(name: string): SplitName {
  let split = checkedNames.get(name);
  if (split !== undefined) return split;
  if (typeof name !== 'string' || !isQName(name)) {
    throw new XMLStreamError('invalid-name', 'The name is not an XML name, with or without one prefix');
  }
  split = splitUnchecked(name);
  if (checkedNames.size === MAX_CHECKED_NAMES) checkedNames.clear();
  if (name.length <= 256) checkedNames.set(name, split);
  return split;
}

function splitUnchecked(name: string): SplitName {
  const colon = name.indexOf(':');
  return { prefix: name.slice(0, Math.max(colon, 0)), localName: name.slice(colon + 1) };
}

const FEW_NAMES = 16;

/** The start tag that is still open: the names on it, and the namespaces that they need. */
export class StartTag {
  /** Whether the element is `<a></a>` if it stays empty. */
  full: boolean = false;
  /** Whether the element ends with the tag. */
  empty: boolean = false;
  /** Most tags have a few names, for which making a set costs more than searching a list. */
  private names: string[] | Set<string> | undefined = undefined;
  /** For each prefix in use, the namespace that it must have, or undefined if any will do. */
  private needs: Map<string, string | undefined> | undefined = undefined;
  private prefixedAttributes: SplitName[] | undefined = undefined;
  /** For a copy, its text or else the names on it, the element's first, and the scope that they had their meaning in. */
  private copy: { names: string | readonly string[]; scope: Scope | undefined } | undefined = undefined;
  private renamed: boolean = false;

  /** For a tag that was copied. Its names are picked out only if something is added to it. */
  noteCopy(names: string | readonly string[], scope: Scope | undefined): void {
    this.copy = { names, scope };
  }

  has(name: string): boolean {
    this.readCopy();
    const { names } = this;
    return names !== undefined && (Array.isArray(names) ? names.includes(name) : names.has(name));
  }

  /** Whether binding the prefix to this namespace would leave the meaning of the names on the tag alone. */
  allows(prefix: string, uri: string): boolean {
    this.readCopy();
    return (this.needs?.get(prefix) ?? uri) === uri;
  }

  uses(prefix: string): boolean {
    return this.needs?.has(prefix) ?? false;
  }

  need(prefix: string, uri: string | undefined): void {
    (this.needs ??= new Map()).set(prefix, uri ?? this.needs.get(prefix));
  }

  add(name: string, split?: SplitName): void {
    const { names } = this;
    if (names === undefined) this.names = [name];
    else if (!Array.isArray(names)) names.add(name);
    else if (names.push(name) > FEW_NAMES) this.names = new Set(names);
    if (split !== undefined && split.prefix !== '') (this.prefixedAttributes ??= []).push(split);
  }

  /** Takes all at once, since a tag may have thousands. */
  remove(removed: ReadonlySet<string>): void {
    this.readCopy();
    this.names = new Set([...(this.names ?? [])].filter((name) => !removed.has(name)));
    this.prefixedAttributes = this.prefixedAttributes?.filter(
      ({ prefix, localName }) => !removed.has(`${prefix}:${localName}`),
    );
  }

  /** For an element that gets another name: only the prefixes of its attributes are still needed. */
  forgetElementName(): void {
    this.renamed = true;
    if (this.needs === undefined) return;
    this.readCopy();
    const used = new Set(this.prefixedAttributes?.map(({ prefix }) => prefix));
    for (const prefix of this.needs.keys()) if (!used.has(prefix)) this.needs.delete(prefix);
  }

  /** Declarations may come after the names that need them, so these checks wait for the end of the tag. */
  check(scope: Scope): void {
    if (this.needs !== undefined) this.checkPrefixes(this.needs, scope);
    if (this.prefixedAttributes !== undefined) this.checkClashes(this.prefixedAttributes, scope);
  }

  private checkPrefixes(needs: ReadonlyMap<string, string | undefined>, scope: Scope): void {
    for (const [prefix, needed] of needs) {
      const uri = scope.getNamespaceURI(prefix);
      if (needed === undefined ? uri !== undefined : uri === needed) continue;
      const what = prefix === '' ? 'The default namespace' : `The prefix "${prefix}"`;
      throw new XMLStreamError(
        'undeclared-prefix',
        `${what} is not declared as the tag's names need it to be`,
      );
    }
  }

  private checkClashes(attributes: readonly SplitName[], scope: Scope): void {
    // Names that differ and have one prefix cannot clash.
    if (attributes.every(({ prefix }) => prefix === attributes[0].prefix)) return;
    const expanded = attributes.map(
      ({ prefix, localName }) => `${localName} ${scope.getNamespaceURI(prefix) ?? prefix}`,
    );
    if (new Set(expanded).size < expanded.length) {
      throw new XMLStreamError(
        'duplicate-attribute',
        'The element has two attributes with the same local name and namespace',
      );
    }
  }

  waiveChecks(): void {
    this.needs = this.prefixedAttributes = undefined;
  }

  readCopy(): void {
    if (this.copy === undefined) return;
    const { names, scope } = this.copy;
    const [element, ...attributes] = typeof names === 'string' ? namesIn(names) : names;
    this.copy = undefined;
    const keep = (prefix: string): void => {
      const uri = scope?.getNamespaceURI(prefix);
      if (uri !== undefined) this.need(prefix, uri);
    };
    if (!this.renamed) keep(splitUnchecked(element).prefix);
    for (const name of attributes) {
      const split = splitUnchecked(name);
      this.add(name, split.prefix === 'xmlns' ? undefined : split);
      if (split.prefix !== '' && split.prefix !== 'xmlns') keep(split.prefix);
    }
  }
}

function namesIn(tag: string): string[] {
  const names = [tag.slice(1, endOfName(tag, 1))];
  for (let at = nextAttribute(tag, 1 + names[0].length); at !== undefined; at = nextAttribute(tag, at.end))
    names.push(at.name);
  return names;
}
