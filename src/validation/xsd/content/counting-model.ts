// Sequences and choices (part 1, 3.8.4 and 3.9.4), as an automaton with a counter for each particle that needs one.
// So `maxOccurs="1000000"` takes no more room than `maxOccurs="2"`.
import { XMLStreamError } from '../../../xml/errors.js';
import { isGroup, type Particle } from '../components/model.js';
import { type ContentModel, type Leaf, takerAt } from './content-model.js';

/** A particle at one place of the model. */
interface Place {
  readonly id: number;
  readonly particle: Particle;
  readonly parent: Place | undefined;
  readonly index: number;
  readonly children: Place[];
  /** The repeats that it needs. Empty ones can make up any number, so it is 0 if its term may be empty. */
  readonly min: number;
  /** The places with a counter from the root down to it, itself too if it has one. */
  readonly counted: readonly Place[];
}

/**
 * One reading of the children so far: the leaf that took the last, and the least and the greatest value that each
 * counter above that may have. There is more than one reading only if counts nest, as in `(a{1,2}){2}`.
 */
interface Reading {
  readonly leaf: Place | undefined;
  readonly counts: readonly number[];
}

/** A way to the next leaf. It keeps the first `kept` counters and ends the others. */
interface Move {
  readonly to: Place;
  readonly kept: number;
  /** Whether the last of those that it keeps goes up. */
  readonly repeats: boolean;
}

const MAX_READINGS = 64;
/** Progress with a higher count is not remembered, which would take memory for every count. */
const HIGHEST_REMEMBERED = 64;

export class CountingModel implements ContentModel<readonly Reading[]> {
  readonly start: readonly Reading[] = [{ leaf: undefined, counts: [] }];
  private readonly root: Place;
  private places: number = 0;
  /** The moves that were looked for last. A long run of one element asks for the same again and again. */
  private recent: { from: Place | undefined; key: string; moves: Move[] } | undefined = undefined;

  constructor(particle: Particle) {
    this.root = this.place(particle, undefined, 0);
  }

  step(
    readings: readonly Reading[],
    namespace: string,
    key: string,
  ): { progress: Reading[]; leaf: Leaf } | undefined {
    const progress: Reading[] = [];
    for (const reading of readings) {
      for (const move of this.movesFor(reading.leaf, namespace, key)) {
        const counts = countsAfter(reading, move);
        if (counts !== undefined) addReading(progress, { leaf: move.to, counts });
      }
    }
    if (progress.length === 0) return undefined;
    if (progress.length > MAX_READINGS)
      throw new XMLStreamError(
        'content-model-limit',
        `The counts in a content model can be read in more than ${MAX_READINGS} ways`,
      );
    return { progress, leaf: takerAt(leafAt(progress[0].leaf!), namespace, key)! };
  }

  isComplete(readings: readonly Reading[]): boolean {
    return readings.some(
      (reading) => mayEndCounters(reading, 0) && this.forEachMove(reading.leaf, undefined),
    );
  }

  expected(readings: readonly Reading[]): Leaf[] {
    const places = new Set<Place>();
    for (const reading of readings)
      this.forEachMove(
        reading.leaf,
        (move) => countsAfter(reading, move) !== undefined && places.add(move.to),
      );
    return [...places].sort((a, b) => a.id - b.id).map(leafAt);
  }

  identify(readings: readonly Reading[]): string | undefined {
    for (const { counts } of readings)
      for (const count of counts) if (count > HIGHEST_REMEMBERED) return undefined;
    return readings.map(({ leaf, counts }) => `${leaf?.id} ${counts}`).join(';');
  }

  private place(particle: Particle, parent: Place | undefined, index: number): Place {
    const { term, max } = particle;
    const min = isGroup(term) && term.emptiable ? 0 : particle.min;
    const outer = parent?.counted ?? [];
    const counts = min > 1 || (max > 1 && max < Infinity);
    const counted = counts ? [...outer] : (outer as Place[]);
    const place: Place = { id: this.places++, particle, parent, index, children: [], min, counted };
    if (counts) counted.push(place);
    if (isGroup(term))
      term.particles.forEach((child, at) => place.children.push(this.place(child, place, at)));
    return place;
  }

  private movesFor(from: Place | undefined, namespace: string, key: string): Move[] {
    const { recent } = this;
    if (recent !== undefined && recent.from === from && recent.key === key) return recent.moves;
    const moves: Move[] = [];
    this.forEachMove(
      from,
      (move) => takerAt(leafAt(move.to), namespace, key) !== undefined && moves.push(move),
    );
    this.recent = { from, key, moves };
    return moves;
  }

  /** Gives all that may follow a leaf, whatever the counters say. Returns whether the end may. */
  private forEachMove(from: Place | undefined, visit: ((move: Move) => void) | undefined): boolean {
    const enter = (place: Place, kept: number, repeats: boolean): void => {
      if (visit !== undefined) forEachFirst(place, (to) => visit({ to, kept, repeats }));
    };
    if (from === undefined) {
      enter(this.root, 0, false);
      return this.root.min === 0;
    }
    for (let place = from; ; place = place.parent!) {
      const { parent, counted } = place;
      if (place.particle.max > 1) enter(place, counted.length, counted.at(-1) === place);
      if (parent === undefined) return true;
      if (parent.particle.term.kind !== 'sequence') continue;
      for (let at = place.index + 1; at < parent.children.length; at++) {
        enter(parent.children[at], parent.counted.length, false);
        if (parent.children[at].min > 0) return false;
      }
    }
  }
}

function leafAt({ particle }: Place): Leaf {
  return particle.term as Leaf;
}

function forEachFirst(place: Place, visit: (leaf: Place) => void): void {
  const { term } = place.particle;
  if (!isGroup(term)) return visit(place);
  for (const child of place.children) {
    forEachFirst(child, visit);
    if (term.kind === 'sequence' && child.min > 0) return;
  }
}

function mayEndCounters({ leaf, counts }: Reading, kept: number): boolean {
  for (let at = kept; 2 * at < counts.length; at++)
    if (counts[2 * at + 1] < leaf!.counted[at].min) return false;
  return true;
}

/** Undefined if the counters forbid the move. */
function countsAfter(reading: Reading, { to, kept, repeats }: Move): number[] | undefined {
  if (!mayEndCounters(reading, kept)) return undefined;
  const counts = reading.counts.slice(0, 2 * kept);
  if (repeats) {
    const { min, particle } = to.counted[kept - 1];
    const at = 2 * kept - 2;
    if (counts[at] >= particle.max) return undefined;
    // Of the values that are enough, the least allows all that the others do. Without a maximum, the greatest does.
    const least = particle.max === Infinity ? Math.min(counts[at + 1] + 1, min) : counts[at] + 1;
    counts[at + 1] = Math.max(least, Math.min(counts[at + 1] + 1, min));
    counts[at] = least;
  }
  while (counts.length < 2 * to.counted.length) counts.push(1, 1);
  return counts;
}

/** Keeps the list short: a reading that another covers goes, and two that touch become one. */
function addReading(readings: Reading[], added: Reading): void {
  for (let index = 0; index < readings.length; index++) {
    const other = readings[index];
    if (other.leaf !== added.leaf) continue;
    if (covers(other, added)) return;
    const both = covers(added, other) ? added : merge(other, added);
    if (both === undefined) continue;
    readings.splice(index, 1);
    return addReading(readings, both);
  }
  readings.push(added);
}

/** Whether all that may follow the second may follow the first. */
function covers({ leaf, counts: a }: Reading, { counts: b }: Reading): boolean {
  return leaf!.counted.every(({ min, particle }, index) => {
    const at = 2 * index;
    return (particle.max === Infinity || a[at] <= b[at]) && a[at + 1] >= Math.min(b[at + 1], min);
  });
}

/** One reading for two that differ in a single counter, whose values touch. */
function merge({ leaf, counts: a }: Reading, { counts: b }: Reading): Reading | undefined {
  let differing = -1;
  for (let at = 0; at < a.length; at += 2) {
    if (a[at] === b[at] && a[at + 1] === b[at + 1]) continue;
    if (differing >= 0 || a[at] > b[at + 1] + 1 || b[at] > a[at + 1] + 1) return undefined;
    differing = at;
  }
  const counts = [...a];
  counts[differing] = Math.min(a[differing], b[differing]);
  counts[differing + 1] = Math.max(a[differing + 1], b[differing + 1]);
  return { leaf, counts };
}
