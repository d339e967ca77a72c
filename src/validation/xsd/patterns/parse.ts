// The grammar of patterns (part 2, appendix F). The methods are named after its productions.
import { checkLimit, SchemaFault } from '../limits.js';
import {
  type CharacterClass,
  complement,
  escapeClass,
  notLineEnd,
  propertyClass,
  range,
  union,
} from './classes.js';

/** `size` is the number of states that it takes.   */
export type Expression = { readonly size: number } & (
  | { readonly kind: 'class'; readonly has: CharacterClass }
  | { readonly kind: 'sequence' | 'choice'; readonly parts: readonly Expression[] }
  | { readonly kind: 'repeat'; readonly part: Expression; readonly min: number; readonly max: number }
);

const CONTROLS = new Map([
  ['n', 0x0a],
  ['r', 0x0d],
  ['t', 0x09],
]);
const ESCAPABLE = '\\|.?*+(){}-[]^';

/** XML Schema has no such escapes, but other validators take them and so schemas have them. They can mean one thing only. */
const NEEDLESSLY_ESCAPED = '!"#$%,/:;=>@`~';

export function parsePattern(source: string): Expression {
  checkLimit('pattern states', source.length);
  return new PatternParser(source).whole();
}

export function combine(kind: 'sequence' | 'choice', parts: readonly Expression[]): Expression {
  if (parts.length === 1) return parts[0];
  const size = parts.reduce((sum, part) => sum + part.size, kind === 'choice' ? parts.length : 1);
  checkLimit('pattern states', size);
  return { kind, parts, size };
}

class PatternParser {
  private at: number = 0;
  private depth: number = 0;

  constructor(private readonly source: string) {}

  whole(): Expression {
    const expression = this.regExp();
    if (this.at < this.source.length) throw this.fault('a ")" has no "("');
    return expression;
  }

  private regExp(): Expression {
    checkLimit('depth', ++this.depth);
    const branches = [this.branch()];
    while (this.take('|')) branches.push(this.branch());
    this.depth--;
    return combine('choice', branches);
  }

  private branch(): Expression {
    const pieces: Expression[] = [];
    while (this.at < this.source.length && !this.sees('|') && !this.sees(')')) pieces.push(this.piece());
    return combine('sequence', pieces);
  }

  private piece(): Expression {
    const part = this.atom();
    const quantity = this.quantifier();
    if (quantity === undefined) return part;
    const [min, max] = quantity;
    const size = 1 + (part.size + 1) * (max === Infinity ? Math.max(min, 1) : max);
    checkLimit('pattern states', size);
    return { kind: 'repeat', part, min, max, size };
  }

  private quantifier(): [min: number, max: number] | undefined {
    if (this.take('?')) return [0, 1];
    if (this.take('*')) return [0, Infinity];
    if (this.take('+')) return [1, Infinity];
    if (!this.take('{')) return undefined;
    const found = /^(\d+)(,(\d*))?$/.exec(this.upToBrace());
    if (found === null) throw this.fault('a count must be {n}, {n,} or {n,m}');
    const min = Number(found[1]);
    const max = found[2] === undefined ? min : found[3] === '' ? Infinity : Number(found[3]);
    if (max < min) throw this.fault('a count goes down');
    return [min, max];
  }

  private atom(): Expression {
    if (this.take('(')) {
      const inner = this.regExp();
      if (!this.take(')')) throw this.fault('a "(" is not closed');
      return inner;
    }
    if ('?*+{]'.includes(this.source[this.at]))
      throw this.fault(`"${this.source[this.at]}" must be escaped here`);

    const found = this.take('[') ? this.charClassExpr() : this.take('.') ? notLineEnd : this.charOrEscape();
    return { kind: 'class', has: typeof found === 'number' ? range(found, found) : found, size: 1 };
  }

  /** After its "[". */
  private charClassExpr(): CharacterClass {
    checkLimit('depth', ++this.depth);
    const negative = this.take('^');
    const members: CharacterClass[] = [];
    do members.push(this.charRange());
    while (!this.sees(']') && !this.sees('-['));
    const group = negative ? complement(union(members)) : union(members);
    const subtracted = this.take('-[') ? this.charClassExpr() : undefined;
    if (!this.take(']')) throw this.fault('a subtraction must end its class');
    this.depth--;
    return subtracted === undefined ? group : (code) => group(code) && !subtracted(code);
  }

  private charRange(): CharacterClass {
    if (this.sees('[') || this.sees(']')) throw this.fault(`"${this.source[this.at]}" must be escaped here`);
    const dash = this.sees('-');
    const first = this.charOrEscape();
    if (typeof first !== 'number') return first;

    // As in version 1.1, a "-" that cannot make a range is itself: [a-z-_] is common.
    if (dash || this.sees('-]') || this.sees('-[') || this.sees('--[') || !this.take('-'))
      return range(first, first);
    const last = this.sees('-') ? undefined : this.charOrEscape();
    if (typeof last !== 'number') throw this.fault('a range must end in one character');
    if (last < first) throw this.fault('a range goes down');
    return range(first, last);
  }

  private charOrEscape(): number | CharacterClass {
    const escaped = this.take('\\');
    const code = this.source.codePointAt(this.at);
    if (code === undefined) throw this.fault('it ends too early');
    const character = String.fromCodePoint(code);
    this.at += character.length;
    if (!escaped || ESCAPABLE.includes(character) || NEEDLESSLY_ESCAPED.includes(character)) return code;
    if (character === 'u') return this.codeUnits();
    if (character === 'p') return this.charProp();
    if (character === 'P') return complement(this.charProp());
    const found = CONTROLS.get(character) ?? escapeClass(character);
    if (found === undefined) throw this.fault(`"\\${character}" is no escape of XML Schema`);
    return found;
  }

  /** The `\uXXXX` of other languages, which is taken for the same reason as a needless escape. */
  private codeUnits(): number {
    const found = /^(?:(d[89ab][\da-f]{2})\\u(d[c-f][\da-f]{2})|([\da-f]{4}))/i.exec(
      this.source.slice(this.at, this.at + 10),
    );
    if (found === null) throw this.fault('"\\u" needs four hexadecimal digits');
    this.at += found[0].length;
    const units = found.slice(1).flatMap((digits) => (digits === undefined ? [] : parseInt(digits, 16)));
    return String.fromCharCode(...units).codePointAt(0)!;
  }

  private charProp(): CharacterClass {
    const found = this.take('{') ? propertyClass(this.upToBrace()) : undefined;
    if (found === undefined) throw this.fault('"\\p" must name a category or block of Unicode');
    return found;
  }

  private upToBrace(): string {
    const end = this.source.indexOf('}', this.at);
    if (end < 0) throw this.fault('a "{" is not closed');
    const text = this.source.slice(this.at, end);
    this.at = end + 1;
    return text;
  }

  private sees(text: string): boolean {
    return this.source.startsWith(text, this.at);
  }

  private take(text: string): boolean {
    const seen = this.sees(text);
    if (seen) this.at += text.length;
    return seen;
  }

  private fault(reason: string): SchemaFault {
    return new SchemaFault(`The pattern is malformed near character ${this.at + 1}: ${reason}`);
  }
}
