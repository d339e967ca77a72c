import { XMLStreamError } from '../xml/errors.js';

/** The most characters in one string of paths, and the most brackets and steps of predicates around a place in it. */
const MAX_LENGTH = 8192;
const MAX_NESTING = 16;
/** How much of a path an error shows on each side of the fault. */
const SHOWN = 100;

/** A path as it is written, and how far it has been parsed. */
export class PathText {
  at: number = 0;
  private nesting: number = 0;

  constructor(readonly source: string) {
    if (source.length > MAX_LENGTH)
      this.fail(`a path has at most ${MAX_LENGTH} characters; give several in an array`, MAX_LENGTH);
  }

  get ended(): boolean {
    return this.at === this.source.length;
  }

  /** Patterns have to be sticky. */
  peek(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    return pattern.exec(this.source) ?? undefined;
  }

  take(pattern: RegExp): string | undefined {
    const text = this.peek(pattern)?.[0];
    this.at += text?.length ?? 0;
    return text;
  }

  skipBlanks(): void {
    this.take(/\s*/y);
  }

  nested<T>(parse: () => T): T {
    if (++this.nesting > MAX_NESTING) this.fail(`predicates nest at most ${MAX_NESTING} deep`);
    const result = parse();
    this.nesting--;
    return result;
  }

  /** For what is XPath, but cannot be matched while reading. */
  refuse(what: string, advice: string, at: number = this.at): never {
    return this.fail(`${what} is not supported; ${advice}`, at);
  }

  fail(problem: string, at: number = this.at): never {
    const before = [...this.source.slice(0, at)];
    const column = before.length + 1;
    const lead = before.length > SHOWN ? ['…', ...before.slice(-SHOWN)] : before;
    const shown = (lead.join('') + this.source.slice(at, at + SHOWN)).replace(/\p{Cc}/gu, ' ');
    const reason = `Bad path at character ${column}: ${problem}\n  ${shown}\n  ${' '.repeat(lead.length)}^`;
    const error = new XMLStreamError('invalid-path', reason, { line: 1, column, offset: at });
    error.message = reason;
    throw error;
  }
}
