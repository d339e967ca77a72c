import { ValidationError } from '../../../reader/api/validation-error.js';
import type { Frame, Frames, Site, Trail } from './frames.js';

const MAX_PROBLEMS = 1000;
/** How many of the expected names or values a reason shows. */
const MAX_SHOWN = 10;

/** Words and counts the problems of one document, or with `at` of one match. No word may come from a value of the input. */
export class Problems {
  private count: number = 0;

  constructor(
    private readonly frames: Frames,
    private readonly found: ValidationError[],
  ) {}

  reset(): void {
    this.count = 0;
  }

  /** Whether more would be left out, so that it is no use to work out their words. */
  isFull(): boolean {
    return this.count > MAX_PROBLEMS;
  }

  /** `fault` goes on from the name of the element, or of its attribute if one is given. */
  add(frame: Frame, fault: string, expected: readonly string[] = [], attribute?: string): void {
    if (!this.isFull()) this.addAt(this.frames.siteOf(frame), fault, expected, attribute);
  }

  addAt(site: Site, fault: string, expected: readonly string[] = [], attribute?: string): void {
    if (this.isFull()) return;
    if (++this.count > MAX_PROBLEMS) {
      let root = this.frames.top;
      while (root.depth > 1) root = root.parent!;
      return this.send(
        this.frames.siteOf(root),
        `"${root.written}" has more problems, which are not listed`,
        [],
      );
    }
    const element = `"${site.trail.name}"`;
    const subject = attribute === undefined ? element : `The attribute "${attribute}" of ${element}`;
    const list = `${expected.slice(0, MAX_SHOWN).join(', ')}${expected.length > MAX_SHOWN ? ', …' : ''}`;
    this.send(site, `${subject} ${fault}${expected.length > 0 ? `; expected: ${list}` : ''}`, expected);
  }

  private send({ trail, at }: Site, reason: string, expected: readonly string[]): void {
    let path = '';
    for (let step: Trail | undefined = trail; step !== undefined; step = step.parent)
      path = `/${step.name}${path}`;
    this.found.push(new ValidationError('schema-violation', reason, at, path, expected));
  }
}
