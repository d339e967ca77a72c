import type { AttributeDeclaration, Dtd, ElementDeclaration } from '../reader/dtd/model.js';
import { Budget, ContentAutomaton, type ContentState } from './content-automaton.js';
import { dtdProblems } from './dtd-checks.js';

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
  readonly budget = new Budget();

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

/** A DTD that any number of documents are validated against. */
export class GivenDtd {
  private grammar: Grammar;
  private readonly found = new Map<boolean, Dtd['problems']>();

  constructor(readonly dtd: Dtd) {
    this.grammar = new Grammar(dtd);
  }

  /** Call once for each document. */
  grammarForDocument(): Grammar {
    if (!this.grammar.budget.renew()) this.grammar = new Grammar(this.dtd);
    return this.grammar;
  }

  problems(namespaces: boolean): Dtd['problems'] {
    if (!this.found.has(namespaces)) this.found.set(namespaces, dtdProblems(this.dtd, namespaces));
    return this.found.get(namespaces)!;
  }
}
