import type { Token } from '../reader/wall.js';
import { declarationsSince, ROOT_SCOPE, Scope } from '../xml/namespaces.js';

/** What an open element changed, to be undone at its end. */
interface ScopeChange {
  readonly depth: number;
  readonly scope: Scope;
  readonly mirror: Scope | undefined;
  readonly previous: ScopeChange | undefined;
}

/** The elements that are open in a writer's output, and the namespaces in scope there. */
export class OpenTags {
  private readonly names: string[] = [];
  private count: number = 0;
  private current: Scope = ROOT_SCOPE;
  /** A reader's scope whose bindings all hold in the output, so that its tags can be copied as they are. */
  private mirror: Scope | undefined = ROOT_SCOPE;
  private frame: ScopeChange | undefined = undefined;
  private frameDepth: number = 0;

  get depth(): number {
    return this.count;
  }

  get scope(): Scope {
    return this.current;
  }

  /** Of the element at this depth, counted from 1. */
  nameAt(depth: number): string {
    return this.names[depth - 1];
  }

  mirrors(scope: Scope): boolean {
    return this.mirror === scope;
  }

  push(name: string): void {
    this.names[this.count++] = name;
  }

  /** Renames the innermost element. */
  rename(name: string): void {
    this.names[this.count - 1] = name;
  }

  pop(): void {
    if (this.count === this.frameDepth) {
      const frame = this.frame!;
      this.current = frame.scope;
      this.mirror = frame.mirror;
      this.frame = frame.previous;
      this.frameDepth = frame.previous?.depth ?? 0;
    }
    this.count--;
  }

  /** Changes the scope until the innermost element ends, or outside all elements for good. */
  enterScope(scope: Scope, mirror: Scope | undefined): void {
    if (this.frameDepth !== this.count) {
      this.frame = { depth: this.count, scope: this.current, mirror: this.mirror, previous: this.frame };
      this.frameDepth = this.count;
    }
    this.current = scope;
    this.mirror = mirror;
  }

  /** Notes the declarations that came with a copied start tag. */
  adoptScope(token: Token): void {
    const outer = token.outerScope();
    let scope = this.current;
    if (scope === outer) scope = token.scope;
    else
      for (const { prefix, uri } of declarationsSince(token.scope, outer))
        scope = new Scope(prefix, uri, scope);
    this.enterScope(scope, this.mirror === outer ? token.scope : undefined);
  }
}
