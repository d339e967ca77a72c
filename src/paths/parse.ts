// The path language: a small part of XPath that can be matched while reading.
import { isName } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import { XML_NAMESPACE } from '../xml/namespaces.js';
import { checkType, invalidOption } from '../xml/options.js';

/** One path or several: `/a/b`, `/a/*`, `//b`, `/a//b`, `/a/@x`, `//@*`, `//entry[key='pin']/value`. */
export type Paths = string | readonly string[];

/** How paths match names. */
export interface PathOptions {
  /** Binds prefixes in the paths. A prefix that is not bound here is ignored. */
  namespaces?: Readonly<Record<string, string>>;
  /** Compare names, and the values in predicates, without regard to case. */
  ignoreCase?: boolean;
}

export const PATH_OPTION_KEYS: readonly (keyof PathOptions)[] = ['namespaces', 'ignoreCase'];

/** What is undefined matches anything. With `ignoreCase`, names and values are in lower case. */
export interface NameTest {
  readonly localName: string | undefined;
  readonly uri: string | undefined;
  readonly ignoreCase: boolean;
}

export type Predicate =
  | { readonly kind: 'position'; readonly position: number }
  | { readonly kind: 'attribute'; readonly test: NameTest; readonly value: string | undefined }
  | { readonly kind: 'child'; readonly test: NameTest; readonly value: string };

export interface ParsedStep extends NameTest {
  /** Whether it follows `//`. */
  readonly descendant: boolean;
  readonly attribute: boolean;
  readonly predicates: readonly Predicate[];
}

export interface ParsedPath {
  readonly source: string;
  readonly steps: readonly ParsedStep[];
  /** A prefix in it that `namespaces` does not bind, and that is therefore ignored. */
  readonly unboundPrefix: string | undefined;
}

const NAME = /\*|[^\t\n\r -,/:-@[-^`{-~]+/y;

export function parsePaths(paths: Paths, options: PathOptions, attributesAllowed: boolean): ParsedPath[] {
  const list = typeof paths === 'string' ? [paths] : paths;
  if (!Array.isArray(list) || list.some((path) => typeof path !== 'string')) {
    throw new XMLStreamError('invalid-path', 'Paths must be a string or an array of strings');
  }
  const { namespaces = {} } = options;
  if (
    typeof namespaces !== 'object' ||
    namespaces === null ||
    Array.isArray(namespaces) ||
    Object.values(namespaces).some((uri) => typeof uri !== 'string')
  ) {
    throw invalidOption('namespaces', 'an object that maps prefixes to namespaces');
  }
  const ignoreCase = checkType(options.ignoreCase, 'boolean', 'ignoreCase') ?? false;
  const bound = new Map([['xml', XML_NAMESPACE], ...Object.entries(namespaces)]);
  return list.map((source) => new PathParser(source, bound, ignoreCase).parse(attributesAllowed));
}

class PathParser {
  private at = 0;
  private unboundPrefix: string | undefined = undefined;

  constructor(
    private readonly source: string,
    private readonly namespaces: ReadonlyMap<string, string>,
    private readonly ignoreCase: boolean,
  ) {}

  parse(attributesAllowed: boolean): ParsedPath {
    const { source } = this;
    const steps: ParsedStep[] = [];
    do {
      if (steps.at(-1)?.attribute === true) this.fail('nothing can follow an attribute');
      const slashes = this.take(/\/\/?/y);
      if (slashes === undefined && steps.length > 0) this.fail('"/" or "[" was expected');
      const descendant = slashes !== '/';
      const attribute = source[this.at] === '@';
      if (attribute && !attributesAllowed) this.fail('only elements can be matched here');
      if (attribute && !descendant && steps.length === 0)
        this.fail('an attribute needs an element before it, or "//"');
      const test = this.nameTest();
      steps.push({ ...test, descendant, attribute, predicates: attribute ? [] : this.predicates() });
    } while (this.at < source.length);
    return { source, steps, unboundPrefix: this.unboundPrefix };
  }

  private nameTest(): NameTest {
    const attribute = this.take(/@/y) !== undefined;
    const first = this.name();
    const prefix = this.take(/:/y) === undefined ? undefined : first;
    const localName = prefix === undefined ? first : this.name();
    if (prefix !== undefined && prefix !== '*' && !this.namespaces.has(prefix)) this.unboundPrefix ??= prefix;
    const unqualified = prefix === undefined && (attribute || localName === '*');
    return {
      localName: localName === '*' ? undefined : this.fold(localName),
      uri: unqualified ? undefined : this.namespaces.get(prefix ?? ''),
      ignoreCase: this.ignoreCase,
    };
  }

  private name(): string {
    const { at } = this;
    const name = this.take(NAME);
    if (name !== undefined && (name === '*' || isName(name))) return name;
    this.at = at;
    return this.fail('a name or "*" was expected');
  }

  private predicates(): Predicate[] {
    const predicates: Predicate[] = [];
    while (this.take(/\[\s*/y) !== undefined) {
      predicates.push(this.predicate(predicates.some(({ kind }) => kind === 'child')));
      this.take(/\s*/y);
      if (this.take(/\]/y) === undefined) this.fail('"]" was expected');
    }
    return predicates;
  }

  private predicate(afterChild: boolean): Predicate {
    if (/\d/.test(this.source[this.at] ?? '')) {
      if (afterChild) this.fail("a position cannot follow a test of a child's text");
      const digits = this.take(/[1-9]\d*/y) ?? this.fail('positions count from 1');
      return { kind: 'position', position: Number(digits) };
    }
    const attribute = this.source[this.at] === '@';
    const test = this.nameTest();
    if (this.take(/\s*=\s*/y) === undefined) {
      return attribute ? { kind: 'attribute', test, value: undefined } : this.fail('"=" was expected');
    }
    const literal = this.take(/'[^']*'|"[^"]*"/y) ?? this.fail('a value in quotes was expected');
    return { kind: attribute ? 'attribute' : 'child', test, value: this.fold(literal.slice(1, -1)).trim() };
  }

  private fold(text: string): string {
    return this.ignoreCase ? text.toLowerCase() : text;
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const text = pattern.exec(this.source)?.[0];
    this.at += text?.length ?? 0;
    return text;
  }

  private fail(problem: string): never {
    const column = [...this.source.slice(0, this.at)].length + 1;
    const shown = this.source.replace(/\p{Cc}/gu, ' ');
    const reason = `Bad path at character ${column}: ${problem}\n  ${shown}\n  ${' '.repeat(column - 1)}^`;
    const error = new XMLStreamError('invalid-path', reason, { line: 1, column, offset: this.at });
    error.message = reason;
    throw error;
  }
}
