import type { EventType } from '../../xml/event-type.js';
import { invalidOption } from '../../xml/options.js';
import type { ValidationError } from '../api/validation-error.js';
import type { Validation, Validator, XMLStreamReader } from '../api/xml-stream-reader.js';

export function checkValidator(validator: Validator): Validator {
  if (typeof validator?.start === 'function') return validator;
  throw invalidOption('validator', 'a validator, such as dtdValidator() or await xsdValidator(schema)');
}

/** The validations that are attached to one reader. */
export class Validations {
  private readonly running = new Map<object, Validation>();
  /** The one that is running, if there is just one. That spares an iterator for each event. */
  private sole: Validation | undefined = undefined;

  /** False if it was attached already. */
  add(validator: Validator, reader: XMLStreamReader): boolean {
    if (this.running.has(validator)) return false;
    this.running.set(validator, validator.start(reader, validator.onInvalid ?? raise));
    this.findSole();
    return true;
  }

  remove(validator: object): void {
    const validation = this.running.get(validator);
    this.running.delete(validator);
    this.findSole();
    validation?.close?.();
  }

  event(type: EventType, only: object | undefined): void {
    if (only !== undefined) this.running.get(only)?.event(type);
    else if (this.sole !== undefined) this.sole.event(type);
    else for (const validation of this.running.values()) validation.event(type);
  }

  close(): void {
    for (const validator of this.running.keys()) this.remove(validator);
  }

  private findSole(): void {
    this.sole = this.running.size === 1 ? [...this.running.values()][0] : undefined;
  }
}

function raise(problem: ValidationError): never {
  throw problem;
}
