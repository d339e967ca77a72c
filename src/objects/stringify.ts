import { bytesToString, resolveSettings } from '../reader/wall.js';
import { markupOf } from '../writer/wall.js';
import { shapeAndOptions } from './arguments.js';
import type { WritableObject } from './plain/form.js';
import { writePlain } from './plain/write.js';
import type { Infer, Present, Shape } from './shapes/shape.js';
import { planForWriting, writeShaped } from './shapes/write.js';
import { type StringifyOptions, Target } from './target.js';

/**
 * A value as a document. Without a shape, it has the form that `parseXml` gives.
 *
 * ```ts
 * stringifyXml({ id: 7 }, x.root('order', x.object({ id: x.attribute(x.int) }))); // <order id="7"/>
 * stringifyXml({ order: { '@id': 7 } }); // <order id="7"/>
 * ```
 */
export function stringifyXml(value: WritableObject, options?: StringifyOptions): string;
export function stringifyXml<S extends Shape>(
  value: Present<Infer<S>>,
  shape: S,
  options?: StringifyOptions,
): string;
export function stringifyXml(value: unknown, first?: unknown, second?: unknown): string {
  const [definition, options = {}] = shapeAndOptions<StringifyOptions>(first, second);
  const target = Target.open(undefined, options);
  const { output } = markupOf(target.writer);
  output.promiseToBeBrief();
  if (definition === undefined) writePlain(target, value);
  else writeShaped(target, planForWriting(definition), value);
  target.writer.close();
  // Unlike `toString()`, this decodes in the kernel, and leaves the buffer to the next call.
  return output.take((bytes) => bytesToString(bytes, resolveSettings(undefined)));
}
