import type { Node, Outline } from '../reader/wall.js';
import { EventType } from '../xml/event-type.js';
import type { Automaton, State } from './automaton.js';
import { attributeUri, fitOf } from './names.js';
import type { Step } from './steps.js';
import { comparesChild, isLeaf, type NodesTest, type ParsedStep, type Test } from './syntax.js';
import { and, not, or, Truth, truthOf } from './truth.js';
import { judgeText } from './values.js';
import { judgeTag } from './watches.js';

/**
 * A short cut for the usual element, which is small, plain and whole in the reader's batch. It decides a step's test
 * where the events lie, so that a stride can pass an element that fails it. It gives `Yes` or `No` only where a trial
 * would come to the same, and leaves all else `Open` for one.
 */
export class Glance {
  private cautious: boolean = false;
  /** Whether it is inside a step with "//". A second one would multiply the work. */
  private searching: boolean = false;

  /** `longest`: the most bytes of an element that is sure to be waited for. */
  constructor(
    readonly outline: Outline,
    private readonly longest: number,
  ) {}

  /** For a stride: the state inside an element, if it is sure that nothing matches that or its attributes. */
  pass<T>(automaton: Automaton<T>, given: State<T>, element: Node, depth: number): State<T> | undefined {
    let state = given;
    if (state.matches.length > 0) return undefined;
    for (const { step } of given.candidates) {
      const truth = step.position === undefined ? this.judge(step, element, depth) : Truth.Open;
      if (truth === Truth.No) continue;
      if (truth === Truth.Open || step.next === undefined || step.next.sibling) return undefined;
      state = automaton.after(state, step);
    }
    if (state.textMatches.length > 0) return undefined;
    if (!state.seeksAttributes) return state;
    this.outline.refresh();
    const tag = this.outline.token(element);
    for (let index = tag.attributeCount() - 1; index >= 0; index--) {
      const name = tag.attributeName(index);
      const { matches, tested } = automaton.attributeSteps(state, name, attributeUri(tag, name));
      if (matches.length + tested.length > 0) return undefined;
    }
    return state;
  }

  judge(step: Step<unknown>, element: Node, depth: number): Truth {
    const { outline } = this;
    const { caution } = step.target;
    this.cautious = caution !== undefined;
    outline.refresh();
    if (!step.readsContent) return sure(judgeTag(step.test, outline.token(element), this.cautious));
    // A rule that does not wait goes by the children so far, wherever its next step may match.
    const next = step.waits || step.next!.sibling ? undefined : step.next;
    if (next !== undefined && (caution === 'shows' || isLeaf(next))) return Truth.Open;
    return outline.covers(element, depth, this.longest) ? this.test(step.test, element, next) : Truth.Open;
  }

  /** With `next`, the result has to be known before anything that step may match. */
  private test(test: Test | undefined, element: Node, next?: ParsedStep): Truth {
    if (test === undefined) return Truth.Yes;
    switch (test.kind) {
      case 'nodes':
        if (test.step.text) return next === undefined ? this.text(test, element) : Truth.Open;
        if (test.step.attribute) break;
        return test.step.descendant
          ? this.descendants(test, element, next)
          : this.elements(test, element, next);
      case 'value':
        return next === undefined ? this.value(test, element) : Truth.Open;
      case 'not':
        return not(this.test(test.operand, element, next));
      case 'and':
      case 'or': {
        const decisive = truthOf(test.kind === 'or');
        let truth = not(decisive);
        for (let index = 0; index < test.operands.length && truth !== decisive; index++)
          truth = (test.kind === 'or' ? or : and)(truth, this.test(test.operands[index], element, next));
        return truth;
      }
    }
    return sure(judgeTag(test, this.outline.token(element), this.cautious));
  }

  /** Only of an element that is empty, or has one text. */
  private value(test: Test, element: Node): Truth {
    const { outline } = this;
    const text = outline.next(element);
    const type = outline.type(text);
    if (type === EventType.END_ELEMENT) return sure(judgeText(test, undefined, this.cautious));
    const alone = type === EventType.CHARACTERS && outline.type(outline.next(text)) === EventType.END_ELEMENT;
    return alone ? sure(judgeText(test, outline.token(text), this.cautious)) : Truth.Open;
  }

  private text({ step, then, first }: NodesTest, element: Node): Truth {
    if (this.outline.type(this.outline.next(element)) === EventType.END_ELEMENT)
      return truthOf(first?.otherwise === true);
    return step.test === undefined && then !== undefined ? this.value(then, element) : Truth.Open;
  }

  private descendants(test: NodesTest, element: Node, next: ParsedStep | undefined): Truth {
    if (this.searching) return Truth.Open;
    this.searching = true;
    const truth = this.elements(test, element, next);
    this.searching = false;
    return truth;
  }

  private elements(test: NodesTest, element: Node, next: ParsedStep | undefined): Truth {
    const { outline } = this;
    const { step, then, first } = test;
    let position = 0;
    let firstMiss = -1;
    const wary = this.cautious && !outline.plain;
    // Escapes of URLs or JSON could spell a child in any text.
    if (this.cautious && outline.mayHaveEscapes()) return Truth.Open;
    for (let following = outline.next(element), end = outline.endOf(element); following < end;) {
      const node = following;
      const isElement = outline.type(node) === EventType.START_ELEMENT;
      following = isElement && !step.descendant ? outline.after(node) : outline.next(node);
      if (wary && !isElement && !outline.isPlain(node)) return Truth.Open;
      let counts = isElement ? this.fit(step, node) : Truth.No;
      if (counts === Truth.No) continue;
      if (counts === Truth.Yes && step.position !== undefined) {
        counts = this.test(step.before, node);
        if (counts === Truth.Yes) counts = truthOf(++position === step.position);
      }
      if (counts === Truth.Yes && step.test !== undefined) counts = this.test(step.test, node);
      if (counts === Truth.No) continue;
      const passes = counts === Truth.Yes ? this.test(then, node) : Truth.Open;
      if (passes === Truth.Open) return passes;
      if (passes === Truth.Yes || first !== undefined)
        return this.isInTime(element, node, next) ? passes : Truth.Open;
      if (firstMiss < 0) firstMiss = node;
    }
    if (next === undefined) return truthOf(first?.otherwise === true);
    return firstMiss >= 0 && comparesChild(test) && this.isInTime(element, firstMiss, next)
      ? Truth.No
      : Truth.Open;
  }

  /** Whether nothing up to the end of `key` may match the next step, be it as XML inside a value. */
  private isInTime(element: Node, key: Node, next: ParsedStep | undefined): boolean {
    if (next === undefined) return true;
    const { outline } = this;
    if (!outline.isPlain(element) || outline.mayHaveEscapes()) return false;
    // The first child cannot have a later position.
    const exempt = next.position !== undefined && next.position > 1 && !next.descendant ? key : -1;
    for (let node = outline.next(element), end = outline.endOf(key); node < end; node = outline.next(node)) {
      if (!outline.plain && !outline.isPlain(node)) return false;
      if (
        outline.type(node) === EventType.START_ELEMENT &&
        node !== exempt &&
        this.fit(next, node) !== Truth.No
      )
        return false;
    }
    return true;
  }

  private fit(step: ParsedStep, node: Node): Truth {
    const name = this.outline.name(node);
    return fitOf(step, name, step.uri === undefined ? '' : this.outline.token(node).namespaceOf(name));
  }
}

function sure(truth: Truth): Truth {
  return truth === Truth.Doubt ? Truth.Open : truth;
}
