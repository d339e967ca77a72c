// Types and declarations in the form that validation wants. Each is made when a document first needs it.
import {
  ANY_TYPE,
  type AttributeUse,
  type ElementDeclaration,
  forEachLeaf,
  type Particle,
  type Schema,
  simpleContentOf,
  substitutesOf,
  type Type,
} from '../components/model.js';
import { allows, Process, type Wildcard } from '../components/wildcard.js';
import type { Leaf } from '../content/content-model.js';
import { startOf, type State, type Surroundings } from '../content/states.js';
import type { SimpleType } from '../datatypes/simple-type.js';
import { takesAnyText } from '../datatypes/values.js';

/** What becomes of the text in an element. */
export const enum TextRule {
  Ignore,
  BlanksOnly,
  Refuse,
  Collect,
}

export interface ElementPlan {
  readonly declaration: ElementDeclaration | undefined;
  /** What to do without a declaration. */
  readonly process: Process;
  readonly type: TypePlan;
  /** Whether its start tag needs no more than a look at its attributes. */
  readonly ordinary: boolean;
}

export interface AttributePlan {
  readonly use: AttributeUse;
  /** Whether its value has to be looked at. */
  readonly checked: boolean;
  /** One of the same name in another namespace. */
  readonly other: AttributePlan | undefined;
}

/** The bytes that the content models of one schema may remember. */
const ROOM = 16 << 20;

export class Plans implements Surroundings<ElementPlan> {
  room: number = ROOM;
  private readonly types = new Map<Type, TypePlan>();
  private readonly elements = new Map<ElementDeclaration | Process, ElementPlan>();

  constructor(readonly schema: Schema) {}

  childFor(leaf: Leaf, key: string): ElementPlan {
    return leaf.kind === 'element' ? this.planFor(leaf) : this.global(key, leaf.process);
  }

  global(key: string, process: Process): ElementPlan {
    return this.planFor((process === Process.Skip ? undefined : this.schema.elements.get(key)) ?? process);
  }

  /** The child of this name wherever it stands, if the type has one. Two of one name have the same type (3.8.6). */
  childAnywhere(parent: TypePlan, namespace: string, key: string): ElementPlan | undefined {
    const { elements, wildcards } = parent.children();
    const leaf = elements.get(key) ?? wildcards.find((wildcard) => allows(wildcard, namespace));
    return leaf && this.childFor(leaf, key);
  }

  type(type: Type): TypePlan {
    let plan = this.types.get(type);
    if (plan === undefined) this.types.set(type, (plan = new TypePlan(type, this)));
    return plan;
  }

  private planFor(source: ElementDeclaration | Process): ElementPlan {
    let plan = this.elements.get(source);
    if (plan !== undefined) return plan;
    const declaration = typeof source === 'object' ? source : undefined;
    const type = this.type(declaration?.type ?? ANY_TYPE);
    const ordinary =
      declaration !== undefined &&
      declaration.value === undefined &&
      declaration.constraints.length === 0 &&
      !declaration.abstract &&
      !type.abstract;
    plan = { declaration, process: typeof source === 'object' ? Process.Strict : source, type, ordinary };
    this.elements.set(source, plan);
    return plan;
  }
}

export class TypePlan {
  readonly abstract: boolean;
  readonly simple: SimpleType | undefined;
  readonly text: TextRule;
  /** Undefined if it has no children. */
  readonly start: State<ElementPlan> | undefined;
  /** By local name. */
  readonly attributes = new Map<string, AttributePlan>();
  readonly wildcard: Wildcard | undefined;
  readonly required: AttributeUse[] = [];
  /** The optional attributes that have a value even if they are left out. */
  readonly defaults: AttributeUse[] = [];
  /** Whether a start tag without attributes needs no look. */
  readonly mayBeBare: boolean;
  readonly hasId: boolean = false;
  private readonly particle: Particle | undefined;
  private index: { elements: Map<string, ElementDeclaration>; wildcards: Wildcard[] } | undefined = undefined;

  constructor(
    readonly type: Type,
    surroundings: Surroundings<ElementPlan>,
  ) {
    const complex = type.kind === 'complex' ? type : undefined;
    const simple = (this.simple = simpleContentOf(type));
    const particle = (this.particle = complex?.content.particle);
    this.abstract = complex?.abstract === true;
    if (simple !== undefined) this.text = takesAnyText(simple) ? TextRule.Ignore : TextRule.Collect;
    else if (particle === undefined) this.text = TextRule.Refuse;
    else this.text = complex!.content.mixed ? TextRule.Ignore : TextRule.BlanksOnly;
    this.start = particle && startOf(particle, surroundings);
    this.wildcard = complex?.attributes.wildcard;
    for (const use of complex?.attributes.uses.values() ?? []) {
      const { name, type } = use.declaration;
      const checked = !takesAnyText(type) || use.value?.fixed === true;
      this.attributes.set(name, { use, checked, other: this.attributes.get(name) });
      if (use.required) this.required.push(use);
      else if (use.value !== undefined) this.defaults.push(use);
      if (type.role === 'ID') this.hasId = true;
    }
    this.mayBeBare =
      this.required.length === 0 && !this.defaults.some(({ declaration }) => declaration.type.hasRole);
  }

  children(): NonNullable<TypePlan['index']> {
    if (this.index !== undefined) return this.index;
    const elements = new Map<string, ElementDeclaration>();
    const wildcards: Wildcard[] = [];
    if (this.particle !== undefined) {
      forEachLeaf(this.particle, (leaf) => {
        if (leaf.kind === 'wildcard') wildcards.push(leaf);
        else
          for (const element of substitutesOf(leaf))
            elements.set(element.key, common(elements.get(element.key) ?? element, element));
      });
    }
    return (this.index = { elements, wildcards });
  }
}

/** What holds for an element that may be either of two namesakes. */
function common(a: ElementDeclaration, b: ElementDeclaration): ElementDeclaration {
  if (a === b) return a;
  const sameValue = a.value?.text === b.value?.text && a.value?.fixed === b.value?.fixed;
  return {
    ...a,
    value: sameValue ? a.value : undefined,
    nillable: a.nillable || b.nillable,
    block: a.block & b.block,
    constraints: a.constraints.filter((constraint) => b.constraints.includes(constraint)),
  };
}
