// Tests of strings: a name, an attribute's value, or text that arrives event by event.
import type { Token } from '../reader/engine.js';
import { EventType } from '../xml/event-type.js';
import type { Name } from '../xml/name.js';
import { attributeUri, fitOf, localPart } from './names.js';
import type { Check, NodesTest, Test } from './syntax.js';
import { and, not, or, Truth, truthOf } from './truth.js';

/** What an earlier filter leaves of a value says nothing about that value. */
const FILTERED = /\[\*{5}\]|\.\.\.\[truncated by \d+\]|\[subtree removed\]/i;
/** Nor does a value with a byte that could not be decoded, or a reference that could not be resolved. */
const GARBLED = /\ufffd|&[^\s&;]+;/;
const SUSPECT = /[[&\ufffd]/;

/** Only a `cautious` caller gets `Doubt`. For the others a value is what it says. */
export function judgeValue(check: Check, value: string, cautious: boolean): Truth {
  const holds = check.holds(value);
  if (!cautious || (holds && check.finds === true) || !SUSPECT.test(value)) return truthOf(holds);
  return FILTERED.test(value) || GARBLED.test(value) ? Truth.Doubt : truthOf(holds);
}

/** Whether the event stands for content that cannot be known: an entity that was not read, or a pruned subtree. */
export function obscures(token: Token): boolean {
  return token.isUnreadEntity() || (token.type === EventType.COMMENT && FILTERED.test(token.rareValue()));
}

/** Judges a test that has no path in it. A text has no name, and an element no value yet. */
export function judgeNode(
  test: Test | undefined,
  name: Name | undefined,
  uri: string | undefined,
  value: string,
  cautious: boolean,
): Truth {
  if (test === undefined) return Truth.Yes;
  switch (test.kind) {
    case 'value':
      return judgeValue(test.check, value, cautious);
    case 'local-name':
      return judgeValue(test.check, name === undefined ? '' : localPart(name), cautious);
    case 'namespace-uri':
      return uri === undefined && cautious ? Truth.Doubt : truthOf(test.check.holds(uri ?? ''));
    case 'not':
      return not(judgeNode(test.operand, name, uri, value, cautious));
    case 'nodes':
      return Truth.No;
    default:
      return test.operands
        .map((operand) => judgeNode(operand, name, uri, value, cautious))
        .reduce(test.kind === 'and' ? and : or);
  }
}

export function judgeAttributes({ step, then, first }: NodesTest, tag: Token, cautious: boolean): Truth {
  let truth = Truth.No;
  for (let index = 0; index < tag.attributeCount() && truth !== Truth.Yes; index++) {
    const name = tag.attributeName(index);
    const uri = attributeUri(tag, name);
    let counts = fitOf(step, name, uri);
    if (counts === Truth.No || (counts === Truth.Doubt && !cautious)) continue;
    const value = then === undefined && step.test === undefined ? '' : tag.rareAttributeValue(index);
    counts = and(counts, judgeNode(step.test, name, uri, value, cautious));
    if (counts === Truth.No) continue;
    const passes = judgeNode(then, name, uri, value, cautious);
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
