// The values of elements and attributes: String Valid (part 1, 3.14.4), and the table of IDs (3.3.4 and 3.15.5).
import type { Token } from '../../../reader/wall.js';
import type { NamespaceContext } from '../../../xml/namespaces.js';
import type { ValueConstraint } from '../components/model.js';
import type { Role, SimpleType } from '../datatypes/simple-type.js';
import { describeBreach, findBreach, forEachAtom, keyOf, needsNoScope } from '../datatypes/values.js';
import type { Frame, Frames, Site } from './frames.js';
import { keptKey, type KeyMemory } from './key-memory.js';
import type { Problems } from './problems.js';

export const NOT_THE_FIXED_VALUE = 'must have the value that the schema fixes';

/** Each call concerns the innermost element, or the attribute of it that is named. */
export class ValueChecks {
  private readonly ids = new Set<string>();
  /** The first reference to each ID that has not come yet. */
  private readonly awaited = new Map<string, { site: Site; attribute: string | undefined; cost: number }>();
  private cost: number = 0;

  constructor(
    private readonly token: Token,
    private readonly frames: Frames,
    private readonly problems: Problems,
    private readonly memory: KeyMemory,
  ) {}

  /** Returns whether the text is valid. For `skipped`, see `findBreach`. */
  check(
    type: SimpleType,
    text: string,
    scope: NamespaceContext,
    constraint: ValueConstraint | undefined,
    attribute: string | undefined,
    skipped: number,
  ): boolean {
    const { top } = this.frames;
    const breach = findBreach(type, text, scope, skipped);
    if (breach !== undefined) {
      this.problems.add(top, `has a value that ${describeBreach(type, breach)}`, breach.expected, attribute);
      return false;
    }
    if (constraint !== undefined && constraint.fixed && !isFixedValue(type, text, scope, constraint)) {
      this.problems.add(top, NOT_THE_FIXED_VALUE, [constraint.text], attribute);
      return false;
    }
    if (type.hasRole)
      forEachAtom(type, text, scope, ({ role }, name) => this.note(role, name, top, attribute));
    return true;
  }

  /** At the end of the outermost element. */
  finish(): void {
    if (this.cost === 0) return;
    for (const { site, attribute } of this.awaited.values())
      this.problems.addAt(site, 'refers to an ID that no element has', [], attribute);
    this.ids.clear();
    this.awaited.clear();
    this.memory.giveBack(this.cost);
    this.cost = 0;
  }

  private note(role: Role | undefined, name: string, frame: Frame, attribute: string | undefined): void {
    const { ids, awaited, memory, problems } = this;
    if (role === 'ENTITY' && this.token.document.dtd?.entities.get(name)?.notationName === undefined)
      problems.add(frame, 'names no unparsed entity of the DTD', [], attribute);
    if (role === undefined || role === 'ENTITY') return;
    const id = keptKey([name]);
    if (role === 'IDREF') {
      if (ids.has(id) || awaited.has(id)) return;
      const cost = memory.take(id, this.frames.costOfSite(frame));
      awaited.set(id, { site: this.frames.siteOf(frame), attribute, cost });
      this.cost += cost;
    } else if (ids.has(id)) problems.add(frame, 'repeats an ID', [], attribute);
    else {
      const freed = awaited.get(id)?.cost ?? 0;
      awaited.delete(id);
      memory.giveBack(freed);
      ids.add(id);
      this.cost += memory.take(id) - freed;
    }
  }
}

/** An `xsi:type` may have chosen a type that the fixed text is no value of. */
function isFixedValue(
  type: SimpleType,
  text: string,
  scope: NamespaceContext,
  fixed: ValueConstraint,
): boolean {
  if (text === fixed.text && needsNoScope(type)) return true;
  if (findBreach(type, fixed.text, fixed.scope) !== undefined) return false;
  return keyOf(type, text, scope) === keyOf(type, fixed.text, fixed.scope);
}
