import { type Cursor, Flag } from '../../../reader/wall.js';
import { ValidationError } from '../../../reader/api/validation-error.js';
import type { Validation } from '../../../reader/api/xml-stream-reader.js';
import { XMLStreamError } from '../../../xml/errors.js';
import { EventType, isText } from '../../../xml/event-type.js';
import { expandedName } from '../components/model.js';
import { Process } from '../components/wildcard.js';
import { Assessment } from './assessment.js';
import type { Selection } from './at.js';
import { chosenType } from './instance-attributes.js';
import type { ElementPlan, Plans, TypePlan } from './plans.js';
import { StartTag } from './start-tag.js';

/** What all readers of one validator share. */
export interface XsdSettings {
  /** Undefined once the validator has been disposed. */
  plans: Plans | undefined;
  /** Undefined for the root. */
  readonly select: (() => Selection) | undefined;
  readonly maxLength: number;
  readonly maxKeyMemory: number;
}

/** Finds the elements that are to be validated and their declarations, and gives their events to an assessment. */
export class XsdValidation implements Validation {
  private readonly tag: StartTag;
  private readonly limited: boolean;
  private selection: Selection | undefined;
  private assessment: Assessment | undefined = undefined;
  /** The same, while the reader is in an element that is validated. */
  private inside: Assessment | undefined = undefined;
  /** The types of the open elements outside, where the schema has one. They lead to local declarations. */
  private outer: (TypePlan | undefined)[] = [];
  /** The bytes of the element that is validated, if they are `limited`. */
  private length: number = 0;
  /** The problems of the current event. They wait until it is dealt with, since `onInvalid` may close the reader. */
  private readonly found: ValidationError[] = [];

  constructor(
    private readonly reader: Cursor,
    private readonly settings: XsdSettings,
    private readonly report: (problem: ValidationError) => void,
  ) {
    this.tag = new StartTag(reader);
    this.limited = settings.maxLength !== Infinity;
    this.selection = settings.select?.();
  }

  event(type: EventType): void {
    this.take(type);
    if (this.found.length > 0) for (const problem of this.found.splice(0)) this.report(problem);
  }

  close(): void {
    this.assessment?.close();
    this.assessment = this.inside = undefined;
  }

  private take(type: EventType): void {
    const { inside } = this;
    if (inside === undefined) return this.outside(type);
    if (this.limited) this.measure(type);
    if (type === EventType.CHARACTERS) inside.text();
    else if (type === EventType.START_ELEMENT) {
      this.tag.read();
      inside.start();
    } else if (type === EventType.END_ELEMENT) {
      if (!inside.end()) return;
      this.inside = undefined;
      this.selection?.leave();
    } else if (isText(type)) inside.text();
    else this.outside(type);
  }

  private outside(type: EventType): void {
    if (type === EventType.START_ELEMENT) this.startOutside();
    else if (type === EventType.END_ELEMENT) {
      this.selection?.leave();
      this.outer.pop();
    } else if (type === EventType.ENTITY_REFERENCE) this.unreadEntity();
    else if (type === EventType.START_DOCUMENT && (this.inside !== undefined || this.outer.length > 0)) {
      // The reader has been restarted with elements open.
      this.close();
      this.selection = this.settings.select?.();
      this.outer = [];
    }
  }

  private startOutside(): void {
    const { reader, tag, settings } = this;
    const { plans } = settings;
    if (plans === undefined) throw new XMLStreamError('wrong-state', 'The validator has been disposed');
    tag.read();
    const plan = this.declared(plans);
    if (this.selection?.enter(reader.token) === false) {
      const chosen = chosenType(tag, plans.schema);
      this.outer.push(typeof chosen === 'object' ? plans.type(chosen) : plan.declaration && plan.type);
      return;
    }
    this.length = 0;
    if (this.limited) this.measure(EventType.START_ELEMENT);
    this.inside = this.assessment ??= new Assessment(reader, tag, plans, settings.maxKeyMemory, this.found);
    this.inside.begin(plan);
  }

  /** As its parent's type declares the element, or else as a global one. */
  private declared(plans: Plans): ElementPlan {
    const { namespace, name } = this.tag;
    const key = expandedName(namespace, name);
    const parent = this.outer.at(-1);
    const local = parent && plans.childAnywhere(parent, namespace, key);
    return local?.declaration === undefined ? plans.global(key, Process.Strict) : local;
  }

  private measure(type: EventType): void {
    const { reader } = this;
    const { maxLength } = this.settings;
    const counts =
      type === EventType.END_ELEMENT
        ? !reader.token.has(Flag.Empty)
        : type === EventType.START_ELEMENT || isText(type);
    if (!counts || (this.length += reader.token.size()) <= maxLength) return;
    throw reader.fault(
      'text-limit',
      `More than ${maxLength} bytes would be validated as one; validate one element at a time (at), or raise the limit (maxLength)`,
    );
  }

  private unreadEntity(): void {
    const { reader } = this;
    const reason =
      'An entity was not loaded, so its content cannot be validated; the option resolveEntity loads it';
    this.report(new ValidationError('undeclared-entity', reason, reader.location(), reader.openPath()));
  }
}
