// Particle Valid (Restriction) (part 1, 3.9.6). The methods are named after its cases.
import {
  type ElementDeclaration,
  isEmptiable,
  isGroup,
  type ModelGroup,
  modelGroup,
  type Particle,
  simpleContentOf,
} from '../components/model.js';
import { allows, ANYTHING, isSubset } from '../components/wildcard.js';
import { Method } from '../datatypes/simple-type.js';
import { type Budget, SchemaFault } from '../limits.js';
import { keepsFixedValue } from './attribute-restriction.js';
import { isDerived } from './derivation.js';

type Range = Pick<Particle, 'min' | 'max'>;
/** Undefined if the particle is a valid restriction. Most are never shown, so the words are made only when asked for. */
type Objection = (() => string) | undefined;

const BLOCKS = Method.Extension | Method.Restriction | Method.Substitution;

export function checkParticleRestriction(particle: Particle, base: Particle, budget: Budget): void {
  const comparison = new Comparison(budget);
  const objection = comparison.compare(comparison.simplify(particle), comparison.simplify(base));
  if (objection !== undefined)
    throw new SchemaFault(`The content is no restriction of the base's: ${objection()}`);
}

class Comparison {
  /** The particles that come from substitution groups, and so have no order. */
  private readonly substitutes = new Set<Particle>();

  constructor(private readonly budget: Budget) {}

  /** Clause 2: a substitution group becomes a choice, and pointless groups go. */
  simplify(particle: Particle): Particle {
    const { min, max, term } = particle;
    this.budget.spend(2);
    if (term.kind === 'element' && term.substitutes !== undefined) {
      this.budget.spend(term.substitutes.size);
      const members = [...term.substitutes.values()].map((member) => ({ min: 1, max: 1, term: member }));
      for (const member of members) this.substitutes.add(member);
      return { min, max, term: modelGroup('choice', members) };
    }
    if (!isGroup(term)) return particle;
    const particles = term.particles.flatMap((child) => {
      const inner = this.simplify(child);
      if (isNothing(inner)) return [];
      if (inner.term.kind !== term.kind || !isOnce(inner)) return inner;
      this.budget.spend(inner.term.particles.length);
      return inner.term.particles;
    });
    return particles.length === 1 && isOnce(particle)
      ? particles[0]
      : { min, max, term: modelGroup(term.kind, particles) };
  }

  compare(particle: Particle, base: Particle): Objection {
    this.budget.spend(1);
    const { term } = particle;
    const original = base.term;
    if (isNothing(particle)) return isEmptiable(base) ? undefined : () => `it lacks ${describe(base)}`;
    if (original.kind === 'wildcard') return this.againstWildcard(particle, base);
    if (term.kind === 'element') {
      if (original.kind === 'element')
        return this.nameAndTypeOK(term, original) ?? rangeOK(particle, base, particle);
      return this.recurseAsIfGroup(particle, base, original);
    }
    if (term.kind !== 'wildcard' && original.kind !== 'element') {
      if (term.kind === original.kind)
        return rangeOK(particle, base, particle) ?? this.recurse(term, original);
      if (term.kind === 'sequence' && original.kind === 'all')
        return rangeOK(particle, base, particle) ?? this.recurseUnordered(term, original);
      if (term.kind === 'sequence') return this.mapAndSum(particle, term, base, original);
    }
    return () => `${describe(particle)} cannot restrict ${describe(base)}`;
  }

  private nameAndTypeOK(element: ElementDeclaration, base: ElementDeclaration): Objection {
    const { key, type } = element;
    if (element === base) return undefined;
    if (key !== base.key) return () => `${key} stands where the base has ${base.key}`;
    if (element.nillable && !base.nillable) return () => `${key} is nillable`;
    if ((base.block & ~element.block & BLOCKS) !== 0) return () => `${key} blocks less`;
    if (element.constraints.some((constraint) => !base.constraints.includes(constraint)))
      return () => `${key} has other identity constraints`;
    if (!isDerived(type, base.type, Method.Extension, this.budget))
      return () => `the type of ${key} is no restriction`;
    if (
      !keepsFixedValue(
        simpleContentOf(type),
        element.value,
        simpleContentOf(base.type),
        base.value,
        this.budget,
      )
    )
      return () => `the base fixes ${key} at another value`;
    return undefined;
  }

  /** NSCompat, NSSubset and NSRecurseCheckCardinality */
  private againstWildcard(particle: Particle, base: Particle): Objection {
    const { term } = particle;
    const wildcard = base.term as typeof ANYTHING;
    if (isGroup(term)) {
      const unlimited = { min: 0, max: Infinity, term: wildcard };
      for (const child of term.particles) {
        const objection = this.compare(child, unlimited);
        if (objection !== undefined) return objection;
      }
      this.budget.spend(term.size);
      return rangeOK(totalRange(particle), base, particle);
    }
    if (term.kind === 'wildcard') this.budget.spend(term.namespaces.size);
    const fits =
      term.kind === 'element'
        ? allows(wildcard, term.namespace)
        : isSubset(term, wildcard) && (term.process >= wildcard.process || wildcard === ANYTHING);
    return fits
      ? rangeOK(particle, base, particle)
      : () => `the base's wildcard does not allow ${describe(particle)}`;
  }

  /** The counts may go to the element or to the group around it, since both take the same elements. */
  private recurseAsIfGroup(particle: Particle, base: Particle, { kind }: ModelGroup): Objection {
    const objection = this.compare({ min: 1, max: 1, term: modelGroup(kind, [particle]) }, base);
    if (objection === undefined || isOnce(particle) || base.max === 1) return objection;
    return (
      this.compare({ ...particle, term: modelGroup(kind, [{ ...particle, min: 1, max: 1 }]) }, base) &&
      objection
    );
  }

  /** Recurse, and for a choice RecurseLax */
  private recurse({ kind, particles }: ModelGroup, base: ModelGroup): Objection {
    this.budget.spend(base.particles.length >> 2);
    if (kind === 'choice' && base.particles.some((particle) => this.substitutes.has(particle)))
      return this.mapEach(particles, base);
    const maySkip = (particle: Particle): boolean => kind === 'choice' || isEmptiable(particle);
    let at = 0;
    for (const particle of particles) {
      let nearest: Objection;
      for (;;) {
        const original = base.particles[at++];
        if (original === undefined) return nearest ?? noPlaceFor(particle);
        const objection = this.compare(particle, original);
        if (objection === undefined) break;
        if (haveOneName(particle, original)) nearest = objection;
        if (!maySkip(original)) return nearest ?? objection;
      }
    }
    this.budget.spend(base.particles.length - at);
    const missing = base.particles.slice(at).find((particle) => !maySkip(particle));
    return missing && (() => `it lacks ${describe(missing)}`);
  }

  private recurseUnordered({ particles }: ModelGroup, base: ModelGroup): Objection {
    const left = new Set(base.particles);
    for (const particle of particles) {
      const original = [...left].find((each) => this.compare(particle, each) === undefined);
      this.budget.spend(left.size >> 3);
      if (original === undefined) return noPlaceFor(particle);
      left.delete(original);
    }
    const missing = [...left].find((particle) => !isEmptiable(particle));
    return missing && (() => `it lacks ${describe(missing)}`);
  }

  private mapAndSum(
    particle: Particle,
    { particles }: ModelGroup,
    base: Particle,
    choice: ModelGroup,
  ): Objection {
    const range = { min: particle.min * particles.length, max: particle.max * particles.length };
    return this.mapEach(particles, choice) ?? rangeOK(range, base, particle);
  }

  private mapEach(particles: readonly Particle[], choice: ModelGroup): Objection {
    const stray = particles.find((each) =>
      choice.particles.every((original) => this.compare(each, original) !== undefined),
    );
    return stray && noPlaceFor(stray);
  }
}

/** Occurrence Range OK */
function rangeOK({ min, max }: Range, base: Range, subject: Particle): Objection {
  if (min >= base.min && max <= base.max) return undefined;
  return () => `${describe(subject)} may occur ${min < base.min ? 'less' : 'more'} often`;
}

/** Effective Total Range (3.8.6) */
function totalRange(particle: Particle): Range {
  const { term } = particle;
  if (!isGroup(term)) return particle;
  if (term.particles.length === 0) return { min: 0, max: 0 };
  const { min, max } = term.particles
    .map(totalRange)
    .reduce((a, b) =>
      term.kind === 'choice'
        ? { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) }
        : { min: a.min + b.min, max: a.max + b.max },
    );
  return { min: particle.min && min * particle.min, max: max && max * particle.max };
}

function isOnce({ min, max }: Range): boolean {
  return min === 1 && max === 1;
}

function isNothing(particle: Particle): boolean {
  return isGroup(particle.term) && particle.term.particles.length === 0 && isEmptiable(particle);
}

function haveOneName({ term: a }: Particle, { term: b }: Particle): boolean {
  return a.kind === 'element' && b.kind === 'element' && a.key === b.key;
}

function noPlaceFor(particle: Particle): Objection {
  return () => `the base has no place for ${describe(particle)}`;
}

function describe({ term }: Particle): string {
  return term.kind === 'element' ? term.key : term.kind === 'all' ? 'an "all"' : `a ${term.kind}`;
}
