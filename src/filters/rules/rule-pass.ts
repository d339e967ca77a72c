import type { Automaton } from '../../paths/automaton.js';
import { Matcher } from '../../paths/matcher.js';
import { mayStartMarkup, soughtNames } from '../../paths/name-search.js';
import { engineOf } from '../../reader/create-reader.js';
import type { Reader } from '../../reader/reader.js';
import { isBeforeTag } from '../../reader/stride.js';
import { Field } from '../../reader/tape/layout.js';
import type { XMLStreamReader } from '../../reader/xml-stream-reader.js';
import { copyStride, extendRange } from '../../writer/copy-range.js';
import { type AttributeValues, copyStartTag } from '../../writer/copy-tags.js';
import { copyDoctype, copyEvent, rewriteAside } from '../../writer/copy.js';
import type { Markup } from '../../writer/markup.js';
import { markupOf } from '../../writer/writer.js';
import type { XMLStreamWriter } from '../../writer/xml-stream-writer.js';
import { EventType } from '../../xml/event-type.js';
import type { Run } from '../filter.js';
import { applyMask, chooseMask, DEFAULT_MASK, type Mask, MaskedRun } from '../mask.js';
import { isAside } from '../runs.js';
import { CappedContent, type Caps, capValue, NO_CAPS, UNCAPPED } from './caps.js';
import { CarriedRun, filterValue, type Host, InnerFilter, MAX_INNER_DEPTH } from './inner-xml.js';
import { applyRules, BROKEN_VALUE, type MaskFrame, type Masking, NO_MASKINGS } from './masks-in-force.js';
import type { Rule } from './rule-set.js';
import { MAY_CARRY, Untouched } from './untouched.js';

const PRUNED = ' [SUBTREE REMOVED] ';

/** Applies any number of rules and caps to one input, in one pass. */
export class RulePass implements Run, Host {
  readonly content: CappedContent;
  private readonly reader: Reader;
  private readonly markup: Markup;
  private readonly gate: Untouched;
  private masks: MaskFrame | undefined = undefined;
  private masked: MaskedRun | undefined = undefined;
  private carried: CarriedRun | undefined = undefined;
  /** The depth of a removed element whose text a predicate still has to see, or 0. */
  private removedDepth: number = 0;

  static start(
    automaton: Automaton<Rule>,
    hides: boolean,
    caps: Caps,
    reader: XMLStreamReader,
    writer: XMLStreamWriter,
  ): RulePass {
    return new RulePass(new Matcher(automaton), hides, caps, 0, reader, writer);
  }

  private constructor(
    private readonly matcher: Matcher<Rule>,
    /** Whether any rule masks or removes. */
    private readonly hides: boolean,
    private readonly caps: Caps,
    /** How many times this input is wrapped in other XML. */
    private readonly level: number,
    private readonly source: XMLStreamReader,
    writer: XMLStreamWriter,
  ) {
    this.reader = engineOf(source);
    this.markup = markupOf(writer);
    if (hides) this.reader.replaceEntities();
    this.gate = new Untouched(matcher, hides, caps);
    this.content = new CappedContent(caps, this.markup);
  }

  step(): boolean {
    const { source, reader, markup, gate } = this;
    // Only of the elements that this call has copied is it certain that the writer has them open too.
    let floor = reader.depth;
    while (source.hasNext()) {
      this.take(source.next());
      floor = Math.min(floor, reader.depth);
      if (source !== reader || !this.isIdle()) continue;
      gate.align(reader.depth);
      copyStride(markup, reader, gate, floor);
      gate.settle(reader.depth);
    }
    return source.isFinished();
  }

  openInner(): InnerFilter | undefined {
    if (this.level === MAX_INNER_DEPTH) return undefined;
    const matcher = this.matcher.fork();
    return new InnerFilter(
      (reader, writer) => new RulePass(matcher, true, NO_CAPS, this.level + 1, reader, writer),
      this.reader.settings,
    );
  }

  private isIdle(): boolean {
    const { matcher } = this;
    return (
      this.masks === undefined &&
      this.carried === undefined &&
      matcher.frame === undefined &&
      !matcher.automaton.usesNamespaces
    );
  }

  private take(type: EventType): void {
    const { matcher, reader, markup } = this;
    if (this.removedDepth !== 0) return this.takeRemoved(type);
    switch (type) {
      case EventType.START_ELEMENT:
        this.endRun();
        return this.startElement();
      case EventType.END_ELEMENT:
        this.endRun();
        if (this.masks?.depth === matcher.depth) this.masks = this.masks.previous;
        matcher.leave();
        return extendRange(markup, reader) ? undefined : copyEvent(markup, reader);
      case EventType.END_DOCUMENT:
        this.endRun();
        this.masks = undefined;
        return copyEvent(markup, reader);
      case EventType.DTD:
        return copyDoctype(markup, reader, !this.hides);
      case EventType.START_DOCUMENT:
      case EventType.SPACE:
        return copyEvent(markup, reader);
      default:
        if (matcher.readsText()) matcher.content(reader);
        return this.takeContent(type);
    }
  }

  private takeRemoved(type: EventType): void {
    const { matcher, reader } = this;
    if (type === EventType.START_ELEMENT) matcher.enter(reader);
    else if (type !== EventType.END_ELEMENT) matcher.content(reader);
    else {
      if (matcher.depth === this.removedDepth) this.removedDepth = 0;
      matcher.leave();
    }
  }

  private startElement(): void {
    const { matcher, reader, markup } = this;
    const rules = this.applicable(matcher.enter(reader));
    if (rules.length === 0 && this.masks === undefined) return this.copyStartTag(NO_MASKINGS);
    const outer = this.masks?.maskings ?? NO_MASKINGS;
    if (rules.some(({ action }) => action === 'skip')) return this.remove();

    // An element keeps its own attributes, unless it lies in one that is masked.
    this.copyStartTag(applyRules(outer, rules, false));
    if (!reader.isEmptyElement() && rules.some(({ action }) => action === 'prune')) {
      markup.comment(PRUNED);
      markup.endElement(true);
      return this.remove();
    }
    const inner = applyRules(outer, rules, true);
    if (inner !== outer) this.enterMasks(inner);
  }

  private copyStartTag(maskings: readonly Masking[]): void {
    const { reader, markup } = this;
    const values = this.attributeValues(maskings);
    if (values !== undefined || !extendRange(markup, reader)) copyStartTag(markup, reader, values);
  }

  private remove(): void {
    const { matcher } = this;
    if (matcher.readsText()) this.removedDepth = matcher.depth;
    else {
      matcher.leave();
      this.source.skipElement();
    }
  }

  private applicable(rules: readonly Rule[]): readonly Rule[] {
    if (rules.length === 0) return rules;
    const applying = this.level === 0 ? rules : rules.filter(({ reachesInside }) => reachesInside);
    for (const { onMatch } of applying) onMatch?.();
    return applying;
  }

  private enterMasks(maskings: readonly Masking[]): void {
    const { depth } = this.matcher;
    const previous = this.masks?.depth === depth ? this.masks.previous : this.masks;
    this.masks = { depth, previous, maskings, mask: chooseMask(maskings) };
  }

  private attributeValues(maskings: readonly Masking[]): AttributeValues | undefined {
    const { reader, matcher } = this;
    const { records, at } = reader.tape;
    if (maskings.length === 0 && !matcher.seeksAttributes() && this.gate.sparesAttributes(records, at))
      return undefined;
    let values: (string | undefined)[] | undefined;
    for (let index = 0, count = reader.getAttributeCount(); index < count; index++) {
      const rules = this.applicable(matcher.attribute(reader, index));
      const mask = chooseMask(rules.length === 0 ? maskings : applyRules(maskings, rules, true));
      const value =
        mask === undefined
          ? this.filterAttribute(index)
          : applyMask(mask, () => reader.getAttributeValue(index));
      if (value !== undefined) (values ??= [])[index] = value;
    }
    return values;
  }

  /** The new value of an attribute that no mask applies to, if it has one. */
  private filterAttribute(index: number): string | undefined {
    const { reader } = this;
    const { records, at } = reader.tape;
    const record = at + (1 + index) * Field.Size;
    const cap = this.caps.attribute;
    const mayCarry = (records[record] & MAY_CARRY) !== 0;
    if (!mayCarry && records[record + Field.To] - records[record + Field.From] <= cap.length)
      return undefined;
    const sought = mayCarry ? soughtNames(this.matcher) : undefined;
    if (sought === undefined && cap.length === UNCAPPED) return undefined;
    const value = reader.getAttributeValue(index);
    const filtered = sought?.occurIn(value) === true ? filterValue(value, this) : value;
    if (filtered === undefined) return DEFAULT_MASK;
    return capValue(filtered, cap) ?? (filtered === value ? undefined : filtered);
  }

  private takeContent(type: EventType): void {
    const { reader } = this;
    const mask = this.masks?.mask;
    if (mask !== undefined) return this.maskContent(type, mask);
    if (this.carried === undefined) {
      const mayCarry =
        type === EventType.CDATA || (type === EventType.CHARACTERS && reader.hasFlag(MAY_CARRY));
      const sought = mayCarry ? soughtNames(this.matcher) : undefined;
      if (sought === undefined) return this.content.copy(reader);
      const whole = this.source === reader && isBeforeTag(reader);
      if (whole && sought.areRuledOut(reader.tape)) return this.content.copy(reader);
      const text = reader.getText();
      if (whole ? !sought.occurIn(text) : !mayStartMarkup(text)) return this.content.copy(reader);
      this.carried = new CarriedRun(reader, sought, this);
    }
    if (!this.carried.add(reader)) this.maskBrokenValue();
    else if (this.carried.isFalseAlarm()) this.endRun();
  }

  private maskContent(type: EventType, mask: Mask): void {
    const { reader, markup } = this;
    if (!isAside(type)) return (this.masked ??= new MaskedRun(mask, markup)).add(reader);
    this.endRun();
    const value = reader.tape.value(reader.tape.at);
    if (value === '') copyEvent(markup, reader);
    else
      rewriteAside(
        markup,
        reader,
        applyMask(mask, () => value),
      );
  }

  /** Where the secret ends cannot be told, so all that is left of the element is masked. */
  private maskBrokenValue(): void {
    this.carried = undefined;
    this.enterMasks([BROKEN_VALUE]);
    this.masked = new MaskedRun(DEFAULT_MASK, this.markup);
    this.masked.conceal();
  }

  private endRun(): void {
    if (this.carried?.end() === false) this.maskBrokenValue();
    this.masked?.end();
    this.carried = this.masked = undefined;
  }
}
