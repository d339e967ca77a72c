import { EventType } from '../../xml/event-type.js';
import type { Name } from '../../xml/name.js';
import { ROOT_SCOPE, type Scope } from '../../xml/namespaces.js';
import {
  checkAttributePrefixes,
  checkPrefix,
  declareNamespaces,
  isPlainStartTag,
  type ScopeFrame,
} from './namespaces.js';
import type { Settings } from '../settings/options.js';
import { Field, Flag } from '../tape/layout.js';
import { afterToken, type Tape } from '../tape/tape.js';
import type { TapeToken } from '../tape/token.js';

/** The events that concern somebody. A stride ends before the first of them. */
export interface Interest {
  /** A bit `1 << type` for each type of event. Tags cannot be asked for this way. */
  readonly types: number;
  /** Events with any of these flags. */
  readonly flags: number;
  /** Texts and start tags of more bytes than these. */
  readonly textSize: number;
  readonly tagSize: number;
  /** The last text before any such event that is no tag, since the two may belong to one run. */
  readonly runs: boolean;
  /** Whether that holds before a tag too, as its element may be removed. */
  readonly removes: boolean;
}

/** Follows the elements of a stride, and ends it before one that concerns its owner. */
export interface Gate {
  /** `level` is 0 for the children of the element that the stride began in. `node` is for an `Outline`. */
  enters(name: Name, level: number, hasAttributes: boolean, node: number): boolean;
}

/** The elements that a cursor is in, and the checks that span tokens: nesting, depth and namespaces. */
export class OpenElements {
  private names: Name[] = [];
  private count: number = 0;
  private scope: Scope = ROOT_SCOPE;
  /** Of the innermost open element that declares namespaces, and its depth or 0. */
  private frame: ScopeFrame | undefined = undefined;
  private frameDepth: number = 0;
  /** Of the element that was closed last, if it declared namespaces. */
  private closedFrame: ScopeFrame | undefined = undefined;
  private lowest: number = 0;
  private readonly maxDepth: number;

  /** It keeps the scope of `token` up to date, and throws what `fail` makes of an error. */
  constructor(
    private readonly token: TapeToken,
    private readonly settings: Settings,
    private readonly owner: { fail(error: unknown): unknown },
  ) {
    this.maxDepth = settings.limits.maxDepth;
  }

  /** Whether there has been any element. */
  hasBegun(): boolean {
    return this.names.length > 0;
  }

  get depth(): number {
    return this.count;
  }

  /** The depth of the innermost element that declares namespaces, or 0. */
  get scopeDepth(): number {
    return this.frameDepth;
  }

  /** The lowest depth on the way of the last stride. */
  get lowestDepth(): number {
    return this.lowest;
  }

  /** Of the open element at this depth, counted from 1. */
  nameAt(depth: number): Name {
    return this.names[depth - 1];
  }

  /** The scopes inside the open elements, outermost first. */
  scopes(): Scope[] {
    const scopes: Scope[] = [];
    for (let depth = this.count, { frame } = this; depth > 0; depth--) {
      if (frame !== undefined && frame.depth > depth) frame = frame.previous;
      scopes.push(frame?.inner ?? ROOT_SCOPE);
    }
    return scopes.reverse();
  }

  /** What the element of the current tag declares, if anything. */
  ownFrame(): ScopeFrame | undefined {
    if (this.token.type === EventType.END_ELEMENT) return this.closedFrame;
    return this.frameDepth === this.count ? this.frame : undefined;
  }

  /** Starts inside the elements that are open in another cursor. */
  startLike(other: OpenElements): void {
    this.names = other.names.slice(0, other.count);
    this.count = other.count;
    this.setFrame(other.frame, other.scope);
  }

  open(tape: Tape, records: Int32Array, at: number, head: number): void {
    const name = tape.names[records[at + Field.Name]];
    const { count } = this;
    this.names[count] = name;
    this.count = count + 1;
    if (
      count >= this.maxDepth ||
      (head & (Flag.PrefixedAttributes | Flag.Declares)) !== 0 ||
      (name.prefixed && name.prefix.boundIn !== this.scope)
    ) {
      this.check(tape, at, name);
    }
  }

  close(tape: Tape, records: Int32Array, at: number): void {
    const { count } = this;
    const name = tape.names[records[at + Field.Name]];
    const opened = this.names[count - 1];
    if (name !== opened || count === this.frameDepth) return this.closeSlowly(tape, at, name, opened);
    this.count = count - 1;
    this.closedFrame = undefined;
  }

  /** Whether the token at `at` is a tag, and sure to pass the checks. */
  isSoundTag({ records, names }: Tape, at: number): boolean {
    const type = records[at] & Flag.TypeMask;
    if (type > EventType.END_ELEMENT) return false;
    const name = names[records[at + Field.Name]];
    if (type === EventType.END_ELEMENT) return name === this.names[this.count - 1];
    return this.count < this.maxDepth && isPlainStartTag(name, records, names, at, this.scope);
  }

  /**
   * Moves over the records from `at` up to `end`, in a span up to `spanEnd`, that concern nobody, with every check that `open` and `close` make
   * but at a fraction of their cost. It ends no element at or below the depth `floor`, leaves whatever is unusual,
   * and takes only tokens whose bytes follow one another. Returns the index of the last token passed, or -1.
   */
  stride(
    tape: Tape,
    at: number,
    end: number,
    spanEnd: number,
    interest: Interest,
    gate: Gate | undefined,
    floor: number,
  ): number {
    const { records, names } = tape;
    const { names: open, scope, maxDepth, count: before } = this;
    const { types, flags, textSize, tagSize } = interest;
    floor = Math.max(floor, this.frameDepth);
    let depth = before;
    let lowest = depth;
    let last = -1;
    let previous = -1;
    const stop = tape.seamless ? end : endOfSeamless(records, at, end);
    while (at < stop) {
      const head = records[at];
      if ((head & flags) !== 0) break;
      const type = head & Flag.TypeMask;
      let next = at + Field.Size;
      if (type === EventType.START_ELEMENT) {
        const name = names[records[at + Field.Name]];
        const attributes = records[at + Field.AttributeCount];
        const empty = (head & Flag.Empty) !== 0;
        next += attributes * Field.Size;
        if ((empty ? next >= stop : next > stop) || depth >= maxDepth) break;
        if (attributes !== 0 && records[at + Field.End] - records[at + Field.Start] > tagSize) break;
        const usual =
          (head & (Flag.Declares | Flag.PrefixedAttributes)) === 0 &&
          (!name.prefixed || name.prefix.boundIn === scope);
        if (!usual && !isPlainStartTag(name, records, names, at, scope)) break;
        if (gate !== undefined && !gate.enters(name, depth - before, attributes !== 0, at)) break;
        if (empty) next = (at = next) + Field.Size;
        else open[depth++] = name;
      } else if (type === EventType.END_ELEMENT) {
        if (
          depth <= floor ||
          (head & Flag.Empty) !== 0 ||
          names[records[at + Field.Name]] !== open[depth - 1]
        )
          break;
        if (--depth < lowest) lowest = depth;
      } else if (((types >> type) & 1) !== 0 || records[at + Field.To] - records[at + Field.From] > textSize)
        break;
      previous = last;
      last = at;
      at = next;
    }
    if (last < 0) return -1;
    this.count = depth;
    this.lowest = lowest;
    if (interest.runs && (records[last] & Flag.TypeMask) === EventType.CHARACTERS) {
      if (interest.removes || at >= spanEnd || !this.isSoundTag(tape, at)) last = previous;
    }
    if (last >= 0) this.closedFrame = undefined;
    return last;
  }

  private closeSlowly(tape: Tape, at: number, name: Name, opened: Name): void {
    if (name.text !== opened.text)
      throw this.owner.fail(
        tape.fault(at, 'mismatched-end-tag', `The end tag </${opened.text}> was expected`),
      );
    this.closedFrame = this.count === this.frameDepth ? this.frame : undefined;
    this.count--;
    if (this.closedFrame !== undefined) this.setFrame(this.closedFrame.previous, this.closedFrame.outer);
  }

  private check(tape: Tape, at: number, name: Name): void {
    const { count: depth, settings } = this;
    const head = tape.records[at];
    // A warning's callback may close the reader, which then lets go of the tape.
    tape.hold();
    try {
      if (depth > this.maxDepth) throw tape.fault(at, 'depth-limit');
      if (tape.records[at + Field.DeclarationCount] !== 0) {
        const inner = declareNamespaces(tape, at, this.scope);
        this.setFrame({ depth, outer: this.scope, inner, previous: this.frame }, inner);
      }
      if (name.prefixed) checkPrefix(tape, at, this.scope, settings);
      if ((head & Flag.PrefixedAttributes) !== 0) checkAttributePrefixes(tape, at, this.scope, settings);
    } catch (error) {
      throw this.owner.fail(error);
    } finally {
      tape.release();
    }
  }

  private setFrame(frame: ScopeFrame | undefined, scope: Scope): void {
    this.frame = frame;
    this.frameDepth = frame?.depth ?? 0;
    this.scope = scope;
    this.token.setScope(scope);
  }
}

/** A rewritten tape is looked at this far, so that many short strides do not look at the same records again. */
const SEAMLESS_REACH = 32 * Field.Size;

/** Where the tokens from `at` on stop following one another in the input. */
function endOfSeamless(records: Int32Array, at: number, end: number): number {
  const stop = Math.min(end, at + SEAMLESS_REACH);
  for (let position = records[at + Field.Start]; at < stop; at = afterToken(records, at)) {
    const endsEmpty = (records[at] & (Flag.TypeMask | Flag.Empty)) === (EventType.END_ELEMENT | Flag.Empty);
    if (!endsEmpty && records[at + Field.Start] !== position) break;
    position = records[at + Field.End];
  }
  return Math.min(at, end);
}
