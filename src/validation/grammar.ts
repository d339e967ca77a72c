import type { AttributeDeclaration, Dtd, ElementDeclaration } from '../reader/dtd/model.js';
import { Budget, ContentAutomaton, type ContentState } from './content-automaton.js';

/** All that validation needs to know about one element. */
export interface ElementRules {
  readonly declaration: ElementDeclaration | undefined;
  /** For element content. */
  readonly start: ContentState | undefined;
  readonly attributes: ReadonlyMap<string, AttributeDeclaration>;
  readonly required: readonly string[];
}

const UNDECLARED: ElementRules = {
  declaration: undefined,
  start: undefined,
  attributes: new Map(),
  required: [],
};

/** A DTD, compiled an element at a time as documents need it. */
export class Grammar {
  private readonly rules = new Map<string, ElementRules>();
  private readonly budget = new Budget();

  constructor(readonly dtd: Dtd) {}

  rulesOf(element: string): ElementRules {
    let rules = this.rules.get(element);
    if (rules !== undefined) return rules;
    const declaration = this.dtd.elements.get(element);
    if (declaration === undefined && !this.dtd.attributes.has(element)) return UNDECLARED;
    const attributes = this.dtd.attributes.get(element) ?? UNDECLARED.attributes;
    const content = declaration?.content;
    rules = {
      declaration,
      start:
        content?.kind === 'children' ? new ContentAutomaton(content.particle, this.budget).start : undefined,
      attributes,
      required: [...attributes.values()].filter(({ required }) => required).map(({ name }) => name),
    };
    this.rules.set(element, rules);
    return rules;
  }
}
