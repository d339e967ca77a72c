// Identity-constraint Satisfied (part 1, 3.11.4), and the tables that go with it (3.11.5).
import type { NamespaceContext } from '../../../xml/namespaces.js';
import type { IdentityConstraint } from '../components/model.js';
import type { SimpleType } from '../datatypes/simple-type.js';
import { keyOf } from '../datatypes/values.js';
import { passes, type Path } from '../identity/xpath.js';
import type { Frame, Frames, Site } from './frames.js';
import { keptKey, type KeyMemory } from './key-memory.js';
import type { Problems } from './problems.js';

/** The keys of one constraint. One that two elements below have both handed up is false, and cannot be referred to. */
interface Table {
  readonly keys: Map<string, boolean>;
  cost: number;
}

/** A constraint at work in an open element that declares it. */
interface Scope extends Table {
  readonly constraint: IdentityConstraint;
  readonly depth: number;
  /** For a keyref, the scope of its key on the same element, and the references that were not in it when they came. */
  target: Scope | undefined;
  readonly references: { readonly key: string; readonly site: Site }[];
}

/** An open element that a selector has matched. */
interface Selected {
  readonly scope: Scope;
  readonly frame: Frame;
  readonly cost: number;
  readonly values: (string | undefined)[];
  /** Whether each field has matched. */
  readonly matched: boolean[];
  /** Whether it has had a problem, from which others would only follow. */
  spoilt: boolean;
}

/** A field that has matched an open element, whose value is still to come. */
interface Awaited {
  readonly selected: Selected;
  readonly index: number;
  readonly depth: number;
}

/** What a scope or a selected element takes. Recursive elements can have very many at once. */
const OPEN_COST = 256;

/** While it is `active`, tell it of every start tag, then of each attribute, and of every end tag. */
export class Keys {
  active: boolean = false;
  private readonly scopes: Scope[] = [];
  private readonly selected: Selected[] = [];
  private readonly awaited: Awaited[] = [];
  /** By depth, the tables that an open element's descendants have handed up for a keyref. */
  private readonly inherited: (Map<IdentityConstraint, Table> | undefined)[] = [];

  constructor(
    private readonly frames: Frames,
    private readonly problems: Problems,
    private readonly memory: KeyMemory,
  ) {}

  /** Returns whether the element's value is needed. */
  enter(frame: Frame, constraints: readonly IdentityConstraint[], nillable: boolean): boolean {
    const { depth } = frame;
    if (constraints.length > 0) this.open(constraints, depth);
    for (const scope of this.scopes) {
      if (!leadsTo(scope.constraint.selector, scope.depth, frame)) continue;
      const cost = this.memory.take('', OPEN_COST);
      this.selected.push({ scope, frame, cost, values: [], matched: [], spoilt: false });
    }
    for (const selected of this.selected) {
      const { fields, kind } = selected.scope.constraint;
      for (let index = 0; index < fields.length; index++) {
        if (!leadsTo(fields[index], selected.frame.depth, frame) || !this.claim(selected, index)) continue;
        if (frame.type.simple === undefined) this.spoil(selected, 'has a field that is not of a simple type');
        else if (nillable && kind === 'key') this.spoil(selected, 'has a field that is nillable');
        else this.awaited.push({ selected, index, depth });
      }
    }
    return this.isAwaiting(frame);
  }

  isAwaiting({ depth }: Frame): boolean {
    return this.awaited.at(-1)?.depth === depth;
  }

  /** `type` is undefined if the attribute is not valid. */
  attribute(
    namespace: string,
    name: string,
    type: SimpleType | undefined,
    text: string,
    scope: NamespaceContext,
  ): void {
    const { top } = this.frames;
    for (const selected of this.selected) {
      const { fields } = selected.scope.constraint;
      for (let index = 0; index < fields.length; index++) {
        const matches = fields[index].some(
          (path) =>
            path.attribute !== undefined &&
            passes(path.attribute, namespace, name) &&
            reaches(path, selected.frame.depth, top),
        );
        if (matches && this.claim(selected, index)) setValue(selected, index, type, text, scope);
      }
    }
  }

  /** `type` is undefined if the element's value is not valid. */
  leave(frame: Frame, type: SimpleType | undefined, text: string, scope: NamespaceContext): void {
    while (this.isAwaiting(frame)) {
      const { selected, index } = this.awaited.pop()!;
      if (!frame.nil) setValue(selected, index, type, text, scope);
    }
    while (this.selected.at(-1)?.frame === frame) this.record(this.selected.pop()!);
    if (this.scopes.at(-1)!.depth === frame.depth || this.inherited[frame.depth] !== undefined)
      this.close(frame.depth);
  }

  private open(constraints: readonly IdentityConstraint[], depth: number): void {
    const opened = new Map<IdentityConstraint | undefined, Scope>();
    for (const constraint of constraints) {
      const cost = this.memory.take('', OPEN_COST);
      opened.set(constraint, { constraint, depth, keys: new Map(), cost, target: undefined, references: [] });
    }
    for (const scope of opened.values()) {
      scope.target = opened.get(scope.constraint.refers);
      this.scopes.push(scope);
    }
    this.active = true;
  }

  /** False if the field has matched before. */
  private claim(selected: Selected, index: number): boolean {
    if (!selected.matched[index]) return (selected.matched[index] = true);
    this.spoil(selected, 'has more than one value for a field');
    return false;
  }

  private spoil(selected: Selected, fault: string): void {
    if (!selected.spoilt)
      this.problems.add(selected.frame, `${fault}, against the constraint ${selected.scope.constraint.name}`);
    selected.spoilt = true;
  }

  private record(selected: Selected): void {
    const { scope, frame, values } = selected;
    const { kind, name, fields } = scope.constraint;
    this.memory.giveBack(selected.cost);
    if (selected.spoilt) return;
    if (fields.some((_, index) => values[index] === undefined)) {
      if (kind === 'key') this.problems.add(frame, `lacks a field of the constraint ${name}`);
      return;
    }
    const key = keptKey(values as string[]);
    if (kind === 'keyref') {
      if (scope.target?.keys.has(key) === true) return;
      scope.cost += this.memory.take(key, this.frames.costOfSite(frame));
      scope.references.push({ key, site: this.frames.siteOf(frame) });
    } else if (scope.keys.has(key)) this.spoil(selected, 'repeats a value');
    else {
      scope.cost += this.memory.take(key);
      scope.keys.set(key, true);
    }
  }

  private close(depth: number): void {
    const { scopes, inherited } = this;
    const tables = inherited[depth] ?? new Map<IdentityConstraint, Table>();
    const closed = scopes.splice(scopes.findLastIndex((scope) => scope.depth < depth) + 1);
    inherited[depth] = undefined;
    // An element's own key outranks an equal one from below.
    for (const scope of closed) tables.set(scope.constraint, join(tables.get(scope.constraint), scope, true));
    for (const { constraint, references } of closed) {
      for (const { key, site } of references)
        if (tables.get(constraint.refers!)?.keys.get(key) !== true)
          this.problems.addAt(site, `refers to no key, against the constraint ${constraint.name}`);
    }
    for (const [constraint, table] of tables) {
      if (scopes.some((scope) => scope.constraint.refers === constraint)) {
        const above = (inherited[depth - 1] ??= new Map());
        above.set(constraint, join(above.get(constraint), table, false));
      } else this.memory.giveBack(table.cost);
    }
    this.active = scopes.length > 0;
  }
}

function setValue(
  selected: Selected,
  index: number,
  type: SimpleType | undefined,
  text: string,
  scope: NamespaceContext,
): void {
  if (type === undefined) selected.spoilt = true;
  else selected.values[index] = keyOf(type, text, scope);
}

/** Moves the smaller table into the greater. `shared` is what a key that is in both becomes. */
function join(a: Table | undefined, b: Table, shared: boolean): Table {
  if (a === undefined) return b;
  const [small, great] = a.keys.size < b.keys.size ? [a, b] : [b, a];
  for (const [key, usable] of small.keys) great.keys.set(key, great.keys.has(key) ? shared : usable);
  great.cost += small.cost;
  return great;
}

/** Whether one of the paths, from the open element at this depth, matches the element of the frame. */
function leadsTo(paths: readonly Path[], depth: number, frame: Frame): boolean {
  for (const path of paths) if (path.attribute === undefined && reaches(path, depth, frame)) return true;
  return false;
}

function reaches({ anywhere, steps }: Path, depth: number, frame: Frame): boolean {
  const distance = frame.depth - depth;
  if (anywhere ? distance < steps.length : distance !== steps.length) return false;
  for (let index = steps.length - 1; index >= 0; index--, frame = frame.parent!)
    if (!passes(steps[index], frame.namespace, frame.name)) return false;
  return true;
}
