// A test at work on one element. Each part of it that the start tag leaves open is a watch, which follows the content.
import { MAY_HOLD_MARKUP, spanOf, type Token } from '../reader/wall.js';
import { EventType, isText, isTextual, levelsOf } from '../xml/event-type.js';
import { Name } from '../xml/name.js';
import { isGarbled } from './garbled.js';
import { mayStartMarkup, namesOfStep, OVERLAP } from './name-search.js';
import { fitOf, UNKNOWN_URI } from './names.js';
import { type ValueCheck, comparesChild, hasWildcard, type NodesTest, type Test } from './syntax.js';
import { and, not, or, Truth, truthOf } from './truth.js';
import { Gathered, judgeAttributes, judgeNode, judgeValue, obscures } from './values.js';

export interface Watch {
  /** Takes an event inside the element. Once it has given anything but `Open`, it is not called again. */
  take(token: Token): Truth;
  /** Call at the element's end. */
  close(): Truth;
  /** What the content so far says, for a rule that does not wait. */
  guess(): Truth;
  /** Whether it would learn nothing from an element with this name and all in it, or without one from a plain text. */
  ignores(name: Name | undefined): boolean;
  /** For a path: whether the node at its end has come. Otherwise the element itself is that node. */
  readonly found?: boolean;
}

/** What the watches of one test share. */
export interface Setting {
  /** Whether what is lost or was filtered leaves a doubt. */
  readonly cautious: boolean;
  /** Whether a guess goes by the latest child that fits, and not by any. */
  readonly latest: boolean;
  /** Whether a child that is carried in text, as inner XML, leaves a doubt. */
  readonly doubtsInnerXml: boolean;
  /** The most characters that are gathered for one value. */
  readonly longest: number;
  /** Counts a unit of work on the current event, and returns false if that is too much. */
  work(): boolean;
  giveUp(code: 'text-limit'): Truth;
}

/** Judges what the start tag decides. Without a tag, that part is in doubt. */
export function beginTest(test: Test | undefined, tag: Token | undefined, setting: Setting): Watch | Truth {
  if (test === undefined) return Truth.Yes;
  if (!setting.work()) return Truth.Doubt;
  switch (test.kind) {
    case 'value':
      return new ValueWatch(test.check, setting);
    case 'nodes':
      if (test.step.text) return new TextWatch(test, setting);
      if (!test.step.attribute) return new ElementsWatch(test, setting);
      return tag === undefined ? Truth.Doubt : judgeAttributes(test, tag, setting.cautious);
    case 'not': {
      const operand = beginTest(test.operand, tag, setting);
      return typeof operand === 'number' ? not(operand) : negation(operand);
    }
    case 'and':
    case 'or':
      return Junction.begin(test.kind === 'and' ? and : or, test.operands, tag, setting);
    default:
      return tag === undefined
        ? Truth.Doubt
        : judgeNode(test, tag.name(), tag.namespaceOf(tag.name()), '', setting.cautious);
  }
}

const TAG_ONLY = {
  latest: false,
  doubtsInnerXml: false,
  longest: 0,
  work: () => true,
  giveUp: () => Truth.Doubt,
};
const [EXACT, CAUTIOUS] = [false, true].map((cautious) => ({ ...TAG_ONLY, cautious }));

/** For a test that reads no content. */
export function judgeTag(test: Test | undefined, tag: Token | undefined, cautious: boolean): Truth {
  return beginTest(test, tag, cautious ? CAUTIOUS : EXACT) as Truth;
}

function negation(operand: Watch): Watch {
  return {
    take: (token) => not(operand.take(token)),
    close: () => not(operand.close()),
    guess: () => not(operand.guess()),
    ignores: (name) => operand.ignores(name),
  };
}

class Junction implements Watch {
  private constructor(
    private readonly join: typeof and,
    /** The operands that are decided, joined. */
    private known: Truth,
    private readonly open: Watch[],
  ) {}

  static begin(
    join: typeof and,
    tests: readonly Test[],
    tag: Token | undefined,
    setting: Setting,
  ): Watch | Truth {
    let known = truthOf(join === and);
    const open: Watch[] = [];
    for (const test of tests) {
      const operand = beginTest(test, tag, setting);
      if (typeof operand !== 'number') open.push(operand);
      else if (join((known = join(known, operand)), Truth.Open) !== Truth.Open) return known;
    }
    return open.length === 0 ? known : new Junction(join, known, open);
  }

  take(token: Token): Truth {
    const { open, join } = this;
    for (let index = open.length - 1; index >= 0; index--) {
      const truth = open[index].take(token);
      if (truth === Truth.Open) continue;
      this.known = join(this.known, truth);
      open.splice(index, 1);
    }
    return open.length === 0 ? this.known : join(this.known, Truth.Open);
  }

  close(): Truth {
    return this.open.reduce((truth, operand) => this.join(truth, operand.close()), this.known);
  }

  guess(): Truth {
    return this.open.reduce((truth, operand) => this.join(truth, operand.guess()), this.known);
  }

  ignores(name: Name | undefined): boolean {
    for (const operand of this.open) if (!operand.ignores(name)) return false;
    return true;
  }
}

/** For `.`: all text in the element. */
class ValueWatch implements Watch {
  private readonly gathered: Gathered;

  constructor(
    private readonly check: ValueCheck,
    private readonly setting: Setting,
  ) {
    this.gathered = new Gathered(check.literal?.length, setting.longest);
  }

  take(token: Token): Truth {
    const { gathered, setting } = this;
    const { type } = token;
    // Deciding at a tag, and not at a piece of text, keeps the result the same however the input is cut.
    if (type <= EventType.END_ELEMENT) return gathered.isTooLong() ? this.close() : Truth.Open;
    if (setting.cautious && obscures(token)) return Truth.Doubt;
    if (isTextual(type)) gathered.add(token);
    if (!gathered.overflows) return Truth.Open;
    return this.check.literal === undefined ? setting.giveUp('text-limit') : this.close();
  }

  close(): Truth {
    return judgeValue(this.check, this.gathered.value(), this.setting.cautious, this.gathered.unread);
  }

  guess(): Truth {
    return Truth.Doubt;
  }

  ignores(): boolean {
    return false;
  }
}

/** What the nodes of a step have said so far. */
class Findings {
  /** What the test comes to if no more nodes follow. Undefined until one has been judged. */
  private result: Truth | undefined = undefined;
  private latest: Truth = Truth.Doubt;
  /** Whether the nodes are keys: children that are compared, and are taken to stand before what they describe. */
  private readonly keys: boolean;
  private readonly byLatest: boolean;

  constructor(
    private readonly test: NodesTest,
    setting: Setting,
  ) {
    this.keys = !test.step.text && comparesChild(test);
    this.byLatest = this.keys && setting.latest;
  }

  /** A node that may be the latest has begun. */
  noteStart(): void {
    this.latest = Truth.Doubt;
  }

  /** Takes whether a node belongs to the step, and whether it passes. */
  add(counts: Truth, passes: Truth): Truth {
    if (counts === Truth.No) return Truth.Open;
    const { first } = this.test;
    const truth = (this.latest =
      first === undefined || counts === Truth.Yes ? and(counts, passes) : Truth.Doubt);
    this.result = first === undefined ? or(this.result ?? Truth.No, truth) : (this.result ?? truth);
    return !this.byLatest && (first !== undefined || truth === Truth.Yes) ? this.result : Truth.Open;
  }

  close(): Truth {
    return this.result ?? truthOf(this.test.first?.otherwise === true);
  }

  /** `settled`: a key has come whole, and no other is on its way or may come under another name. */
  guess(settled: boolean): Truth {
    if (this.byLatest && this.latest !== Truth.No) return this.latest;
    return this.keys && settled && this.result === Truth.No ? Truth.No : Truth.Doubt;
  }
}

/** For `text()`: each run of text that stands directly in the element. */
class TextWatch implements Watch {
  found: boolean = false;
  private readonly findings: Findings;
  private level: number = 0;
  private run: Gathered | undefined = undefined;

  constructor(
    private readonly test: NodesTest,
    private readonly setting: Setting,
  ) {
    this.findings = new Findings(test, setting);
  }

  take(token: Token): Truth {
    const { type } = token;
    const { setting } = this;
    const inside = this.level > 0;
    this.level += levelsOf(type);
    if (inside) return Truth.Open;
    if (setting.cautious && obscures(token)) return Truth.Doubt;
    if (!isTextual(type)) return this.endRun();
    const { step, then } = this.test;
    const length = step.test === undefined && then?.kind === 'value' ? then.check.literal?.length : undefined;
    if (this.run === undefined && token.type === EventType.CDATA && token.rareValue() === '')
      return Truth.Open;
    (this.run ??= new Gathered(length, setting.longest)).add(token);
    return this.run.overflows && length === undefined ? setting.giveUp('text-limit') : Truth.Open;
  }

  close(): Truth {
    this.endRun();
    return this.findings.close();
  }

  /** Text is no key: the blanks before a child say nothing of what comes after it. */
  guess(): Truth {
    return Truth.Doubt;
  }

  ignores(): boolean {
    return false;
  }

  private endRun(): Truth {
    const { run } = this;
    if (run === undefined) return Truth.Open;
    const judge = (test: Test | undefined): Truth =>
      judgeNode(test, undefined, '', run.value(), this.setting.cautious, run.unread);
    this.found = true;
    this.run = undefined;
    return this.findings.add(judge(this.test.step.test), judge(this.test.then));
  }
}

/** An open element that may belong to a step. */
interface Member {
  readonly level: number;
  /** What its name and position say. */
  readonly fit: Truth;
  counts: Watch | Truth;
  passes: Watch | Truth;
  /** Whether the node that is compared has come in it. */
  found: boolean;
  next: Member | undefined;
}

/** For a step to children, or to descendants. */
class ElementsWatch implements Watch {
  found: boolean = false;
  private readonly findings: Findings;
  private level: number = 0;
  private position: number = 0;
  /** Those that are not decided yet, innermost first. */
  private members: Member | undefined = undefined;
  /** The end of the text so far, if a tag of inner XML may go on in the next piece. */
  private overlap: string = '';

  constructor(
    private readonly test: NodesTest,
    private readonly setting: Setting,
  ) {
    this.findings = new Findings(test, setting);
  }

  take(token: Token): Truth {
    const { type } = token;
    const truth = this.members === undefined ? Truth.Open : this.tellMembers(token);
    const reached = this.level === 0 || this.test.step.descendant;
    this.level += levelsOf(type);
    if (type <= EventType.END_ELEMENT) this.overlap = '';
    if (truth !== Truth.Open || !reached || type === EventType.END_ELEMENT) return truth;
    if (type === EventType.START_ELEMENT) return this.enter(token);
    return this.setting.cautious && this.mayHideMember(token)
      ? this.findings.add(Truth.Doubt, Truth.Yes)
      : truth;
  }

  close(): Truth {
    return this.findings.close();
  }

  guess(): Truth {
    return this.findings.guess(this.found && this.members === undefined && !hasWildcard(this.test));
  }

  ignores(name: Name | undefined): boolean {
    const { step } = this.test;
    if (this.members !== undefined || name === undefined) return this.members === undefined;
    return !step.descendant && !this.setting.latest && fitOf(step, name, UNKNOWN_URI) === Truth.No;
  }

  private enter(tag: Token): Truth {
    const { setting, findings } = this;
    const { step, then, first } = this.test;
    const name = tag.name();
    let fit = fitOf(step, name, step.uri === undefined ? '' : tag.namespaceOf(name));
    if (setting.latest && (fit !== Truth.No || isGarbled(name.localName))) findings.noteStart();
    if (fit === Truth.No || (fit === Truth.Doubt && !setting.cautious)) return Truth.Open;
    if (first !== undefined && this.members !== undefined) return Truth.Open;
    if (step.position !== undefined) {
      fit = and(fit, judgeTag(step.before, tag, setting.cautious));
      if (fit === Truth.Doubt) return findings.add(fit, Truth.Yes);
      if (fit === Truth.No || ++this.position !== step.position) return Truth.Open;
    }
    const counts = beginTest(step.test, tag, setting);
    if (counts === Truth.No) return Truth.Open;
    const passes = beginTest(then, tag, setting);
    const found = then?.kind !== 'nodes' || (then.step.attribute && hasAttribute(then, tag));
    if (typeof counts === 'number' && typeof passes === 'number') {
      this.found ||= found;
      return findings.add(and(fit, counts), passes);
    }
    this.members = { level: this.level, fit, counts, passes, found, next: this.members };
    return Truth.Open;
  }

  private tellMembers(token: Token): Truth {
    let inner: Member | undefined;
    for (let member = this.members; member !== undefined && this.setting.work(); member = member.next) {
      const ends = token.type === EventType.END_ELEMENT && member.level === this.level;
      const counts = (member.counts = advance(member.counts, token, ends));
      const watch = member.passes;
      const passes = (member.passes = counts === Truth.No ? Truth.No : advance(watch, token, ends));
      member.found ||= typeof watch !== 'number' && watch.found === true;
      // A key counts from its end, so that what it holds is not judged by it.
      const early = !ends && counts !== Truth.No && passes !== Truth.Yes && this.test.then?.kind === 'value';
      if (early || typeof counts !== 'number' || typeof passes !== 'number') {
        inner = member;
        continue;
      }
      if (inner === undefined) this.members = member.next;
      else inner.next = member.next;
      this.found ||= member.found && counts !== Truth.No;
      const truth = this.findings.add(and(member.fit, counts), passes);
      if (truth !== Truth.Open) return truth;
    }
    return Truth.Open;
  }

  private mayHideMember(token: Token): boolean {
    const { type } = token;
    if (!isText(type)) return obscures(token);
    if (!this.setting.doubtsInnerXml) return false;
    const mayCarry = type === EventType.CDATA || token.has(MAY_HOLD_MARKUP) || spanOf(token).mayHaveEscapes();
    if (!mayCarry && this.overlap === '') return false;
    const text = this.overlap + token.rareValue();
    this.overlap = mayStartMarkup(text) ? text.slice(-OVERLAP) : '';
    return namesOfStep(this.test.step).occurIn(text, false);
  }
}

function advance(state: Watch | Truth, token: Token, ends: boolean): Watch | Truth {
  if (typeof state === 'number') return state;
  const truth = ends ? state.close() : state.take(token);
  return truth === Truth.Open ? state : truth;
}

function hasAttribute({ step }: NodesTest, tag: Token): boolean {
  return (
    judgeAttributes({ kind: 'nodes', step, then: undefined, first: undefined }, tag, false) === Truth.Yes
  );
}
