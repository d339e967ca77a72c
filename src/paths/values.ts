// Tests of strings: a name, an attribute's value, or text that arrives event by event.
import { Field, Flag, MAY_HOLD_MARKUP, type Token } from '../reader/wall.js';
import { Byte } from '../xml/characters.js';
import { EventType } from '../xml/event-type.js';
import type { Name } from '../xml/name.js';
import { attributeUri, fitOf, localPart } from './names.js';
import type { ValueCheck, NodesTest, Test } from './syntax.js';
import { and, not, or, Truth, truthOf } from './truth.js';

/** What an earlier filter leaves of a value says nothing about that value. */
const FILTERED = /\[\*{5}\]|\.\.\.\[truncated by \d+\]|\[subtree removed\]/i;
/** Nor does a value with a byte that could not be decoded, or with a reference that was not read. */
const REFERENCE = /&[^\s&;]+;/;
const SUSPECT = /[[&\ufffd]/;
const NOT_AS_WRITTEN = MAY_HOLD_MARKUP | Flag.Normalized | Flag.Interned;
const LOWER_CASE = 0x20;

/**
 * Only a `cautious` caller gets `Doubt`. For the others a value is what it says. `unread`: the reader has kept a
 * reference in it as text. Otherwise what looks like one is plain text, as it is in CDATA.
 */
export function judgeValue(
  check: ValueCheck,
  value: string,
  cautious: boolean,
  unread: boolean = false,
): Truth {
  const holds = check.holds(value);
  if (!cautious || (holds && check.finds === true) || !SUSPECT.test(value)) return truthOf(holds);
  const lost = FILTERED.test(value) || value.includes('\ufffd') || (unread && REFERENCE.test(value));
  return lost ? Truth.Doubt : truthOf(holds);
}

/** Whether the event stands for content that cannot be known: an entity that was not read, or a pruned subtree. */
export function obscures(token: Token): boolean {
  return token.isUnreadEntity() || (token.type === EventType.COMMENT && FILTERED.test(token.rareValue()));
}

/** Most values differ from a literal, and their bytes can tell so without a string being made. Otherwise `Open`. */
function judgeBytes(test: Test | undefined, bytes: Uint8Array, from: number, to: number): Truth {
  if (test?.kind !== 'value' || test.check.literal === undefined) return Truth.Open;
  const { literal, finds } = test.check;
  for (let at = from; at < to; at++)
    if (bytes[at] >= 0x80 || bytes[at] === Byte.OpenBracket) return Truth.Open;
  while (from < to && bytes[from] <= Byte.Space) from++;
  while (from < to && bytes[to - 1] <= Byte.Space) to--;
  let same = to - from === literal.length;
  for (let at = 0; same && at < literal.length; at++)
    same = (bytes[from + at] | LOWER_CASE) === (literal.charCodeAt(at) | LOWER_CASE);
  return same ? Truth.Open : truthOf(finds !== true);
}

/** Judges a test that has no path in it. A text has no name, and an element no value yet. */
export function judgeNode(
  test: Test | undefined,
  name: Name | undefined,
  uri: string | undefined,
  value: string,
  cautious: boolean,
  unread: boolean = false,
): Truth {
  if (test === undefined) return Truth.Yes;
  switch (test.kind) {
    case 'value':
      return judgeValue(test.check, value, cautious, unread);
    case 'local-name':
      return judgeValue(test.check, name === undefined ? '' : localPart(name), cautious);
    case 'namespace-uri':
      return uri === undefined && cautious ? Truth.Doubt : truthOf(test.check.holds(uri ?? ''));
    case 'not':
      return not(judgeNode(test.operand, name, uri, value, cautious, unread));
    case 'nodes':
      return Truth.No;
    default:
      return test.operands
        .map((operand) => judgeNode(operand, name, uri, value, cautious, unread))
        .reduce(test.kind === 'and' ? and : or);
  }
}

export function judgeAttribute(test: Test | undefined, tag: Token, index: number, cautious: boolean): Truth {
  if (test === undefined) return Truth.Yes;
  const written = !tag.has(Flag.Given | Flag.Rewritten) && !tag.attributeHas(index, NOT_AS_WRITTEN);
  const quick = written
    ? judgeBytes(
        test,
        tag.segment.bytes,
        tag.attributeField(index, Field.From),
        tag.attributeField(index, Field.To),
      )
    : Truth.Open;
  if (quick !== Truth.Open) return quick;
  const name = tag.attributeName(index);
  const unread = tag.attributeHas(index, Flag.Unread);
  return judgeNode(test, name, attributeUri(tag, name), tag.rareAttributeValue(index), cautious, unread);
}

export function judgeAttributes({ step, then, first }: NodesTest, tag: Token, cautious: boolean): Truth {
  let truth = Truth.No;
  for (let index = 0; index < tag.attributeCount() && truth !== Truth.Yes; index++) {
    const name = tag.attributeName(index);
    let counts = fitOf(step, name, step.uri === undefined ? '' : attributeUri(tag, name));
    if (counts === Truth.No || (counts === Truth.Doubt && !cautious)) continue;
    counts = and(counts, judgeAttribute(step.test, tag, index, cautious));
    if (counts === Truth.No) continue;
    const passes = judgeAttribute(then, tag, index, cautious);
    if (first !== undefined) return counts === Truth.Yes ? passes : Truth.Doubt;
    truth = or(truth, and(counts, passes));
  }
  return first === undefined ? truth : truthOf(first.otherwise);
}

/** Blanks around a value are ignored, and a filter's marker may follow it, so this much more than a literal is kept. */
const SLACK = 4096;

/** Gathers text for a test, and no more of it than the test needs. */
export class Gathered {
  text: string = '';
  /** Whether there was more than is kept. */
  overflows: boolean = false;
  /** Whether any of it has a reference that was not read. */
  unread: boolean = false;
  private readonly room: number;

  /** `length` is that of the `Check`, if it has one. */
  constructor(
    private readonly length: number | undefined,
    longest: number,
  ) {
    this.room = length === undefined ? longest : length + SLACK;
  }

  add(token: Token): void {
    const trims = this.length !== undefined;
    let text = token.type === EventType.ENTITY_REFERENCE ? token.content() : token.rareValue();
    this.unread ||= token.has(Flag.Unread) || token.type === EventType.ENTITY_REFERENCE;
    if (trims && this.text === '') text = text.trimStart();
    const room = this.room - this.text.length;
    if (text.length > room) {
      this.overflows ||= !trims || text.slice(room).trim() !== '';
      text = text.slice(0, room);
    }
    this.text += text;
  }

  /** Whether no more text can make it equal to the literal. */
  isTooLong(): boolean {
    const { length, text } = this;
    return length !== undefined && text.length > length && (this.overflows || text.trimEnd().length > length);
  }

  /** What to test. Text that was left out still has to make it differ from the literal. */
  value(): string {
    return this.overflows ? `${this.text}…` : this.text;
  }
}
