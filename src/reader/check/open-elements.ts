import { Name } from '../../xml/name.js';
import { ROOT_SCOPE, Scope } from '../../xml/namespaces.js';
import type { ScopeFrame } from './namespaces.js';

/** The elements that are open at some place in a document, and the namespaces that they declare. */
export class OpenElements {
  /** Outermost first. Those from `depth` on have ended. */
  names: Name[] = [];
  depth: number = 0;
  scope: Scope = ROOT_SCOPE;
  /** Of the innermost open element that declares namespaces, and its depth or 0. */
  frame: ScopeFrame | undefined = undefined;
  frameDepth: number = 0;

  /** Notes that the element at this depth declares namespaces. */
  enterScope(depth: number, inner: Scope): void {
    this.setFrame({ depth, outer: this.scope, inner, previous: this.frame }, inner);
  }

  /** Call at the end of the element at `frameDepth`. */
  leaveScope(): void {
    this.setFrame(this.frame!.previous, this.frame!.outer);
  }

  /** Goes on from where the others stand. */
  copy(other: OpenElements): void {
    this.names = other.names.slice(0, other.depth);
    this.depth = other.depth;
    this.setFrame(other.frame, other.scope);
  }

  /** The scopes inside the open elements, outermost first. */
  scopes(): Scope[] {
    const scopes: Scope[] = [];
    for (let { depth, frame } = this; depth > 0; depth--) {
      if (frame !== undefined && frame.depth > depth) frame = frame.previous;
      scopes.push(frame?.inner ?? ROOT_SCOPE);
    }
    return scopes.reverse();
  }

  private setFrame(frame: ScopeFrame | undefined, scope: Scope): void {
    this.frame = frame;
    this.frameDepth = frame?.depth ?? 0;
    this.scope = scope;
  }
}
