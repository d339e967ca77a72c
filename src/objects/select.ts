import { Pump } from '../async/pump.js';
import { Selector } from '../async/selector.js';
import type { XMLSource } from '../async/source.js';
import type { Paths } from '../paths/parse.js';
import { cursorOver, type Engine, type XMLInput } from '../reader/engine.js';
import { shapeAndOptions } from './arguments.js';
import type { XMLValue } from './plain/form.js';
import { PlainRecord } from './plain/read.js';
import { errorOf } from './problem.js';
import { type ReadSettings, resolveReadOptions, type SelectObjectsOptions } from './read-options.js';
import { Refusal } from './shapes/fields.js';
import { planOf } from './shapes/plan.js';
import { ShapedRecord } from './shapes/read.js';
import type { Infer, Present, Shape } from './shapes/shape.js';

/**
 * Gives a value for each element that a path matches, in flat memory. A match inside another is not given again.
 *
 * ```ts
 * for await (const item of selectObjects(stream, '/order/item', Item)) await save(item);
 * ```
 */
export function selectObjects(
  source: XMLSource,
  paths: Paths,
  options?: SelectObjectsOptions,
): AsyncIterableIterator<XMLValue>;
export function selectObjects<S extends Shape>(
  source: XMLSource,
  paths: Paths,
  shape: S,
  options?: SelectObjectsOptions,
): AsyncIterableIterator<Present<Infer<S>>>;
export function selectObjects(
  source: XMLSource,
  paths: Paths,
  first?: unknown,
  second?: unknown,
): AsyncIterableIterator<unknown> {
  const { settings, signal, next } = prepare(paths, first, second);
  return new Pump(source, settings, signal, (reader) => () => next(reader));
}

/** `selectObjects` for input that is at hand. */
export function selectObjectsSync(
  input: XMLInput,
  paths: Paths,
  options?: SelectObjectsOptions,
): IterableIterator<XMLValue>;
export function selectObjectsSync<S extends Shape>(
  input: XMLInput,
  paths: Paths,
  shape: S,
  options?: SelectObjectsOptions,
): IterableIterator<Present<Infer<S>>>;
export function* selectObjectsSync(
  input: XMLInput,
  paths: Paths,
  first?: unknown,
  second?: unknown,
): IterableIterator<unknown> {
  const { settings, next } = prepare(paths, first, second);
  const reader = cursorOver(input, settings);
  for (let value; (value = next(reader)) !== undefined;) yield value;
}

function prepare(
  paths: Paths,
  first: unknown,
  second: unknown,
): ReadSettings & { next: (reader: Engine) => unknown } {
  const [definition, options = {}] = shapeAndOptions<SelectObjectsOptions>(first, second);
  const given = resolveReadOptions(options, definition !== undefined);
  const plan = definition && planOf(definition);
  const selector = new Selector<unknown>(paths, given.pathOptions, (reader) =>
    plan === undefined
      ? new PlainRecord(reader, undefined)
      : new ShapedRecord(reader, plan, given.strict, false),
  );
  const next = (reader: Engine): unknown => {
    for (;;) {
      const value = selector.next(reader);
      if (!(value instanceof Refusal)) return value;
      const error = errorOf(value.problem, reader.openPath());
      if (given.onInvalid === undefined) throw error;
      given.onInvalid(error);
    }
  };
  return { ...given, next };
}
