// An edit at work on one input:
//
//   event ─▶ matcher ─▶ held, if its element is needed whole ─▶ the edit decides ─▶ rewriter ─▶ writer
import type { Automaton } from '../../paths/automaton.js';
import { Matcher } from '../../paths/matcher.js';
import { type Engine, type Token, UNBOUNDED } from '../../reader/engine.js';
import { EventType } from '../../xml/event-type.js';
import type { Receiver, Step, StepPlace, StepPlan } from '../pipeline/pass.js';
import type { Edit, Match, WholeElement } from './changes.js';
import { HeldElement } from './held-element.js';
import { Rewriter } from './rewriter.js';

const NO_ATTRIBUTES: readonly number[] = [];
const THE_ELEMENT: Match = { element: true, attributes: NO_ATTRIBUTES };

/** The step has to be the last of its pass, since it writes to the writer itself. */
export function editPlan(automaton: Automaton<unknown>, edit: Edit): StepPlan {
  return { interest: {}, start: (next, place) => new EditStep(new Matcher(automaton), edit, place, next) };
}

class EditStep implements Step {
  readonly gate: Step['gate'];
  private readonly rewriter: Rewriter;
  private readonly held: HeldElement;

  constructor(
    private readonly matcher: Matcher<unknown>,
    private readonly edit: Edit,
    private readonly place: StepPlace,
    next: Receiver,
  ) {
    const { engine } = place;
    this.gate = matcher;
    this.rewriter = new Rewriter(next.sink!.markup, engine.settings.limits.maxTextLength);
    this.held = new HeldElement(edit.needs === 'tree', engine.settings);
    engine.replaceEntities();
    engine.keepSpellings();
    // The start tags of the open elements have gone by, so only what is in them can be edited.
    if (engine.depth > 0) matcher.startInside(engine, () => undefined);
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

  reach(): number {
    return this.held.isHolding() || this.rewriter.isBusy() || !this.matcher.mayStride() ? 0 : UNBOUNDED;
  }

  floor(engine: Engine): number {
    return engine.depth - this.matcher.depth + this.rewriter.editedDepth;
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
    if (attributes !== undefined) return { element, attributes };
    return element ? THE_ELEMENT : undefined;
  }

  /** Has the reader pass over an element of which nothing is left. */
  private skip(): void {
    this.matcher.leave();
    this.rewriter.forget();
    this.place.engine.skipElement();
  }

  private readonly pass = (
    token: Token,
    depth: number,
    match: Match | undefined,
    whole: WholeElement | undefined,
  ): void => {
    const { rewriter } = this;
    const changes =
      match === undefined || rewriter.isDropping() ? undefined : this.edit.decide(token, match, whole);
    if (changes === undefined) rewriter.take(token, depth);
    else rewriter.change(token, depth, changes);
  };
}
