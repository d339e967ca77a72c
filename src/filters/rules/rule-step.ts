import { Decider, matcherOn } from '../../paths/decider.js';
import { ENCODED_IN_BATCH } from '../../paths/encoded.js';
import { Matcher } from '../../paths/matcher.js';
import { mayHaveTag, mayStartMarkup, SoughtNames } from '../../paths/name-search.js';
import { localPart } from '../../paths/names.js';
import {
  Field,
  Flag,
  isEvent,
  MAY_HOLD_MARKUP,
  setAttributeValue,
  setValue,
  type Span,
  type Token,
  warn,
} from '../../reader/wall.js';
import { Byte } from '../../xml/characters.js';
import { EventType, isAside, isTextual, levelsOf } from '../../xml/event-type.js';
import { Name } from '../../xml/name.js';
import { applyMask, chooseMask, DEFAULT_MASK } from '../mask.js';
import { maskMatches } from '../patterns/search.js';
import { findValue, NOT_IN_BATCH } from '../patterns/value-search.js';
import { Outbox } from '../pipeline/outbox.js';
import type { Receiver, Step, StepContext, StepPlan } from '../pipeline/step.js';
import { CapStep } from './caps.js';
import { CarriedText, filterValue, type Host, InnerFilter, MAX_INNER_DEPTH } from './inner-xml.js';
import { MaskedText } from './masked-text.js';
import { applyRules, BROKEN_VALUE, type MaskFrame, NO_MASKINGS } from './masks-in-force.js';
import { automatonOf, hasCaps, type Masking, type Rule, type Rules } from './rule-set.js';
import { Tally } from './tally.js';

const PRUNED = ' [SUBTREE REMOVED] ';

/** Rules and caps that have merged. The caps then leave alone what the rules have put in. */
export function rulePlans(rules: Rules): StepPlan[] {
  const automaton = rules.targets.length === 0 ? undefined : automatonOf(rules);
  const spared = hasCaps(rules) ? Flag.Spared : 0;
  const hiding: StepPlan = (next, context) =>
    new RuleStep(matcherOn(automaton!, context.cursor), undefined, spared, context, next);
  const capping: StepPlan = (next, { cursor, index }) =>
    new CapStep(rules.caps, index > (automaton === undefined ? 0 : 1), cursor, next);
  return [...(automaton === undefined ? [] : [hiding]), ...(hasCaps(rules) ? [capping] : [])];
}

/** Applies any number of rules to one input. */
class RuleStep implements Step, Host {
  readonly outbox: Outbox;
  /** The depth of an element that is being removed, or 0. */
  removedDepth: number = 0;
  private readonly decider: Decider<Rule> | undefined;
  /** How many times this input is wrapped in other XML. */
  private readonly level: number;
  /** The event at hand. */
  private token: Token | undefined = undefined;
  private masks: MaskFrame | undefined = undefined;
  private masked: MaskedText | undefined = undefined;
  private carried: CarriedText | undefined = undefined;
  /** How many elements are open inside the one that is being removed, if the matcher does not follow them. */
  private unfollowed: number = 0;
  /** The index of the end tag of an element that is being pruned, if that is in the span at hand. */
  private prunedEnd: number = -1;
  /** How many of the open elements were open before the step began, so that their start tags have gone by. */
  private inherited: number = 0;
  /** Whether one of those is pruned, and has not got its marker yet. */
  private owesMarker: boolean = false;
  /** By depth, the names of the open elements that are masked. */
  private readonly names: Name[] = [];
  /** The outermost open element in which inner XML may have begun, and then been interrupted by a real tag. */
  private interrupted: { readonly depth: number; readonly sought: SoughtNames } | undefined = undefined;
  private tally: Tally | undefined = undefined;

  /** `outer` is the step whose value holds this input, if it is inner XML. */
  constructor(
    private readonly matcher: Matcher<Rule>,
    private readonly outer: RuleStep | undefined,
    /** `Flag.Spared`, if the step after it has caps that have merged with its rules. */
    private readonly spared: number,
    private readonly context: StepContext,
    next: Receiver,
  ) {
    const { cursor } = context;
    this.outbox = new Outbox(next);
    this.decider = matcher.automaton.waits
      ? new Decider(matcher, cursor, (span) => this.mark(span))
      : undefined;
    this.level = outer === undefined ? 0 : outer.level + 1;

    cursor.replaceEntities();
    if (cursor.depth > 0) matcher.startInside(cursor, (rules) => this.inherit(rules));
  }

  take(span: Span): void {
    if (this.decider === undefined) this.mark(span);
    else this.decider.take(span);
  }

  openInner(): InnerFilter | undefined {
    if (this.level === MAX_INNER_DEPTH || this.interrupted !== undefined) return undefined;
    const matcher = this.matcher.fork();
    return new InnerFilter((next, context) => new RuleStep(matcher, this, 0, context, next), this.context);
  }

  noteUnreadTags(sought: SoughtNames): void {
    this.interrupted ??= { depth: this.matcher.depth, sought };
  }

  /** Returns the index at which it has to wait for a test, or the span's end. */
  private mark(span: Span): number {
    const { matcher, outbox } = this;
    const { to } = span;
    // A value that is spelled with the escapes of URLs or JSON may hide XML, and so has to be looked at.
    const escapes = span.mayHaveEscapes();
    const flags = MAY_HOLD_MARKUP | (escapes ? NOT_IN_BATCH : 0);
    let encoded = escapes ? -1 : to;
    let at = span.from;
    outbox.begin(span);
    if (this.owesMarker) outbox.insert(at, EventType.COMMENT | this.spared, PRUNED);
    this.owesMarker = false;
    try {
      while (at < to) {
        if (this.removedDepth !== 0) at = matcher.readsText() ? at : this.dropUnfollowed(span, at);
        else if ((this.masks ?? this.carried ?? this.interrupted) === undefined) {
          if (encoded < at) encoded = findValue(span, at, ENCODED_IN_BATCH);
          at = matcher.pass(span, at, encoded, flags, this.inherited);
        }
        while (at < to && !isEvent(span.records[at])) at += Field.Size;
        if (at === to) break;
        const token = (this.token = span.tokenAt(at));
        const { type, after } = token;
        if (type === EventType.START_ELEMENT && this.decider?.isDecided(token) === false) break;
        if (this.removedDepth !== 0) this.takeRemoved(token, span);
        else if (type === EventType.START_ELEMENT) this.startElement(token, span);
        else this.takeOther(token, span);
        at = after;
      }
    } finally {
      outbox.end(at);
    }
    return at;
  }

  /** Takes the rules that match an element which was open before the step began. */
  private inherit(rules: readonly Rule[]): void {
    const outer = this.masks?.maskings ?? NO_MASKINGS;
    const inner = applyRules(outer, rules);
    this.inherited++;
    this.names[this.inherited] = this.context.cursor.openName(this.inherited);
    if (inner !== outer) this.enterMasks(inner);
    if (this.removedDepth !== 0 || !(hasAction(rules, 'skip') || hasAction(rules, 'prune'))) return;
    this.removedDepth = this.inherited;
    this.owesMarker = !hasAction(rules, 'skip');
  }

  // Elements

  private startElement(token: Token, span: Span): void {
    const { matcher } = this;
    this.endRun(token.at);
    const rules = this.applicable(matcher.enter(token));
    if (rules.length === 0 && this.masks === undefined && !matcher.seeksText())
      return this.filterAttributes(token, NO_MASKINGS, span);
    if (hasAction(rules, 'skip')) return this.skip(token, rules, span);
    const outer = this.masks?.maskings ?? NO_MASKINGS;
    const inner = applyRules(outer, rules);
    this.tallyMatches(rules, matcher.depth, outer, inner);
    // An element keeps its own attributes, unless a rule covers them or it lies in one that is masked.
    this.filterAttributes(token, applyRules(outer, rules, true), span);
    if (hasAction(rules, 'prune')) {
      const empty = token.has(Flag.Empty);
      if (!empty || (token.has(Flag.Spliced) && rules.some(({ attributes }) => attributes)))
        count(rules, 'prune');
      if (!empty) return this.prune(token, span);
    }
    this.names[matcher.depth] = token.name();
    if (inner !== outer) this.enterMasks(inner);
  }

  private skip(token: Token, rules: readonly Rule[], span: Span): void {
    const { doubtful, depth } = this.matcher;
    count(rules, 'skip');
    if (doubtful.length > 0 && rules.every((rule) => rule.action !== 'skip' || doubtful.includes(rule)))
      this.warnOfDoubt();
    this.removedDepth = depth;
    span.drop(token.at, token.after);
    // The texts on its two sides stay two for the caps.
    span.records[token.at] |= this.spared;
  }

  /** The marker and the end tag go out at once, so that they are there even if the content breaks off. */
  private prune(token: Token, span: Span): void {
    const { matcher, outbox } = this;
    this.removedDepth = matcher.depth;
    this.tally?.leave(matcher.depth);
    this.prunedEnd = matcher.readsText() ? -1 : span.endOf(token.at);
    if (this.prunedEnd >= 0) return;
    outbox.insert(token.after, EventType.COMMENT | this.spared, PRUNED);
    outbox.insert(token.after, EventType.END_ELEMENT, '', token.at);
  }

  /** Drops what no test needs to see of the element that is being removed. It stops at that element's end tag. */
  private dropUnfollowed(span: Span, from: number): number {
    const { records, to } = span;
    let { unfollowed } = this;
    let at = from;
    for (; at < to; at += Field.Size) {
      const levels = levelsOf(records[at] & Flag.TypeMask);
      if (levels < 0 && unfollowed === 0) break;
      unfollowed += levels;
    }
    this.unfollowed = unfollowed;
    span.drop(from, at);
    return at;
  }

  private takeRemoved(token: Token, span: Span): void {
    const { matcher } = this;
    const { type, at, after } = token;
    const endsInherited = type === EventType.END_ELEMENT && matcher.depth <= this.inherited;
    if (type === EventType.START_ELEMENT) matcher.enter(token);
    else if (type !== EventType.END_ELEMENT) matcher.content(token);
    else {
      if (matcher.depth === this.removedDepth) this.removedDepth = 0;
      this.leave();
    }
    if (at === this.prunedEnd) {
      this.prunedEnd = -1;
      this.outbox.insert(at, EventType.COMMENT | this.spared, PRUNED);
      // It is written as `</a>` wherever the input is cut.
      if (token.segment.bytes[token.end - '/>'.length] <= Byte.Space) setValue(token, '');
    } else if (!endsInherited) span.drop(at, after);
  }

  private leave(): void {
    const { matcher } = this;
    if (this.masks?.depth === matcher.depth) this.masks = this.masks.previous;
    if (this.interrupted?.depth === matcher.depth) this.interrupted = undefined;
    this.tally?.leave(matcher.depth);
    matcher.leave();
    this.inherited = Math.min(this.inherited, matcher.depth);
  }

  private warnOfDoubt(): void {
    if (this.outer !== undefined) return this.outer.warnOfDoubt();
    const { settings } = this.context.cursor;
    warn(settings.ofInput ?? settings, 'dropped-in-doubt', this.token!.location());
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
    const { depth } = this.matcher;
    const previous = this.masks?.depth === depth ? this.masks.previous : this.masks;
    this.masks = { depth, previous, maskings, chosen: chooseMask(maskings) };
  }

  /** What stands in for a value. `name` is that of its attribute or element. */
  private maskOf({ mask, guards }: Masking, value: () => string, name: Name | undefined): string {
    if (typeof mask === 'string') return mask;
    const { latest } = this.context;
    const guarded = (text: string, own: string): string =>
      latest(mask)(guards === undefined ? text : (maskMatches(guards, text, latest) ?? text), own);
    // Text outside the elements of a fragment has no name.
    return applyMask(guarded, value, name === undefined ? '' : localPart(name));
  }

  // Attributes

  private filterAttributes(token: Token, maskings: readonly Masking[], span: Span): void {
    const { matcher } = this;
    const length = token.attributeCount();
    const mayCarry = token.has(MAY_HOLD_MARKUP) || span.mayHaveEscapes();
    if (length === 0 || (!mayCarry && maskings.length === 0 && !matcher.seeksAttributes())) return;
    // A test of one attribute must not see the mask of another, so nothing is changed before all are judged.
    const changes: [index: number, value: string, flags: number][] = [];
    for (let index = 0; index < length; index++) {
      const rules = this.applicable(matcher.attribute(token, index));
      const own = rules.length === 0 ? maskings : applyRules(maskings, rules);
      const chosen = chooseMask(own);
      this.tallyMatches(rules, matcher.depth + 1, maskings, own);
      this.tally?.change(own);
      if (chosen !== undefined) {
        const value = this.maskOf(chosen, () => token.rareAttributeValue(index), token.attributeName(index));
        changes.push([index, value, this.spared]);
      } else if (token.attributeHas(index, MAY_HOLD_MARKUP) || span.mayHaveEscapes()) {
        const sought = matcher.soughtNames();
        const value = sought === undefined ? '' : token.rareAttributeValue(index);
        const filtered = sought?.occurIn(value) === true ? filterValue(value, this) : value;
        if (filtered === undefined) changes.push([index, DEFAULT_MASK, this.spared]);
        else if (filtered !== value) changes.push([index, filtered, 0]);
      }
    }
    for (const [index, value, flags] of changes) setAttributeValue(token, index, value, flags);
  }

  // Content

  /** Takes any event but a start tag. */
  private takeOther(token: Token, span: Span): void {
    const { type } = token;
    if (type === EventType.DTD) return setValue(token, '');
    if (type !== EventType.SPACE && (isTextual(type) || isAside(type))) return this.takeContent(token, span);
    this.endRun(token.at);
    if (type === EventType.END_ELEMENT) this.leave();
    else if (type === EventType.END_DOCUMENT) this.masks = this.interrupted = undefined;
  }

  private takeContent(token: Token, span: Span): void {
    const { matcher } = this;
    const { type, at, after } = token;
    if (matcher.readsText()) matcher.content(token);
    const masks = matcher.seeksText() && !isAside(type) ? this.masksOfText() : this.masks;
    if (masks?.chosen !== undefined) return this.maskContent(token, masks.chosen, masks.maskings);
    // A comment ends a run that a path to text() has masked.
    this.endMasked(at, false);
    if (this.carried === undefined) {
      const mayCarry =
        type === EventType.CDATA ||
        (type === EventType.CHARACTERS && (token.has(MAY_HOLD_MARKUP) || span.mayHaveEscapes()));
      const own = mayCarry ? matcher.soughtNames() : undefined;
      const sought = (mayCarry ? this.interrupted?.sought.with(own) : undefined) ?? own;
      if (sought === undefined) return;
      const value = token.rareValue();
      if (!(span.isBeforeTag(at) ? sought.occurIn(value) : mayStartMarkup(value)))
        return sought.needContext && mayHaveTag(value) ? this.noteUnreadTags(sought) : undefined;
      this.carried = new CarriedText(type, sought, this);
    }
    if (!this.carried.add(token)) this.maskBrokenValue(after);
    else if (this.carried.isFalseAlarm()) this.endCarried(after);
  }

  private masksOfText(): MaskFrame {
    const { depth } = this.matcher;
    const rules = this.applicable(this.matcher.text());
    const outer = this.masks?.maskings ?? NO_MASKINGS;
    const maskings = applyRules(outer, rules);
    if (this.masked === undefined) this.tallyMatches(rules, depth, outer, maskings);
    return { depth, previous: this.masks, maskings, chosen: chooseMask(maskings) };
  }

  private maskContent(token: Token, chosen: Masking, maskings: readonly Masking[]): void {
    const name = this.names[this.matcher.depth] as Name | undefined;
    const { mask } = chosen;
    if (!isAside(token.type)) {
      this.masked ??= this.startMasking(
        typeof mask === 'string' ? mask : (value) => this.maskOf(chosen, () => value, name),
      );
      this.masked.add(token);
      if (this.masked.changes) this.tally?.change(maskings);
      return;
    }
    // A match of a pattern may lie across the aside, and a function must not be shown its halves.
    const halved = typeof mask !== 'string' && maskings.some(({ guards }) => guards !== undefined);
    this.endMasked(token.at, halved);
    if (halved) this.masked = this.startMasking(DEFAULT_MASK);
    const value = token.rareValue();
    if (value === '') return;
    this.tally?.change(maskings);
    setValue(
      token,
      this.maskOf(chosen, () => value, name),
      undefined,
      this.spared,
    );
  }

  private startMasking(mask: string | ((value: string) => string)): MaskedText {
    return new MaskedText(mask, this.outbox, this.spared);
  }

  /** Where the secret ends cannot be told, so all that is left of the element is masked, from this index on. */
  private maskBrokenValue(at: number): void {
    this.carried = undefined;
    this.enterMasks([BROKEN_VALUE]);
    this.outbox.insert(at, EventType.CHARACTERS | this.spared, DEFAULT_MASK);
    this.masked = this.startMasking(DEFAULT_MASK);
    this.masked.changes = true;
  }

  private endCarried(at: number): void {
    const { carried } = this;
    this.carried = undefined;
    if (carried?.end(at) === false) this.maskBrokenValue(at);
  }

  private endMasked(at: number, partial: boolean): void {
    const { masked } = this;
    this.masked = undefined;
    masked?.end(at, partial);
  }

  /** A run of text ends before this index. */
  private endRun(at: number): void {
    if (this.carried !== undefined) this.endCarried(at);
    if (this.masked !== undefined) this.endMasked(at, false);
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
