import { cursorOver, type Cursor, resolveSettings, type XMLInput } from '../reader/wall.js';
import { XMLStreamError } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import { shapeAndOptions } from './arguments.js';
import type { XMLObject } from './plain/form.js';
import { readPlainDocument } from './plain/read.js';
import { type ParseOptions, type ReadSettings, resolveReadOptions } from './read-options.js';
import { type Plan, planOf } from './shapes/plan.js';
import { readShaped } from './shapes/read.js';
import type { Infer, Present, Shape } from './shapes/shape.js';

/**
 * A document as a value. Without a shape every value is a string, and the root is the one key.
 *
 * ```ts
 * parseXml('<order id="7"/>', x.root('order', x.object({ id: x.attribute(x.int) }))); // { id: 7 }
 * parseXml('<order id="7"/>'); // { order: { '@id': '7' } }
 * ```
 */
export function parseXml(xml: XMLInput, options?: ParseOptions): XMLObject;
export function parseXml<S extends Shape>(xml: XMLInput, shape: S, options?: ParseOptions): Present<Infer<S>>;
export function parseXml(xml: XMLInput, first?: unknown, second?: unknown): unknown {
  const [definition, options] = shapeAndOptions<ParseOptions>(first, second);
  const plan = definition && planOf(definition);
  const given = options === undefined ? undefined : resolveParseOptions(options, plan !== undefined);
  const reader = cursorOver(xml, given?.settings ?? resolveSettings(undefined));
  reader.promiseToClose();
  try {
    return plan === undefined
      ? readPlainDocument(reader, given?.arrays)
      : readShapedDocument(reader, plan, given?.strict ?? false);
  } finally {
    reader.close();
  }
}

function resolveParseOptions(options: ParseOptions, hasShape: boolean): ReadSettings {
  const given = resolveReadOptions(options, hasShape);
  if (given.signal !== undefined || given.onInvalid !== undefined)
    throw new XMLStreamError('invalid-option', 'The options signal and onInvalid are for selectObjects');
  if (hasShape && given.settings.mode !== 'document')
    throw new XMLStreamError('invalid-option', 'A shape is that of one root; selectObjects reads several');
  return given;
}

function readShapedDocument(reader: Cursor, plan: Plan, strict: boolean): unknown {
  while (reader.next() !== EventType.START_ELEMENT);
  const value = readShaped(reader, plan, strict, true);
  // What follows the root must be well-formed too.
  while (reader.hasNext()) reader.next();
  return value;
}
