import type { ModelGroup } from '../components/model.js';
import { type ContentModel, type Leaf, takerAt } from './content-model.js';

const SEEN = '1';
const UNSEEN = '0';

/** An `all` group (part 1, 3.8.4). Its progress has one character for each particle. */
export class AllModel implements ContentModel<string> {
  readonly start: string;

  constructor(
    private readonly group: ModelGroup,
    private readonly optional: boolean,
  ) {
    this.start = UNSEEN.repeat(group.particles.length);
  }

  step(seen: string, namespace: string, key: string): { progress: string; leaf: Leaf } | undefined {
    const { particles } = this.group;
    for (let at = seen.indexOf(UNSEEN); at >= 0; at = seen.indexOf(UNSEEN, at + 1)) {
      const leaf = takerAt(particles[at].term as Leaf, namespace, key);
      if (leaf !== undefined) return { progress: seen.slice(0, at) + SEEN + seen.slice(at + 1), leaf };
    }
    return undefined;
  }

  isComplete(seen: string): boolean {
    if (this.optional && seen === this.start) return true;
    return this.group.particles.every(({ min }, at) => min === 0 || seen[at] === SEEN);
  }

  expected(seen: string): Leaf[] {
    return this.group.particles.filter((_, at) => seen[at] === UNSEEN).map(({ term }) => term as Leaf);
  }

  identify(seen: string): string {
    return seen;
  }
}
