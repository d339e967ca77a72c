import type { Automaton } from '../../paths/automaton.js';
import { Matcher } from '../../paths/matcher.js';
import type { Engine } from '../../reader/engine.js';
import type { Validation } from '../../reader/xml-stream-reader.js';
import { ValidationError } from '../../reader/validation-error.js';
import { EventType } from '../../xml/event-type.js';
import { ElementCopy } from './element-copy.js';
import { type Finding, MAX_FINDINGS } from './libxml2.js';
import { explain } from './reasons.js';

/** What all readers of one validator share. */
export interface XsdSettings {
  /** Undefined for the root. */
  readonly paths: Automaton<true> | undefined;
  readonly maxLength: number;
  validate(document: Uint8Array): Finding[];
}

/** Copies each element that is to be validated, and has it judged at its end tag. */
export class XsdValidation implements Validation {
  private readonly matcher: Matcher<true> | undefined;
  private copy: ElementCopy | undefined = undefined;

  constructor(
    private readonly reader: Engine,
    private readonly settings: XsdSettings,
    private readonly report: (problem: ValidationError) => void,
  ) {
    this.matcher = settings.paths && new Matcher(settings.paths);
  }

  event(type: EventType): void {
    const { reader, matcher } = this;
    if (this.copy === undefined) {
      if (type === EventType.END_ELEMENT) matcher?.leave();
      if (type === EventType.ENTITY_REFERENCE) this.unreadEntity();
      if (type !== EventType.START_ELEMENT || matcher?.enter(reader.token).length === 0) return;
      this.copy = new ElementCopy(reader, this.settings.maxLength);
    }
    const { copy } = this;
    if (type === EventType.ENTITY_REFERENCE) this.unreadEntity();
    if (!copy.add(type)) return;
    this.copy = undefined;
    matcher?.leave();
    const findings = this.settings.validate(copy.take());
    if (findings.length > 0) this.reportFindings(findings, copy);
  }

  close(): void {
    this.copy = undefined;
  }

  private reportFindings(findings: Finding[], copy: ElementCopy): void {
    const [root] = copy.origins;
    copy.notePath();
    let reported = false;
    for (const { message, element } of findings.slice(0, MAX_FINDINGS)) {
      const origin = copy.origins[element] ?? root;
      const explanation = explain(message, origin.name);
      if (explanation === undefined) continue;
      const { reason, expected } = explanation;
      reported = true;
      this.report(new ValidationError('schema-violation', reason, origin.at, copy.pathOf(origin), expected));
    }
    if (reported && findings.length <= MAX_FINDINGS) return;
    const reason = reported ? `"${root.name}" has more problems, which are not listed` : undefined;
    this.report(new ValidationError('schema-violation', reason, root.at, copy.pathOf(root)));
  }

  private unreadEntity(): void {
    const { reader } = this;
    const reason =
      'An entity was not loaded, so its content cannot be validated; the option resolveEntity loads it';
    this.report(new ValidationError('undeclared-entity', reason, reader.location(), reader.openPath()));
  }
}
