// An edit at work on one input:
//
//   event ─▶ matcher ─▶ held, if its element is needed whole ─▶ the edit decides ─▶ rewriter ─▶ writer
import type { Automaton } from '../../paths/automaton.js';
import { Decider, matcherOn } from '../../paths/decider.js';
import type { Matcher } from '../../paths/matcher.js';
import { Field, Flag, isEvent, type Span, type Token } from '../../reader/wall.js';
import { writeSpan } from '../../writer/wall.js';
import { EventType, isTextual } from '../../xml/event-type.js';
import type { Step, StepContext, StepPlan } from '../pipeline/step.js';
import type { Edit, Match, WholeElement } from './changes.js';
import { HeldElement } from './held-element.js';
import { OwnText } from './own-text.js';
import { Rewriter } from './rewriter.js';

const NO_ATTRIBUTES: readonly number[] = [];
const THE_ELEMENT: Match = { element: true, attributes: NO_ATTRIBUTES, text: false };

/** The step has to be the last of its pass, since it writes to the writer itself. */
export function editPlan(automaton: Automaton<unknown>, edit: Edit): StepPlan {
  return (_, context) => new EditStep(matcherOn(automaton, context.cursor), edit, context);
}

class EditStep implements Step {
  private readonly decider: Decider<unknown>;
  private readonly rewriter: Rewriter;
  private readonly held: HeldElement;
  /** The depths of the open elements whose own text matches, and the run of it that is held. */
  private readonly textDepths: number[] = [];
  private run: OwnText | undefined = undefined;

  constructor(
    private readonly matcher: Matcher<unknown>,
    private readonly edit: Edit,
    private readonly context: StepContext,
  ) {
    const { cursor } = context;
    this.decider = new Decider(matcher, cursor, (span) => this.write(span));
    this.rewriter = new Rewriter(context.markup, cursor.settings.limits.maxTextLength);
    this.held = new HeldElement(edit.needs === 'tree', cursor.settings);
    cursor.replaceEntities();
    cursor.keepSpellings();
    // The start tags of the open elements have gone by, so only what is in them can be edited.
    const noteText = (): unknown => matcher.text().length > 0 && this.textDepths.push(matcher.depth);
    noteText();
    if (cursor.depth > 0) matcher.startInside(cursor, noteText);
  }

  get removedDepth(): number {
    return this.rewriter.isDropping() ? this.rewriter.editedDepth : 0;
  }

  take(span: Span): void {
    this.decider.take(span);
  }

  /** An element that is held has not been edited yet, and must not show. */
  flush(): void {
    this.rewriter.flush();
  }

  /** Returns the index at which it has to wait for a test, or the span's end. */
  private write(span: Span): number {
    const { matcher, held, rewriter } = this;
    let at = span.from;
    while (at < span.to) {
      const from = at;
      // What entities have made is `Given`, and is written as the document spells it.
      if (!held.isHolding() && !rewriter.isBusy())
        at = matcher.pass(span, at, span.to, Flag.Given, rewriter.editedDepth);
      if (at > from) writeSpan(this.context.markup, span.slice(from, at));
      else if (!isEvent(span.records[at])) at += Field.Size;
      if (at === span.to || !isEvent(span.records[at])) continue;
      const token = span.tokenAt(at);
      if (token.type === EventType.START_ELEMENT && !this.decider.isDecided(token)) break;
      const { after } = token;
      at = this.takeEvent(token) ? Math.max(span.endOf(at), after) : after;
    }
    return at;
  }

  /** Returns whether the event starts an element of which nothing is left, and that no test has to see. */
  private takeEvent(token: Token): boolean {
    const { matcher, held, rewriter } = this;
    const outer = matcher.depth;
    const match = this.follow(token);
    const depth = Math.max(outer, matcher.depth);
    if (
      held.isHolding() ||
      (match?.element === true && this.edit.needs !== 'tag' && !rewriter.isDropping())
    ) {
      if (held.add(token, depth, match)) held.replay(this.pass);
      return false;
    }
    this.pass(token, depth, match, undefined);
    return match !== undefined && rewriter.dropsAll(depth) && !matcher.readsText();
  }

  /** Shows the matcher an event. */
  private follow(token: Token): Match | undefined {
    const { matcher } = this;
    if (token.type !== EventType.START_ELEMENT) {
      if (token.type === EventType.END_ELEMENT) matcher.leave();
      else if (matcher.readsText()) matcher.content(token);
      return undefined;
    }
    const element = matcher.enter(token).length > 0;
    let attributes: number[] | undefined;
    for (
      let index = 0, count = matcher.seeksAttributes() ? token.attributeCount() : 0;
      index < count;
      index++
    )
      if (matcher.attribute(token, index).length > 0) (attributes ??= []).push(index);
    const text = matcher.seeksText() && matcher.text().length > 0;
    if (attributes !== undefined || text) return { element, attributes: attributes ?? NO_ATTRIBUTES, text };
    return element ? THE_ELEMENT : undefined;
  }

  private readonly pass = (
    token: Token,
    depth: number,
    match: Match | undefined,
    whole: WholeElement | undefined,
  ): void => {
    const { rewriter } = this;
    if (this.textDepths.length > 0 && this.holdsText(token, depth)) return;
    const changes =
      match === undefined || rewriter.isDropping()
        ? undefined
        : this.context.latest(this.edit).decide(token, match, whole);
    if (changes === undefined) rewriter.take(token, depth);
    else rewriter.change(token, depth, changes);
    if (match?.text === true && !rewriter.isDropping()) this.textDepths.push(depth);
  };

  /** Holds the event if it is text that matches. Any other event ends the run that is held. */
  private holdsText(token: Token, depth: number): boolean {
    const { textDepths, rewriter, run } = this;
    const own = depth === textDepths.at(-1);
    if (own && isTextual(token.type) && token.type !== EventType.SPACE) {
      (this.run ??= new OwnText(this.context.cursor.settings.limits.maxTextLength)).add(token);
      return true;
    }
    if (run?.isHolding() === true) {
      let content = run.text() === '' ? undefined : this.context.latest(this.edit).replace!(run);
      run.replay((held) => {
        if (content === undefined) return rewriter.take(held, textDepths.at(-1)!);
        rewriter.replaceText(held, content);
        content = '';
      });
    }
    if (own && token.type === EventType.END_ELEMENT) textDepths.pop();
    return false;
  }
}
