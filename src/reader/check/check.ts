import { EventType } from '../../xml/event-type.js';
import { Scope } from '../../xml/namespaces.js';
import { NameBits } from '../kernel/memory-map.js';
import type { Settings } from '../settings/options.js';
import { nextEdge } from '../tape/edges.js';
import { Batch, Field, Flag } from '../tape/layout.js';
import { afterStartTag, Tape } from '../tape/tape.js';
import { checkExpandedNames, checkPrefixes, declareNamespaces, hasBoundPrefixes } from './namespaces.js';
import { OpenElements } from './open-elements.js';

const NOT_PLAIN = Flag.Alone | Flag.Given | Flag.Spliced | Flag.Rewritten | Flag.Defaults | Flag.Spared;

/**
 * Makes the checks that take several tokens: nesting, depth and namespaces. It runs over a batch before the cursor
 * or any step does, and leaves on each start tag its scope and the distance to its end tag. The kernel does most of
 * that as it scans, and this does the rest.
 */
export class Check {
  readonly open: OpenElements = new OpenElements();

  /** Once a prefix was not bound. Each use of it gets a warning, and the kernel leaves only the first to the check. */
  private looksAtAll: boolean = false;

  constructor(private readonly settings: Settings) {}

  /**
   * Returns the index up to which the records have passed. It stops before a record that has an error or a warning,
   * since those are due only when the reader gets there. Called again from that index, it throws or warns.
   *
   * `again`: an earlier stage has had these records checked, so an element that is still whole needs no second look.
   */
  run(tape: Tape, from: number, to: number, again: boolean): number {
    const { open } = this;
    const { names } = tape;
    const { maxDepth } = this.settings.limits;
    let { records } = tape;
    let { depth, scope } = open;
    // A later stage may have left out one tag of a pair, so there the kernel's flags do not count.
    const paired = again ? 0 : Flag.Checked | Flag.Paired;
    let done = this.looksAtAll ? 0 : paired & Flag.Checked;
    // A tag that has passed is as plain as those of the kernel, whose searches know only so many names.
    const plain = names.length <= NameBits.Limit ? Flag.Checked : 0;
    let flags = 0;
    // The innermost start tag of this call that is still open. Until it ends, its `EndDistance` is minus the index
    // after the one around it, which makes a stack that needs no memory.
    let parent = -1;
    // Where the events after the last tag that it has looked at begin.
    let siblings = from;
    const edges: number[] = [];
    let at = from;
    for (; at < to; at += Field.Size) {
      const head = records[at];
      if ((head & done) !== 0) {
        at = tape.skipPlain(at, to, 0, Batch.Bytes) - Field.Size;
        continue;
      }
      const type = head & Flag.TypeMask;
      flags |= head;
      if (type === EventType.START_ELEMENT) {
        const name = names[records[at + Field.Name]];
        let inner: Scope | undefined = scope;
        if (
          (head & (Flag.Declares | Flag.PrefixedAttributes)) !== 0 ||
          (name.prefixed && name.prefix.boundIn !== scope) ||
          depth >= maxDepth
        ) {
          if ((inner = this.scopeInside(tape, at, depth, at === from)) === undefined) break;
          records = tape.records;
          if (this.looksAtAll) done = 0;
        }
        const distance = records[at + Field.EndDistance];
        if (again && distance > 0 && at + distance < to && tape.scopeAt(at) === inner) {
          // The elements beside it stand in the same namespaces.
          at = nextEdge(tape, siblings, to) - Field.Size;
          continue;
        }
        tape.setScope(at, inner, again);
        if ((head & paired) === 0) {
          depth++;
          if (inner !== scope) open.enterScope(depth, (scope = inner));
          records[at + Field.EndDistance] = -(parent + 1);
          parent = at;
        }
        if ((head & NOT_PLAIN) === 0) records[at] = head | plain;
        siblings = afterStartTag(records, at);
        at = siblings - Field.Size;
      } else if (type === EventType.END_ELEMENT && (head & paired) === 0) {
        if (parent < 0 || records[parent + Field.Name] !== records[at + Field.Name]) {
          const { text } = parent < 0 ? open.names[depth - 1] : tape.name(parent);
          if (text !== tape.name(at).text) {
            if (at > from) break;
            throw tape.fault(at, 'mismatched-end-tag', `The end tag </${text}> was expected`);
          }
        }
        if ((head & NOT_PLAIN) === 0) records[at] = head | plain;
        siblings = at + Field.Size;
        if (parent < 0) edges.push(at);
        else {
          const outer = -records[parent + Field.EndDistance] - 1;
          records[parent + Field.EndDistance] = at - parent;
          parent = outer;
        }
        if (depth-- === open.frameDepth) {
          open.leaveScope();
          scope = open.scope;
        }
      }
    }
    tape.flags |= flags;
    open.depth = depth;
    this.noteOpen(tape, parent, edges);
    if (!again && from === 0 && at === tape.length) tape.edges = edges;
    return at;
  }

  /** The scope inside a start tag. Unless its errors and warnings are `due`, a tag that has any gives undefined. */
  private scopeInside(tape: Tape, at: number, depth: number, due: boolean): Scope | undefined {
    const { settings } = this;
    try {
      if (depth >= settings.limits.maxDepth) throw tape.fault(at, 'depth-limit');
      const scope = declareNamespaces(tape, at, this.open.scope);
      if (!hasBoundPrefixes(tape, at, scope)) {
        if (!due) return undefined;
        this.looksAtAll = true;
        checkPrefixes(tape, at, scope, settings);
      }
      if (scope.aliased) checkExpandedNames(tape, at, scope);
      return scope;
    } catch (error) {
      if (due) throw error;
      return undefined;
    }
  }

  /** Keeps the names of the elements that this call leaves open, and adds their start tags to the edges. */
  private noteOpen(tape: Tape, innermost: number, edges: number[]): void {
    const { names, depth } = this.open;
    const open: number[] = [];
    for (let at = innermost; at >= 0; at = -tape.records[at + Field.EndDistance] - 1) open.push(at);
    for (let at; (at = open.pop()) !== undefined; edges.push(at))
      names[depth - 1 - open.length] = tape.name(at);
  }
}
