// Element Locally Valid, and Schema-Validity Assessment (part 1, 3.3.4), one event at a time.
import type { Cursor, Token } from '../../../reader/wall.js';
import type { ValidationError } from '../../../reader/api/validation-error.js';
import { XMLStreamError } from '../../../xml/errors.js';
import type { NamespaceContext } from '../../../xml/namespaces.js';
import { isDerived } from '../checks/derivation.js';
import { expandedName, type IdentityConstraint, takesText } from '../components/model.js';
import { Process } from '../components/wildcard.js';
import { AttributeChecks } from './attribute-checks.js';
import { type Frame, Frames } from './frames.js';
import { chosenType, hasInstanceAttributes, saysNil } from './instance-attributes.js';
import { KeyMemory } from './key-memory.js';
import { Keys } from './keys.js';
import { LONG_VALUE, shorten } from './long-values.js';
import { type ElementPlan, type Plans, TextRule, type TypePlan } from './plans.js';
import { Problems } from './problems.js';
import type { StartTag } from './start-tag.js';
import { NOT_THE_FIXED_VALUE, ValueChecks } from './value-checks.js';

const NO_CONSTRAINTS: readonly IdentityConstraint[] = [];

/** Validates one element after another, each with all that is in it. */
export class Assessment {
  private readonly token: Token;
  private readonly frames: Frames;
  private readonly problems: Problems;
  private readonly values: ValueChecks;
  private readonly keys: Keys;
  private readonly attributes: AttributeChecks;
  /** How many open elements are not validated. They have no frames. */
  private unchecked: number = 0;

  constructor(
    private readonly reader: Cursor,
    private readonly tag: StartTag,
    private readonly plans: Plans,
    maxKeyMemory: number,
    found: ValidationError[],
  ) {
    const memory = new KeyMemory(reader, maxKeyMemory);
    this.token = reader.token;
    this.frames = new Frames(reader);
    this.problems = new Problems(this.frames, found);
    this.values = new ValueChecks(this.token, this.frames, this.problems, memory);
    this.keys = new Keys(this.frames, this.problems, memory);
    this.attributes = new AttributeChecks(plans.schema, tag, this.values, this.keys, this.problems);
  }

  /** Takes the start tag of an element that is validated alone. */
  begin(plan: ElementPlan): void {
    this.problems.reset();
    this.enter(this.frames.push(this.tag), plan);
  }

  /** Takes a start tag inside that. */
  start(): void {
    if (this.unchecked > 0) return void this.unchecked++;
    const { frames, tag } = this;
    const parent = frames.top;
    let step;
    try {
      step = parent.state?.next(tag.namespace, tag.name);
    } catch (error) {
      // A content model does not know where the reader is.
      throw error instanceof XMLStreamError ? this.reader.fault(error.code, error.reason) : error;
    }
    const frame = frames.push(tag);
    if (step === undefined) return this.enter(frame, this.misplaced(frame, parent));
    parent.state = step.state;
    this.enter(frame, step.child);
  }

  text(): void {
    const frame = this.frames.top;
    const { rule } = frame;
    if (rule === TextRule.Ignore || this.unchecked > 0) return;
    if (rule === TextRule.BlanksOnly) {
      if (!this.token.isBlank()) this.strayText(frame);
    } else if (rule === TextRule.Collect) {
      if ((frame.text += this.token.value()).length > LONG_VALUE) this.longText(frame);
    } else if (this.token.value() !== '') this.strayText(frame);
  }

  /** Takes an end tag, and returns whether it ends the element that `begin` was given. */
  end(): boolean {
    const { frames } = this;
    const frame = frames.top;
    if (this.unchecked > 0) return --this.unchecked === 0 && frame.depth === 0;
    const { state } = frame;
    if (state !== undefined && !state.isComplete()) this.addExpecting(frame, 'ends too early', frame);
    if (frame.rule === TextRule.Collect) this.endValue(frame);
    else if (this.keys.active) this.keys.leave(frame, undefined, '', frame.scope);
    if (frame.depth === 1) this.values.finish();
    frames.pop();
    return frame.depth === 1;
  }

  close(): void {
    this.frames.close();
  }

  private enter(frame: Frame, plan: ElementPlan | undefined): void {
    const hasAttributes = this.token.attributeCount() > 0;
    if (
      plan === undefined ||
      !plan.ordinary ||
      this.keys.active ||
      (hasAttributes && hasInstanceAttributes(this.tag))
    )
      return this.enterUnusual(frame, plan);
    const { type } = plan;
    frame.type = type;
    frame.state = type.start;
    frame.rule = type.text;
    if (hasAttributes || !type.mayBeBare) this.attributes.check(frame);
  }

  private enterUnusual(frame: Frame, plan: ElementPlan | undefined): void {
    const type = plan === undefined || plan.process === Process.Skip ? undefined : this.typeOf(frame, plan);
    if (type === undefined) {
      this.frames.pop();
      this.unchecked = 1;
      return;
    }
    const { declaration } = plan!;
    const { keys, problems } = this;
    frame.type = type;
    frame.state = type.start;
    frame.rule = type.text;
    frame.value = declaration?.value;
    if (frame.value !== undefined && (type.simple !== undefined || frame.value.fixed)) {
      frame.rule = TextRule.Collect;
      // Clause 5.2.2.1: a fixed value leaves no room for children.
      frame.state = undefined;
    }
    const constraints = declaration?.constraints ?? NO_CONSTRAINTS;
    if (
      (keys.active || constraints.length > 0) &&
      keys.enter(frame, constraints, declaration?.nillable === true)
    )
      frame.rule = TextRule.Collect;
    const nil = declaration && saysNil(this.tag);
    if (nil !== undefined && !declaration!.nillable) problems.add(frame, 'may not be nil');
    else if (nil === true && frame.value?.fixed === true)
      problems.add(frame, 'has a fixed value, and so may not be nil');
    if (nil === true) {
      frame.nil = true;
      frame.state = undefined;
      frame.rule = declaration!.nillable ? TextRule.Refuse : TextRule.Ignore;
      frame.spoilt = !declaration!.nillable;
    }
    this.attributes.check(frame);
  }

  /** Undefined if there is none that its content could be held to. */
  private typeOf(frame: Frame, { declaration, process, type: declared }: ElementPlan): TypePlan | undefined {
    const { problems, plans } = this;
    const chosen = chosenType(this.tag, plans.schema);
    let fault: string | undefined;
    if (declaration?.abstract === true) {
      const substitutes = [...(declaration.substitutes?.keys() ?? [])].slice(1);
      return void problems.add(frame, 'is abstract', substitutes);
    }
    if (chosen === undefined) {
      if (declaration === undefined && process === Process.Strict) return this.undeclared(frame);
      if (!declared.abstract) return declared;
      fault = 'has an abstract type, and needs an xsi:type';
    } else if (chosen === 'malformed')
      fault = 'has an xsi:type that is no name, or whose prefix is not declared';
    else if (chosen === 'unknown') fault = 'has an xsi:type that names no type of the schema';
    else {
      const blocked =
        (declaration?.block ?? 0) | (declared.type.kind === 'complex' ? declared.type.block : 0);
      if (!isDerived(chosen, declared.type, blocked)) fault = 'has an xsi:type that is not allowed';
      else if (plans.type(chosen).abstract) fault = 'has an xsi:type that is abstract';
      else if (declaration?.value?.fixed === true && !takesText(chosen)) fault = NOT_THE_FIXED_VALUE;
      else return plans.type(chosen);
    }
    return void problems.add(frame, fault);
  }

  private undeclared(frame: Frame): undefined {
    if (this.problems.isFull()) return;
    // The same name in another namespace is what was most likely meant.
    const namesakes = [...this.plans.schema.elements.values()].filter(({ name }) => name === frame.name);
    this.problems.add(
      frame,
      frame.name === 'Envelope' && namesakes.length === 0
        ? 'is not declared in the schema; the option at can choose what it carries, as in /Envelope/Body/*'
        : 'is not declared in the schema',
      namesakes.map(({ key }) => key),
    );
  }

  /** After one child in the wrong place, the others are validated each by itself, whatever their order. */
  private misplaced(frame: Frame, parent: Frame): ElementPlan | undefined {
    const { problems } = this;
    if (parent.state !== undefined) this.addExpecting(frame, 'is not allowed here', parent);
    else if (!parent.spoilt) {
      const fixed = parent.type.start !== undefined && !parent.nil;
      problems.add(parent, fixed ? NOT_THE_FIXED_VALUE : describeContent(parent));
    }
    parent.state = undefined;
    parent.spoilt = true;
    return this.plans.childAnywhere(parent.type, frame.namespace, expandedName(frame.namespace, frame.name));
  }

  private addExpecting(frame: Frame, fault: string, parent: Frame): void {
    if (this.problems.isFull()) return;
    const expected = parent.state!.expected();
    const hasNamesake = frame !== parent && expected.some((key) => key.replace(/^\{.*\}/, '') === frame.name);
    this.problems.add(frame, hasNamesake ? `${fault}, since its namespace differs` : fault, expected);
  }

  private strayText(frame: Frame): void {
    if (frame.rule === TextRule.BlanksOnly || !frame.spoilt) this.problems.add(frame, describeContent(frame));
    frame.rule = TextRule.Ignore;
    frame.spoilt = true;
  }

  private longText(frame: Frame): void {
    const { simple } = frame.type;
    if (simple !== undefined && frame.value === undefined && !this.keys.isAwaiting(frame))
      shorten(frame, simple);
    if (frame.text.length > this.reader.settings.limits.maxTextLength) throw this.reader.fault('text-limit');
  }

  private endValue(frame: Frame): void {
    const { value, skipped } = frame;
    const { simple } = frame.type;
    let { text } = frame;
    let scope: NamespaceContext = frame.scope;
    frame.text = '';
    frame.skipped = 0;
    if (value !== undefined && text === '') ({ text, scope } = value);
    let valid = !frame.spoilt;
    if (valid && simple !== undefined)
      valid = this.values.check(simple, text, scope, value, undefined, skipped);
    else if (valid && text !== value!.text) this.problems.add(frame, NOT_THE_FIXED_VALUE, [value!.text]);
    if (this.keys.active) this.keys.leave(frame, valid ? simple : undefined, text, scope);
  }
}

function describeContent({ nil, type }: Frame): string {
  if (nil) return 'is nil, and so must be empty';
  return type.simple !== undefined
    ? 'may hold text only'
    : type.start === undefined
      ? 'must be empty'
      : 'may hold elements only';
}
