import { Pump } from '../async/pump.js';
import { records } from '../async/select.js';
import { Selector } from '../async/selector.js';
import type { XMLSource } from '../async/source.js';
import { parsePaths, type Paths } from '../paths/parse.js';
import type { ParsedPath } from '../paths/syntax.js';
import { cursorOver, type XMLInput } from '../reader/wall.js';
import { shapeAndOptions } from './arguments.js';
import type { XMLValue } from './plain/form.js';
import { plainGathering } from './plain/read.js';
import { errorOf } from './problem.js';
import { type ReadSettings, resolveReadOptions, type SelectObjectsOptions } from './read-options.js';
import { Refusal } from './shapes/fields.js';
import { type Plan, planOf } from './shapes/plan.js';
import { ShapedRecord } from './shapes/read.js';
import type { Infer, Present, Shape } from './shapes/shape.js';

type Values = Pick<Selector<unknown>, 'next'>;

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
  const { settings, signal, selector } = prepare(paths, first, second);
  return new Pump(source, settings, signal, (reader) => () => selector.next(reader));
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
export function selectObjectsSync(
  input: XMLInput,
  paths: Paths,
  first?: unknown,
  second?: unknown,
): IterableIterator<unknown> {
  const { settings, signal, selector } = prepare(paths, first, second);
  return records(selector, cursorOver(input, settings), signal);
}

function prepare(paths: Paths, first: unknown, second: unknown): ReadSettings & { selector: Values } {
  const [definition, options = {}] = shapeAndOptions<SelectObjectsOptions>(first, second);
  const given = resolveReadOptions(options, definition !== undefined);
  const { arrays, pathOptions } = given;
  const parsed = parsePaths(paths, pathOptions, false);
  const selector =
    definition === undefined
      ? new Selector(parsed, plainGathering(arrays), arrays?.descend)
      : shapedValues(parsed, planOf(definition), given);
  return { ...given, selector };
}

function shapedValues(paths: ParsedPath[], plan: Plan, { strict, onInvalid }: ReadSettings): Values {
  const selector = new Selector(paths, {
    element: (reader, alone) => new ShapedRecord(reader, alone, plan, strict, false),
  });
  return {
    next(reader) {
      for (;;) {
        const value = selector.next(reader);
        if (!(value instanceof Refusal)) return value;
        if (onInvalid === undefined) throw errorOf(value.problem);
        onInvalid(errorOf(value.problem));
      }
    },
  };
}
