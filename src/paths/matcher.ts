import { type Cursor, END_TAG, Field, Flag, type Span, type Token } from '../reader/wall.js';
import { EventType } from '../xml/event-type.js';
import { type Automaton, NO_MATCHES, type State, type Thread } from './automaton.js';
import { PathFrame, settle } from './frame.js';
import { SoughtNames } from './name-search.js';
import { attributeUri } from './names.js';
import { type Child, countsChildren, reachedThreads, stepsThatWait, threadsOfUnseen } from './reached.js';
import { endOfSmall, runOnSmall } from './small-element.js';
import { allows, fits, type PathStep } from './steps.js';
import {
  type Bounds,
  type Condition,
  isSpent,
  LOOSE_BOUNDS,
  MAX_NESTED_TRIALS,
  only,
  restsOnDoubt,
  Trial,
  verdictOf,
} from './trial.js';
import { Truth } from './truth.js';
import { judgeAttribute } from './values.js';
import { judgeTag } from './watches.js';

/** Follows one input through an automaton. Tell it of every start and end tag, and of all content while `readsText`. */
export class Matcher<T> {
  /**
   * After `enter`, `attribute` or `text`: the conditions of the matches that are not decided yet, and so were not
   * given. There are none if the trials of `trialsFor` have been decided first.
   */
  pending: readonly Condition[] = NO_MATCHES;
  /** After `enter`: the values of the paths that `tellsDoubt` and match only because a test is in doubt. */
  doubtful: readonly T[] = NO_MATCHES;
  /** One for the document, and one for each open element. */
  private readonly states: State<T>[];
  private level: number = 0;
  /** Of the innermost open element that has one. */
  private frame: PathFrame<T> | undefined = undefined;
  /** The frames with open trials, outermost first. */
  private trying: PathFrame<T>[] = [];
  /** The trials that were begun for the next start tag. */
  private prepared: readonly Trial[] = NO_MATCHES;

  constructor(
    readonly automaton: Automaton<T>,
    private readonly bounds: Bounds = LOOSE_BOUNDS,
    start: State<T> = automaton.start,
  ) {
    this.states = [start];
    if (start.textMatches.length > 0) this.needFrame().seeksText = true;
  }

  get depth(): number {
    return this.level;
  }

  /**
   * For a matcher that first meets a reader inside a document. It enters the open elements, calling `each` with the
   * matches of every one, and from then on also matches as if the document began here. What has gone by is in doubt.
   */
  startInside(cursor: Cursor, each: (matches: readonly T[]) => void): void {
    const { token } = cursor;
    const onTag = token.type === EventType.START_ELEMENT && cursor.openScopes().length === cursor.depth;
    this.enterOpen(cursor, onTag, each);
    if (onTag) {
      // It is too late to hold the element.
      for (const trial of this.trialsFor(token, LOOSE_BOUNDS))
        if (trial.truth === Truth.Open) trial.abandon();
      each(this.enter(token));
    }
    for (let depth = 1; depth <= this.level; depth++)
      this.states[depth] = this.automaton.withSteps(this.states[depth], this.automaton.start.steps);
  }

  /** Enters the elements around the reader's start tag. */
  enterAncestors(cursor: Cursor): void {
    this.enterOpen(cursor, true, () => {});
  }

  /**
   * Follows the records from `at` up to `to` for as long as no path can match them, and returns where it has stopped.
   * It also stops at an event with any of these flags, at one that is no tag, text, comment or instruction, and at the
   * end tag of an element at the depth `floor`.
   */
  pass(span: Span, at: number, to: number, flags: number, floor: number): number {
    const { frame, states } = this;
    // A start tag that was waited for has to be entered, or its trials would be taken for those of the next.
    if (frame?.isBusy() === true || this.prepared.length > 0) return at;
    const { records, names, skips } = span;
    const { symbols, sieve } = this.automaton;
    floor = Math.max(floor, frame?.depth ?? 0);
    let { level } = this;
    for (; at < to; at += Field.Size) {
      const outer = states[level];
      if (skips && outer.steady && (records[at] & Flag.Checked) !== 0) {
        at = sieve.pass(span, at, to, flags);
        for (let left = sieve.opened; left > 0; left--) states[++level] = outer;
        if (at >= to) break;
      }
      const head = records[at];
      const type = head & Flag.TypeMask;
      if ((head & flags) !== 0 || type > EventType.COMMENT) break;
      if (type === EventType.START_ELEMENT) {
        const attributes = records[at + Field.AttributeCount];
        const last = at + (attributes + records[at + Field.DeclarationCount]) * Field.Size;
        if (last >= to) break;
        let state = symbols.usesNamespaces
          ? this.stateFor(span.tokenAt(at), level)
          : states[level].children[symbols.ofName(names[records[at + Field.Name]])];
        if (state !== undefined && (!state.plain || (attributes !== 0 && state.seeksAttributes)))
          state = this.stateUnlessMatched(state, span, at, to, level);
        if (state === undefined) break;
        states[++level] = state;
        at = last;
      } else if (type === EventType.END_ELEMENT) {
        if (level <= floor) break;
        level--;
      }
    }
    this.level = level;
    return at;
  }

  /** Whether a predicate needs the content of the current element, which must then not be skipped. */
  readsText(): boolean {
    return this.trying.length > 0;
  }

  /** Whether no path can match anything inside the current element. */
  isExhausted(): boolean {
    return this.states[this.level].steps.length === 0 && this.threads().length === 0 && !this.readsText();
  }

  /** Begins the trials that a match of this start tag has to wait for. `enter` takes them as they are by then. */
  trialsFor(tag: Token, bounds: Bounds): readonly Trial[] {
    const { candidates } = this.stateFor(tag);
    const frame = this.ownFrame();
    if (candidates.length === 0 && frame === undefined) return NO_MATCHES;
    const trials = stepsThatWait(frame, tag, candidates).map((step) => new Trial(step, tag, bounds));
    return (this.prepared = trials);
  }

  /** For a user that does not wait: decides the tests of the cursor's start tag before `enter`, if its element is small. */
  tryAhead(cursor: Cursor): void {
    const { token } = cursor;
    if (this.stateFor(token).candidates.length === 0) return;
    const span = cursor.spanAhead();
    const end = endOfSmall(span, token.at, span.to, this.level, this.bounds.longest);
    if (end >= 0) for (const trial of this.trialsFor(token, this.bounds)) runOnSmall(trial, span, token, end);
  }

  /** Takes a start tag, and gives the values of the paths that match its element. */
  enter(tag: Token): readonly T[] {
    const state = this.stateFor(tag);
    if (this.trying.length > 0) this.content(tag);
    this.pending = this.doubtful = NO_MATCHES;
    if (state.simple && this.threads().length === 0) return (this.states[++this.level] = state).matches;
    const name = tag.name();
    return this.advance(
      { tag, name, uri: this.automaton.symbols.usesNamespaces ? tag.namespaceOf(name) : '' },
      state,
    );
  }

  leave(): void {
    if (this.level === 0) return;
    const frame = this.ownFrame();
    this.level--;
    if (frame !== undefined) {
      this.frame = frame.previous;
      if (frame.trials.length > 0) for (const trial of this.trying.pop()!.trials) trial.close();
      if (frame.sequels.length > 0) this.addThreads(frame.sequels);
    }
    if (this.trying.length > 0) this.content(END_TAG);
    if (this.frame?.decided === true && this.frame.depth === this.level) this.settleThreads(this.frame);
  }

  /** Takes any event but a tag. */
  content(token: Token): void {
    const { trying } = this;
    for (let index = trying.length - 1; index >= 0; index--) {
      const frame = trying[index];
      let open = true;
      for (const trial of frame.trials) open = trial.take(token) && open;
      if (open) continue;
      frame.trials = frame.trials.filter(({ truth }) => truth === Truth.Open);
      if ((frame.decided = frame.trials.length === 0)) trying.splice(index, 1);
    }
  }

  /** Whether a path may match an attribute of the start tag that was entered last. */
  seeksAttributes(): boolean {
    return this.states[this.level].seeksAttributes || this.threads().length > 0;
  }

  /** The values of the paths that match this attribute of the start tag that was entered last. */
  attribute(tag: Token, index: number): readonly T[] {
    this.pending = NO_MATCHES;
    if (!this.seeksAttributes()) return NO_MATCHES;
    const name = tag.attributeName(index);
    const uri = attributeUri(tag, name);
    const known = this.automaton.attributeSteps(this.states[this.level], name, uri);
    let { matches } = known;
    for (const step of known.tested)
      if (passesAttribute(step, tag, index)) matches = this.match(matches, step, undefined);
    for (const { step, condition } of this.threads())
      if (step.attribute && fits(step, name, uri) && passesAttribute(step, tag, index))
        matches = this.match(matches, step, condition);
    return matches;
  }

  /** Whether a path may match text that stands directly in the current element. */
  seeksText(): boolean {
    return this.frame !== undefined && this.frame.seeksText && this.frame.depth === this.level;
  }

  /** The values of the paths that match such text. */
  text(): readonly T[] {
    let matches = this.states[this.level].textMatches;
    this.pending = NO_MATCHES;
    for (const { step, condition } of this.threads())
      if (step.text) matches = this.match(matches, step, condition);
    return matches;
  }

  /** The state inside the current element, were all its threads sure that XML inside it could go on with. */
  widestState(): State<T> {
    let state = this.states[this.level];
    for (const { step, condition } of this.threads())
      if (verdictOf(condition) !== Truth.No || this.frame!.trials.includes(condition!.trial))
        state = this.automaton.withStep(state, step);
    return state;
  }

  /** The names sought inside the current element, or undefined if no path reaches there. */
  soughtNames(): SoughtNames | undefined {
    const state = this.widestState();
    const sought = (state.sought ??= new SoughtNames(state.steps));
    return sought.empty ? undefined : sought;
  }

  /** A matcher for XML that stands inside the current element. Its keys count, as the element's own children do. */
  fork(): Matcher<T> {
    const inner = new Matcher(this.automaton, LOOSE_BOUNDS, this.states[this.level]);
    const trials = this.ownFrame()?.trials ?? NO_MATCHES;
    const fresh = trials.map(({ step }) => new Trial(step, undefined, LOOSE_BOUNDS));
    const renew = (link: Condition | undefined): Condition | undefined =>
      link && { trial: fresh[trials.indexOf(link.trial)] ?? link.trial, outer: renew(link.outer) };
    inner.addThreads(this.threads().map((thread) => ({ ...thread, condition: renew(thread.condition) })));
    for (const trial of fresh) if (trial.truth === Truth.Open) inner.watch(trial);
    return inner;
  }

  private enterOpen(cursor: Cursor, butLast: boolean, each: (matches: readonly T[]) => void): void {
    const scopes = cursor.openScopes();
    if (butLast) scopes.pop();
    scopes.forEach((scope, index) => {
      const name = cursor.openName(index + 1);
      const uri = cursor.token.namespaces ? name.prefix.resolve(scope) : undefined;
      each(
        this.advance({ tag: undefined, name, uri }, this.automaton.child(this.states[this.level], name, uri)),
      );
      if (!this.automaton.tests) return;
      this.needFrame().uncounted = true;
      this.addThreads(threadsOfUnseen(this.widestState().steps));
    });
  }

  private stateFor(tag: Token, level: number = this.level): State<T> {
    const { automaton } = this;
    const name = tag.name();
    return automaton.child(
      this.states[level],
      name,
      automaton.symbols.usesNamespaces ? tag.namespaceOf(name) : '',
    );
  }

  /** The state inside an element, if it is sure that no path matches it or an attribute, or has to follow it. */
  private stateUnlessMatched(
    given: State<T>,
    span: Span,
    at: number,
    to: number,
    level: number,
  ): State<T> | undefined {
    const { automaton } = this;
    let state = given;
    if (state.matches.length > 0) return undefined;
    const tag = span.tokenAt(at);
    let end = 0;
    for (const { step } of given.candidates) {
      if (step.readsContent) end ||= endOfSmall(span, at, to, level, this.bounds.longest);
      if (end < 0 || step.position !== undefined) return undefined;
      const truth = step.readsContent
        ? runOnSmall(new Trial(step, tag, LOOSE_BOUNDS), span, tag, end)
        : judgeTag(step.test, tag, step.target.caution !== undefined);
      if (truth === Truth.No) continue;
      if (truth !== Truth.Yes || step.next === undefined || step.next.sibling) return undefined;
      state = automaton.after(state, step);
    }
    if (state.textMatches.length > 0) return undefined;
    for (let index = state.seeksAttributes ? tag.attributeCount() : 0; index-- > 0;) {
      const name = tag.attributeName(index);
      const { matches, tested } = automaton.attributeSteps(state, name, attributeUri(tag, name));
      if (matches.length + tested.length > 0) return undefined;
    }
    return state;
  }

  private ownFrame(): PathFrame<T> | undefined {
    return this.frame !== undefined && this.frame.depth === this.level ? this.frame : undefined;
  }

  private needFrame(): PathFrame<T> {
    return this.ownFrame() ?? (this.frame = new PathFrame(this.level, this.frame));
  }

  private threads(): readonly Thread<T>[] {
    return this.ownFrame()?.threads ?? NO_MATCHES;
  }

  private addThreads(threads: readonly Thread<T>[]): void {
    for (const each of threads) {
      const thread = settle(each);
      if (thread !== undefined) this.needFrame().setThreads([...this.threads(), thread], this.bounds);
    }
  }

  private watch(trial: Trial): void {
    const frame = this.needFrame();
    if (frame.trials.length === 0 && this.trying.length >= MAX_NESTED_TRIALS)
      return void trial.giveUp('depth-limit');
    if (frame.trials.length === 0) this.trying.push(frame);
    frame.trials = [...frame.trials, trial];
  }

  private match(
    matches: readonly T[],
    { target }: PathStep<T>,
    condition: Condition | undefined,
  ): readonly T[] {
    const verdict = verdictOf(condition);
    // A guess holds for this node alone, so only the trials that are waited for stay.
    if (verdict === Truth.Open)
      this.pending = [...this.pending, only(condition, (trial) => trial.current() === Truth.Open)!];
    if (verdict !== Truth.Yes) return matches;
    const known = matches.includes(target.value);
    if (target.tellsDoubt === true) {
      if (!restsOnDoubt(condition)) this.doubtful = this.doubtful.filter((value) => value !== target.value);
      else if (!known) this.doubtful = [...this.doubtful, target.value];
    }
    return known ? matches : [...matches, target.value];
  }

  /** Enters an element that threads or predicates have a say in. */
  private advance(child: Child, state: State<T>): readonly T[] {
    const reached = this.reachedBy(child, state);
    const inherited = this.threads();
    const { prepared } = this;
    let threads: Thread<T>[] | undefined;
    let matches: readonly T[] = NO_MATCHES;
    let trial: Trial | undefined;
    this.level++;
    this.pending = this.prepared = NO_MATCHES;
    for (const thread of inherited) if (thread.step.descendant) (threads ??= []).push(thread);
    for (const { step, condition: outer } of reached) {
      if (trial?.step !== step)
        trial = step.test === undefined ? undefined : this.tryStep(step, child.tag, prepared);
      if (trial !== undefined && !allows(trial.truth, step)) continue;
      const condition = trial === undefined || isSpent(trial) ? outer : { trial, outer };
      const { next } = step;
      if (next?.sibling === true) {
        const frame = this.needFrame();
        frame.sequels = [...frame.sequels, { step: next, condition, left: next.position }];
      } else if (condition === undefined) state = this.automaton.after(state, step);
      else if (next === undefined) matches = this.match(matches, step, condition);
      else (threads ??= []).push({ step: next, condition, left: undefined });
    }
    this.states[this.level] = state;
    if (threads !== undefined) this.needFrame().setThreads(threads, this.bounds);
    if (state.textMatches.length > 0 || threads?.some(({ step }) => step.text) === true)
      this.needFrame().seeksText = true;
    if (this.doubtful.length > 0)
      this.doubtful = this.doubtful.filter((value) => !state.matches.includes(value));
    return matches.length === 0 ? state.matches : [...new Set([...state.matches, ...matches])];
  }

  private tryStep(step: PathStep<T>, tag: Token | undefined, prepared: readonly Trial[]): Trial {
    for (const trial of prepared) if (trial.step === step) return trial;
    const trial = new Trial(step, tag, this.bounds);
    if (trial.truth === Truth.Open && tag === undefined) trial.abandon();
    if (trial.truth === Truth.Open) this.watch(trial);
    return trial;
  }

  /** A thread that needs nothing more goes back into the automaton, so that `pass` can go on. */
  private settleThreads(frame: PathFrame<T>): void {
    const { states, level } = this;
    const left: Thread<T>[] = [];
    for (const thread of frame.threads.map(settle)) {
      if (thread === undefined) continue;
      if (thread.condition !== undefined || thread.step.sibling) left.push(thread);
      else states[level] = this.automaton.withStep(states[level], thread.step);
    }
    frame.decided = false;
    frame.setThreads(left, this.bounds);
  }

  private reachedBy(child: Child, { candidates }: State<T>): readonly Thread<T>[] {
    if (this.threads().length === 0 && !candidates.some(countsChildren)) return candidates;
    const parent = this.needFrame();
    const reached = reachedThreads(parent, child, candidates, this.bounds);
    if (parent.isEmpty()) this.frame = parent.previous;
    return reached;
  }
}

function passesAttribute(step: PathStep<unknown>, tag: Token, index: number): boolean {
  return allows(judgeAttribute(step.test, tag, index, step.target.caution !== undefined), step);
}
