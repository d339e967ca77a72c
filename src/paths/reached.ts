// Which steps a child reaches by its name and its position, before any other test.
import type { Token } from '../reader/wall.js';
import type { Name } from '../xml/name.js';
import type { Thread } from './automaton.js';
import { type PathFrame, settle } from './frame.js';
import { fitOf } from './names.js';
import { allows, fits, type PathStep } from './steps.js';
import { isLeaf } from './syntax.js';
import type { Bounds } from './trial.js';
import { and, Truth } from './truth.js';
import { judgeTag } from './watches.js';

/** An element that is being entered. Without a tag, it was open before the matcher began. */
export interface Child {
  readonly tag: Token | undefined;
  readonly name: Name;
  readonly uri: string | undefined;
}

/** Gives the threads, with those of one step together, and counts the child in its parent's frame. */
export function reachedThreads<T>(
  parent: PathFrame<T>,
  child: Child,
  candidates: readonly Thread<T>[],
  bounds: Bounds,
): readonly Thread<T>[] {
  const { threads } = parent;
  const reached = [...candidates];
  let counted: Thread<T>[] | undefined;
  for (let index = 0; index < threads.length; index++) {
    const thread = threads[index];
    const { step, left } = thread;
    const fitting = !isLeaf(step) && fits(step, child.name, child.uri);
    if (left === undefined && fitting) reached.push(thread);
    const counts = left === undefined ? Truth.No : countsAsSibling(step, child);
    if (counts === Truth.No) {
      counted?.push(thread);
      continue;
    }
    counted ??= threads.slice(0, index);
    if (!allows(counts, step)) continue;
    // A sibling that may or may not count leaves both ways open to a path that hides.
    if (counts === Truth.Doubt) counted.push(thread);
    if (left === 1) reached.push(thread);
    else counted.push({ step, condition: thread.condition, left: left! - 1 });
  }
  if (counted !== undefined) parent.setThreads(counted, bounds);
  if (reached.length > 1) reached.sort((a, b) => a.step.id - b.step.id);
  if (!reached.some(countsChildren)) return reached;
  // Several threads may wait at one step, and the child must be counted once.
  let isAt = false;
  return reached.filter((thread, index) => {
    if (!countsChildren(thread)) return true;
    return thread.step === reached[index - 1]?.step
      ? isAt
      : (isAt = isAtPosition(parent, thread.step, child));
  });
}

/** The steps that may reach a start tag and then have to wait. The tag is not counted. */
export function stepsThatWait<T>(
  parent: PathFrame<T> | undefined,
  tag: Token,
  candidates: readonly Thread<T>[],
): PathStep<T>[] {
  const steps: PathStep<T>[] = [];
  const name = tag.name();
  for (const thread of parent === undefined ? candidates : [...candidates, ...parent.threads]) {
    const { step, left } = thread;
    // A guess is no reason to leave a step out, since this very tag may change it.
    if (!step.waits || steps.includes(step) || settle(thread) === undefined) continue;
    const mayBeAt = step.sibling
      ? (left ?? 1) === 1
      : step.position === undefined || (parent?.mayComeTo(step) ?? step.position === 1);
    if (mayBeAt && fits(step, name, step.uri === undefined ? '' : tag.namespaceOf(name))) steps.push(step);
  }
  return steps;
}

/** Any child that has gone by unseen may have begun a match of its siblings. These are the threads it would have left. */
export function threadsOfUnseen<T>(waiting: readonly PathStep<T>[]): Thread<T>[] {
  const threads: Thread<T>[] = [];
  for (const first of waiting) {
    for (let step = first.next; step?.sibling === true && allows(Truth.Doubt, step); step = step.next) {
      if (step.position === undefined) threads.push({ step, condition: undefined, left: undefined });
      for (let left = step.position ?? 0; left > 0; left--)
        threads.push({ step, condition: undefined, left });
    }
  }
  return threads;
}

export function countsChildren({ step }: Thread<unknown>): boolean {
  return step.position !== undefined && !step.sibling;
}

function countsAsSibling(step: PathStep<unknown>, { tag, name, uri }: Child): Truth {
  const cautious = step.target.caution !== undefined;
  const fit = fitOf(step, name, uri);
  const counts = fit === Truth.No ? fit : and(fit, judgeTag(step.before, tag, cautious));
  return counts === Truth.Doubt && !cautious ? Truth.No : counts;
}

function isAtPosition<T>(parent: PathFrame<T>, step: PathStep<T>, { tag }: Child): boolean {
  if (!allows(judgeTag(step.before, tag, step.target.caution !== undefined), step)) return false;
  const position = parent.count(step);
  // The first step of a path such as /b[2] can only mean a position from where the matcher began.
  const known = !parent.uncounted || (step.first && !step.descendant);
  return known || position > step.position! ? position === step.position : allows(Truth.Doubt, step);
}
