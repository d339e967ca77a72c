import { ENCODED_IN_BATCH } from '../../paths/encoded.js';
import type { Matcher } from '../../paths/matcher.js';
import { mayHaveTag, mayStartMarkup, type SoughtNames } from '../../paths/name-search.js';
import { localPart } from '../../paths/names.js';
import {
  batchMayHaveEscapes,
  type Cursor,
  Flag,
  type Interest,
  madeToken,
  MAY_HOLD_MARKUP,
  type Token,
  UNBOUNDED,
  ValueSearch,
} from '../../reader/wall.js';
import { EventType, isAside } from '../../xml/event-type.js';
import type { Name } from '../../xml/name.js';
import { applyMask, chooseMask, DEFAULT_MASK } from '../mask.js';
import { deciding, matcherAt } from '../pipeline/deciding.js';
import {
  PassPlan,
  type Receiver,
  type Step,
  type StepPlace,
  type StepPlan,
  typeBits,
} from '../pipeline/pass.js';
import { CappedContent, type Caps, capValue, NO_CAPS, UNCAPPED } from './caps.js';
import { CarriedRun, filterValue, type Host, InnerFilter, MAX_INNER_DEPTH } from './inner-xml.js';
import { MaskedRun } from './masked-run.js';
import { applyRules, BROKEN_VALUE, type MaskFrame, NO_MASKINGS } from './masks-in-force.js';
import { automatonOf, type Masking, type Rule, type Rules } from './rule-set.js';
import { Tally } from './tally.js';

const PRUNED = /* @__PURE__ */ madeToken(EventType.COMMENT, ' [SUBTREE REMOVED] ');
const END_TAG = /* @__PURE__ */ madeToken(EventType.END_ELEMENT, '');

export function rulePlan(rules: Rules): StepPlan {
  const hides = rules.targets.length > 0;
  const automaton = hides ? automatonOf(rules) : undefined;
  return {
    interest: {
      ...interestOf(hides, rules.caps),
      removes: rules.targets.some(({ value }) => value.action === 'skip'),
    },
    start: (next, place) => startRules(automaton && matcherAt(automaton, place), rules.caps, 0, place, next),
  };
}

function startRules(
  matcher: Matcher<Rule> | undefined,
  caps: Caps,
  level: number,
  place: StepPlace,
  next: Receiver,
): Step {
  const start = (place: StepPlace): Step => new RuleStep(matcher, caps, level, place, next);
  return matcher === undefined ? start(place) : deciding(matcher, place, start);
}

function interestOf(hides: boolean, { text, cdata, attribute, comment }: Caps): Partial<Interest> {
  const cdataBit = hides || cdata.length < UNCAPPED ? typeBits(EventType.CDATA) : 0;
  return {
    types: cdataBit | (comment.length < UNCAPPED ? typeBits(EventType.COMMENT) : 0),
    // The search of a batch for encoded markup does not see a value that is decoded alone.
    flags: hides ? MAY_HOLD_MARKUP | Flag.Alone : 0,
    textSize: text.length,
    tagSize: attribute.length,
  };
}

const INNER_INTEREST = interestOf(true, NO_CAPS);

/** Applies any number of rules and caps to one input. */
class RuleStep implements Step, Host {
  readonly content: CappedContent;
  readonly gate: Step['gate'];
  private readonly place: StepPlace;
  private masks: MaskFrame | undefined = undefined;
  private masked: MaskedRun | undefined = undefined;
  private carried: CarriedRun | undefined = undefined;
  /** The depth of an element that is being removed event by event, or 0. */
  private removedDepth: number = 0;
  /** How many of the open elements were open before the step began, so that their start tags have gone by. */
  private inherited: number = 0;
  /** By depth, the names of the open elements that are masked. */
  private readonly names: Name[] = [];
  /** The outermost open element in which inner XML may have begun, and then been interrupted by a real tag. */
  private interrupted: { readonly depth: number; readonly sought: SoughtNames } | undefined = undefined;
  private encodedValues: ValueSearch | undefined = undefined;
  private tally: Tally | undefined = undefined;

  constructor(
    /** Undefined if there are only caps. */
    private readonly matcher: Matcher<Rule> | undefined,
    private readonly caps: Caps,
    /** How many times this input is wrapped in other XML. */
    private readonly level: number,
    place: StepPlace,
    private readonly next: Receiver,
  ) {
    const { cursor, first } = (this.place = place);
    this.gate = matcher;
    this.content = new CappedContent(caps, !first, next);
    if (matcher === undefined) return;
    cursor.replaceEntities();
    if (cursor.depth > 0) matcher.startInside(cursor, (rules) => this.inherit(rules));
  }

  take(token: Token): void {
    const { matcher } = this;
    const { type } = token;
    if (this.removedDepth !== 0) return this.takeRemoved(token, matcher!);
    if (type === EventType.START_ELEMENT) {
      this.endRun();
      if (matcher === undefined) this.next.take(this.filterAttributes(token, NO_MASKINGS));
      else this.startElement(token, matcher);
    } else if (type === EventType.END_ELEMENT) {
      this.endRun();
      if (matcher !== undefined) this.leave(matcher);
      this.next.take(token);
    } else if (
      type === EventType.START_DOCUMENT ||
      type === EventType.END_DOCUMENT ||
      type === EventType.SPACE
    ) {
      this.endRun();
      if (type === EventType.END_DOCUMENT) this.masks = this.interrupted = undefined;
      this.next.take(token);
    } else if (matcher === undefined) this.content.take(token);
    else if (type === EventType.DTD) this.next.take(token.withValue(''));
    else this.takeContent(token, matcher);
  }

  reach(cursor: Cursor): number {
    const { matcher } = this;
    const busy = this.masks !== undefined || this.carried !== undefined || this.removedDepth !== 0;
    if (busy || this.interrupted !== undefined || this.content.isCounting()) return 0;
    if (matcher === undefined) return UNBOUNDED;
    if (matcher.reach(cursor) === 0) return 0;
    if (!batchMayHaveEscapes(cursor.token)) return UNBOUNDED;
    return cursor.reach((this.encodedValues ??= new ValueSearch(ENCODED_IN_BATCH)));
  }

  /** A masked or carried run is not known to be harmless. */
  flush(): void {
    this.content.flush();
  }

  openInner(): InnerFilter | undefined {
    if (this.level === MAX_INNER_DEPTH || this.interrupted !== undefined) return undefined;
    const matcher = this.matcher!.fork();
    const start: StepPlan['start'] = (next, place) =>
      startRules(matcher, NO_CAPS, this.level + 1, place, next);
    return new InnerFilter(new PassPlan([{ interest: INNER_INTEREST, start }]), this.place.cursor.settings);
  }

  noteUnreadTags(sought: SoughtNames): void {
    this.interrupted ??= { depth: this.matcher!.depth, sought };
  }

  /** Takes the rules that match an element which was open before the step began. */
  private inherit(rules: readonly Rule[]): void {
    const outer = this.masks?.maskings ?? NO_MASKINGS;
    const inner = applyRules(outer, rules);
    this.inherited++;
    this.names[this.inherited] = this.place.cursor.openName(this.inherited);
    if (inner !== outer) this.enterMasks(inner);
    if (this.removedDepth !== 0 || !(hasAction(rules, 'skip') || hasAction(rules, 'prune'))) return;
    this.removedDepth = this.inherited;
    if (!hasAction(rules, 'skip')) this.next.take(PRUNED);
  }

  private leave(matcher: Matcher<Rule>): void {
    if (this.masks?.depth === matcher.depth) this.masks = this.masks.previous;
    if (this.interrupted?.depth === matcher.depth) this.interrupted = undefined;
    this.tally?.leave(matcher.depth);
    matcher.leave();
    this.inherited = Math.min(this.inherited, matcher.depth);
  }

  private takeRemoved(token: Token, matcher: Matcher<Rule>): void {
    if (token.type === EventType.START_ELEMENT) matcher.enter(token);
    else if (token.type !== EventType.END_ELEMENT) matcher.content(token);
    else {
      if (matcher.depth === this.removedDepth) this.removedDepth = 0;
      if (matcher.depth <= this.inherited) this.next.take(token);
      this.leave(matcher);
    }
  }

  private startElement(token: Token, matcher: Matcher<Rule>): void {
    const { next } = this;
    // A stride does not tell the step which elements it has ended.
    this.inherited = Math.min(this.inherited, matcher.depth);
    const rules = this.applicable(matcher.enter(token));
    if (rules.length === 0 && this.masks === undefined && !matcher.seeksText())
      return next.take(this.filterAttributes(token, NO_MASKINGS));
    const outer = this.masks?.maskings ?? NO_MASKINGS;
    if (hasAction(rules, 'skip')) {
      count(rules, 'skip');
      return this.remove(matcher);
    }
    const inner = applyRules(outer, rules);
    this.tallyMatches(rules, matcher.depth, outer, inner);
    // An element keeps its own attributes, unless a rule covers them or it lies in one that is masked.
    const tag = this.filterAttributes(token, applyRules(outer, rules, true));
    next.take(tag);
    if (hasAction(rules, 'prune')) {
      const empty = token.has(Flag.Empty);
      if (!empty || (tag !== token && rules.some(({ attributes }) => attributes))) count(rules, 'prune');
      if (!empty) {
        next.take(PRUNED);
        next.take(END_TAG);
        this.tally?.leave(matcher.depth);
        return this.remove(matcher);
      }
    }
    this.names[matcher.depth] = token.name();
    if (inner !== outer) this.enterMasks(inner);
  }

  private remove(matcher: Matcher<Rule>): void {
    if (matcher.readsText() || !this.place.direct) this.removedDepth = matcher.depth;
    else {
      matcher.leave();
      this.place.cursor.skipElement();
    }
  }

  private applicable(rules: readonly Rule[]): readonly Rule[] {
    return rules.length === 0 || this.level === 0
      ? rules
      : rules.filter(({ reachesInside }) => reachesInside);
  }

  private tallyMatches(
    rules: readonly Rule[],
    depth: number,
    outer: readonly Masking[],
    inner: readonly Masking[],
  ): void {
    if (rules.length > 0 && rules.some(isCounted))
      (this.tally ??= new Tally()).match(rules, depth, outer, inner);
  }

  private enterMasks(maskings: readonly Masking[]): void {
    const { depth } = this.matcher!;
    const previous = this.masks?.depth === depth ? this.masks.previous : this.masks;
    this.masks = { depth, previous, maskings, mask: chooseMask(maskings) };
  }

  private filterAttributes(token: Token, maskings: readonly Masking[]): Token {
    const { matcher } = this;
    const length = token.attributeCount();
    if (length === 0) return token;
    const plain =
      !token.has(MAY_HOLD_MARKUP) && !this.mayBeEncoded(token) && token.size() <= this.caps.attribute.length;
    if (plain && maskings.length === 0 && matcher?.seeksAttributes() !== true) return token;
    let values: (string | undefined)[] | undefined;
    for (let index = 0; index < length; index++) {
      const rules = this.applicable(matcher?.attribute(token, index) ?? []);
      const own = rules.length === 0 ? maskings : applyRules(maskings, rules);
      const mask = chooseMask(own);
      if (rules.length > 0) this.tallyMatches(rules, matcher!.depth + 1, maskings, own);
      this.tally?.change(own);
      const value =
        mask === undefined
          ? this.filterAttribute(token, index)
          : applyMask(mask, () => token.attributeValue(index), localPart(token.attributeName(index)));
      if (value !== undefined) (values ??= [])[index] = value;
    }
    return values === undefined ? token : token.withAttributes(values);
  }

  /** The new value of an attribute that no mask applies to, if it has one. */
  private filterAttribute(token: Token, index: number): string | undefined {
    const cap = this.caps.attribute;
    const mayCarry = token.attributeHas(index, MAY_HOLD_MARKUP) || this.mayBeEncoded(token);
    if (!mayCarry && token.valueEnd(index) - token.valueStart(index) <= cap.length) return undefined;
    const sought = mayCarry ? this.matcher?.soughtNames() : undefined;
    if (sought === undefined && cap.length === UNCAPPED) return undefined;
    const value = token.rareAttributeValue(index);
    const filtered = sought?.occurIn(value) === true ? filterValue(value, this) : value;
    if (filtered === undefined) return DEFAULT_MASK;
    return capValue(filtered, cap) ?? (filtered === value ? undefined : filtered);
  }

  private mayBeEncoded(token: Token): boolean {
    return this.matcher !== undefined && batchMayHaveEscapes(token);
  }

  private takeContent(token: Token, matcher: Matcher<Rule>): void {
    const { type } = token;
    if (matcher.readsText()) matcher.content(token);
    const masks = matcher.seeksText() && !isAside(type) ? this.masksOfText(matcher) : this.masks;
    if (masks?.mask !== undefined) return this.maskContent(token, masks);
    // A comment ends a run that a path to text() has masked.
    this.endMasked();
    if (this.carried === undefined) {
      const mayCarry =
        type === EventType.CDATA ||
        (type === EventType.CHARACTERS && (token.has(MAY_HOLD_MARKUP) || this.mayBeEncoded(token)));
      const sought = mayCarry ? this.soughtInText(matcher) : undefined;
      if (sought === undefined) return this.content.take(token);
      const { cursor, direct, unfiltered } = this.place;
      const whole = direct && unfiltered && cursor.isBeforeTag();
      const value = token.rareValue();
      if (!(whole ? sought.occurIn(value) : mayStartMarkup(value))) {
        if (sought.needContext && mayHaveTag(value)) this.noteUnreadTags(sought);
        return this.content.take(token);
      }
      this.carried = new CarriedRun(type === EventType.CDATA, sought, this);
    }
    if (!this.carried.add(token)) this.maskBrokenValue();
    else if (this.carried.isFalseAlarm()) this.endCarried();
  }

  private masksOfText(matcher: Matcher<Rule>): MaskFrame {
    const { depth } = matcher;
    const rules = this.applicable(matcher.text());
    const outer = this.masks?.maskings ?? NO_MASKINGS;
    const maskings = applyRules(outer, rules);
    if (this.masked === undefined) this.tallyMatches(rules, depth, outer, maskings);
    return { depth, previous: this.masks, maskings, mask: chooseMask(maskings) };
  }

  private soughtInText(matcher: Matcher<Rule>): SoughtNames | undefined {
    const own = matcher.soughtNames();
    return this.interrupted?.sought.with(own) ?? own;
  }

  private maskContent(token: Token, { mask, maskings }: MaskFrame): void {
    const name = typeof mask === 'string' ? '' : this.ownName();
    const masked = (this.masked ??= new MaskedRun(mask!, this.next, name));
    if (!isAside(token.type)) {
      masked.add(token);
      if (masked.changes) this.tally?.change(maskings);
      return;
    }
    // A match of a pattern may lie across the aside, and a function must not be shown its halves.
    const halved = maskings.some(({ guarded }) => guarded === true) && typeof mask !== 'string';
    masked.end(halved);
    this.masked = halved ? new MaskedRun(DEFAULT_MASK, this.next) : undefined;
    const value = token.value();
    if (value !== '') this.tally?.change(maskings);
    this.next.take(value === '' ? token : token.withValue(applyMask(mask!, () => value, name)));
  }

  /** Text outside the elements of a fragment has no name. */
  private ownName(): string {
    const name = this.names[this.matcher!.depth] as Name | undefined;
    return name === undefined ? '' : localPart(name);
  }

  /** Where the secret ends cannot be told, so all that is left of the element is masked. */
  private maskBrokenValue(): void {
    this.carried = undefined;
    this.content.end();
    this.enterMasks([BROKEN_VALUE]);
    this.masked = new MaskedRun(DEFAULT_MASK, this.next);
    this.masked.conceal();
  }

  private endCarried(): void {
    const { carried } = this;
    this.carried = undefined;
    if (carried?.end() === false) this.maskBrokenValue();
  }

  private endRun(): void {
    if (this.carried !== undefined) this.endCarried();
    this.content.end();
    this.endMasked();
  }

  private endMasked(): void {
    const { masked } = this;
    this.masked = undefined;
    masked?.end(false);
  }
}

function isCounted({ onMatch }: Rule): boolean {
  return onMatch !== undefined;
}

function count(rules: readonly Rule[], action: Rule['action']): void {
  for (const rule of rules) if (rule.action === action) rule.onMatch?.();
}

function hasAction(rules: readonly Rule[], action: Rule['action']): boolean {
  for (const rule of rules) if (rule.action === action) return true;
  return false;
}
