// Element Declarations Consistent, and Unique Particle Attribution (part 1, 3.8.6 and appendix H).
import {
  type ElementDeclaration,
  forEachLeaf,
  isEmptiable,
  isGroup,
  type Particle,
  substitutesOf,
} from '../components/model.js';
import { allows, overlap, type Wildcard } from '../components/wildcard.js';
import type { Leaf } from '../content/content-model.js';
import { type Budget, SchemaFault } from '../limits.js';

/** A particle at one place of the model. A group that is referred to twice has two places. */
interface Place {
  readonly particle: Particle;
  readonly children: readonly Place[];
  /** The contested leaves that it may start with. */
  readonly first: readonly Place[];
  /** By what factor the number of its repeats can differ for the same elements. */
  readonly slack: number;
}

/** The leaves that may come next, in lists that share their tails. */
interface Followers {
  readonly places: readonly Place[];
  readonly rest: Followers | undefined;
}

export function checkContentModel(particle: Particle, budget: Budget): void {
  const contested = findContested(particle, budget);
  // So it is in nearly every model, which then needs no automaton until a document uses it.
  if (contested.size === 0) return;
  new Attribution(contested, budget).checkModel(particle);
}

/** The leaves that take a name which another takes too. */
function findContested(particle: Particle, budget: Budget): Set<Leaf> {
  const contested = new Set<Leaf>();
  const byName = new Map<string, { leaf: Leaf; element: ElementDeclaration }>();
  const wildcards: Wildcard[] = [];
  const leaves: Leaf[] = [];
  budget.spend(isGroup(particle.term) ? particle.term.size : 1);
  forEachLeaf(particle, (leaf) => {
    leaves.push(leaf);
    if (leaf.kind === 'wildcard') return void wildcards.push(leaf);
    budget.spend(3 * (leaf.substitutes?.size ?? 1));
    for (const element of substitutesOf(leaf)) {
      const earlier = byName.get(element.key);
      if (earlier === undefined) byName.set(element.key, { leaf, element });
      else if (earlier.element.type === element.type) contested.add(leaf).add(earlier.leaf);
      else throw new SchemaFault(`The content has two elements ${element.key} of different types`);
    }
  });
  wildcards.forEach((wildcard, index) => {
    for (const other of [...leaves.filter(({ kind }) => kind === 'element'), ...wildcards.slice(0, index)])
      if (sharedName(wildcard, other, budget) !== undefined) contested.add(wildcard).add(other);
  });
  return contested;
}

class Attribution {
  constructor(
    private readonly contested: ReadonlySet<Leaf>,
    private readonly budget: Budget,
  ) {}

  checkModel(particle: Particle): void {
    this.check(this.place(particle), undefined);
  }

  private place(particle: Particle): Place {
    const { term, min, max } = particle;
    const children = isGroup(term) ? term.particles.map((child) => this.place(child)) : [];
    const required = children.filter((child) => !isEmptiable(child.particle));
    const first: Place[] = [];
    // Only a child that can be the whole of its group passes its slack on.
    const alone =
      term.kind === 'choice' || required.length === 0 ? children : required.length === 1 ? required : [];
    const slack = alone.reduce((most, child) => Math.max(most, child.slack), 1) * (max / min);
    const place = { particle, children, first, slack };
    if (!isGroup(term) && this.contested.has(term)) first.push(place);
    for (const child of children) {
      this.budget.spend(24 + child.first.length);
      for (const leaf of child.first) first.push(leaf);
      if (term.kind === 'sequence' && child === required[0]) break;
    }
    return place;
  }

  private check({ particle, children, first, slack }: Place, after: Followers | undefined): void {
    const { term, min, max } = particle;
    if (max > 1) {
      // After a fixed number of repeats it is known whether another comes, unless the count itself is in doubt.
      if (min < max || isEmptiable(particle) || slack >= max / (max - 1)) this.compete(first, after);
      after = join(first, after);
    }
    if (term.kind === 'sequence') {
      for (const child of children.toReversed()) {
        this.check(child, after);
        const optional = isEmptiable(child.particle);
        if (optional) this.compete(child.first, after);
        after = join(child.first, optional ? after : undefined);
      }
      return;
    }
    let others: Followers | undefined;
    for (const child of children) {
      this.check(child, after);
      this.compete(child.first, others);
      others = join(child.first, others);
    }
  }

  private compete(places: readonly Place[], followers: Followers | undefined): void {
    for (const place of places) {
      for (let list = followers; list !== undefined; list = list.rest) {
        for (const other of list.places) {
          const name =
            place === other
              ? undefined
              : sharedName(place.particle.term as Leaf, other.particle.term as Leaf, this.budget);
          if (name !== undefined)
            throw new SchemaFault(`The content is ambiguous: ${name} can match in two places`);
        }
      }
    }
  }
}

function join(places: readonly Place[], rest: Followers | undefined): Followers | undefined {
  return places.length === 0 ? rest : { places, rest };
}

/** An element that both leaves take. */
function sharedName(a: Leaf, b: Leaf, budget: Budget): string | undefined {
  if (a.kind === 'wildcard') {
    if (b.kind === 'element') return sharedName(b, a, budget);
    budget.spend(1 + a.namespaces.size + b.namespaces.size);
    return overlap(a, b) ? 'an element of a wildcard' : undefined;
  }
  budget.spend(a.substitutes?.size ?? 1);
  for (const { key, namespace } of substitutesOf(a))
    if (b.kind === 'wildcard' ? allows(b, namespace) : (b.substitutes?.has(key) ?? b.key === key)) return key;
  return undefined;
}
