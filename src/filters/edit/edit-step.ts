// An edit at work on one input:
//
//   event ─▶ matcher ─▶ held, if its element is needed whole ─▶ the edit decides ─▶ rewriter ─▶ writer
import type { Automaton } from '../../paths/automaton.js';
import type { Matcher } from '../../paths/matcher.js';
import type { Cursor, Token } from '../../reader/wall.js';
import { EventType, isTextual } from '../../xml/event-type.js';
import { deciding, matcherAt } from '../pipeline/deciding.js';
import type { Receiver, Step, StepPlace, StepPlan } from '../pipeline/pass.js';
import type { Edit, Match, WholeElement } from './changes.js';
import { HeldElement } from './held-element.js';
import { OwnText } from './own-text.js';
import { Rewriter } from './rewriter.js';

const NO_ATTRIBUTES: readonly number[] = [];
const THE_ELEMENT: Match = { element: true, attributes: NO_ATTRIBUTES, text: false };

/** The step has to be the last of its pass, since it writes to the writer itself. */
export function editPlan(automaton: Automaton<unknown>, edit: Edit): StepPlan {
  const start: StepPlan['start'] = (next, given) => {
    const matcher = matcherAt(automaton, given);
    return deciding(matcher, given, (place) => new EditStep(matcher, edit, place, next));
  };
  return { interest: {}, start };
}

class EditStep implements Step {
  readonly gate: Step['gate'];
  private readonly rewriter: Rewriter;
  private readonly held: HeldElement;
  /** The depths of the open elements whose own text matches, and the run of it that is held. */
  private readonly textDepths: number[] = [];
  private run: OwnText | undefined = undefined;

  constructor(
    private readonly matcher: Matcher<unknown>,
    private readonly edit: Edit,
    private readonly place: StepPlace,
    next: Receiver,
  ) {
    const { cursor } = place;
    this.gate = matcher;
    this.rewriter = new Rewriter(next.sink!.markup, cursor.settings.limits.maxTextLength);
    this.held = new HeldElement(edit.needs === 'tree', cursor.settings);
    cursor.replaceEntities();
    cursor.keepSpellings();
    // The start tags of the open elements have gone by, so only what is in them can be edited.
    const noteText = (): unknown => matcher.text().length > 0 && this.textDepths.push(matcher.depth);
    noteText();
    if (cursor.depth > 0) matcher.startInside(cursor, noteText);
  }

  take(token: Token): void {
    const { matcher, held, rewriter, place } = this;
    const outer = matcher.depth;
    const match = this.follow(token);
    const depth = Math.max(outer, matcher.depth);
    if (
      held.isHolding() ||
      (match?.element === true && this.edit.needs !== 'tag' && !rewriter.isDropping())
    ) {
      if (held.add(token, depth, match)) held.replay(this.pass);
      return;
    }
    this.pass(token, depth, match, undefined);
    if (match !== undefined && place.direct && rewriter.dropsAll(depth) && !matcher.readsText()) this.skip();
  }

  reach(cursor: Cursor): number {
    return this.held.isHolding() || this.rewriter.isBusy() ? 0 : this.matcher.reach(cursor);
  }

  floor(cursor: Cursor): number {
    return cursor.depth - this.matcher.depth + this.rewriter.editedDepth;
  }

  /** An element that is held has not been edited yet, and must not show. */
  flush(): void {
    this.rewriter.flush();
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

  /** Has the reader pass over an element of which nothing is left. */
  private skip(): void {
    this.matcher.leave();
    this.rewriter.forget();
    this.place.cursor.skipElement();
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
      match === undefined || rewriter.isDropping() ? undefined : this.edit.decide(token, match, whole);
    if (changes === undefined) rewriter.take(token, depth);
    else rewriter.change(token, depth, changes);
    if (match?.text === true && !rewriter.isDropping()) this.textDepths.push(depth);
  };

  /** Holds the event if it is text that matches. Any other event ends the run that is held. */
  private holdsText(token: Token, depth: number): boolean {
    const { textDepths, rewriter, run } = this;
    const own = depth === textDepths.at(-1);
    if (own && isTextual(token.type) && token.type !== EventType.SPACE) {
      (this.run ??= new OwnText(this.place.cursor.settings.limits.maxTextLength)).add(token);
      return true;
    }
    if (run?.isHolding() === true) {
      let content = run.text() === '' ? undefined : this.edit.replace!(run);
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
