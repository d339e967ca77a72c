// Adapters for pino and winston.
import type { Filter } from '../filters/filter.js';
import { checkFilter } from '../filters/pipeline/parts.js';
import { type LogOptions, LogRun, resolveLogSettings } from '../filters/log-run.js';
import { isBytes } from '../xml/bytes.js';
import { invalidOption } from '../xml/options.js';

/** Options of `xmlFormat`. */
export interface XmlFormatOptions extends LogOptions {
  /** The fields that hold XML; `'request.body'` is one inside another. Default `['xml']`. */
  fields?: readonly string[];
}

const NOT_XML = '[NOT XML]';
const TOO_LATE = '[WITHHELD: xmlFormat must come before the format that makes the line]';
/** Where winston keeps a call's further arguments, and the finished line. */
const SPLAT = Symbol.for('splat');
const MESSAGE = Symbol.for('message');

/**
 * A pino serializer that filters XML, given as a string or as bytes. Any other value becomes `[NOT XML]`.
 *
 * ```ts
 * const logger = pino({ serializers: { xml: xmlSerializer(anonymize('//Password')) } });
 * ```
 */
export function xmlSerializer(filter: Filter, options?: LogOptions): (value: unknown) => string {
  checkFilter(filter);
  const settings = resolveLogSettings(options);
  return (value) =>
    typeof value === 'string' || isBytes(value) ? new LogRun(filter, settings, value).close().text : NOT_XML;
}

/**
 * A winston format that does to `fields` what `xmlSerializer` does. The caller's objects stay as they are.
 *
 * ```ts
 * winston.format.combine(xmlFormat(anonymize('//Password'), { fields: ['xml'] }), winston.format.json());
 * ```
 */
export function xmlFormat(
  filter: Filter,
  options: XmlFormatOptions = {},
): { transform<Info extends object>(info: Info): Info } {
  const { fields = ['xml'], ...rest } = options;
  if (!Array.isArray(fields) || fields.length === 0 || fields.some((name) => typeof name !== 'string'))
    throw invalidOption('fields', 'a list of one or more field names');
  const serialize = xmlSerializer(filter, rest);
  // winston puts an object that is logged without a message under `message`.
  const names = [...new Set<string>(fields.flatMap((name) => [name, `message.${name}`]))];
  return {
    transform<Info extends object>(info: Info): Info {
      // The same value stands in the info and among the arguments, and is filtered once.
      const texts = new Map<unknown, string>();
      const once = (value: unknown): string => {
        if (!texts.has(value)) texts.set(value, serialize(value));
        return texts.get(value)!;
      };
      const filterFields = (value: unknown): unknown =>
        names.reduce((holder, name) => replaceField(holder, name, once), value);
      let result = filterFields(info) as Record<symbol, unknown>;
      if (texts.size > 0 && MESSAGE in result) result = withField(result, MESSAGE, TOO_LATE);
      // format.splat() would copy the raw fields back from here.
      if (Array.isArray(result[SPLAT])) result = withField(result, SPLAT, result[SPLAT].map(filterFields));
      return result as Info;
    },
  };
}

/** Copies whatever lies on the way to the field. On that way, an array stands for each of its items. */
function replaceField(holder: unknown, name: string, replace: (value: unknown) => string): unknown {
  if (typeof holder !== 'object' || holder === null) return holder;
  if (Array.isArray(holder)) return holder.map((item) => replaceField(item, name, replace));
  let result = holder as Record<string, unknown>;
  if (result[name] !== undefined) result = withField(result, name, replace(result[name]));
  const dot = name.indexOf('.');
  if (dot < 0) return result;
  const key = name.slice(0, dot);
  const inner = result[key];
  const replaced = replaceField(inner, name.slice(dot + 1), replace);
  return replaced === inner ? result : withField(result, key, replaced);
}

/** It keeps the class and hidden fields, since winston takes an Error as an info. */
function withField<T extends object>(source: T, key: string | symbol, value: unknown): T {
  const fields: PropertyDescriptorMap = {};
  for (const own of Reflect.ownKeys(source)) {
    const enumerable = Object.prototype.propertyIsEnumerable.call(source, own);
    fields[own] = { value: Reflect.get(source, own), enumerable, writable: true, configurable: true };
  }
  fields[key] = { value, enumerable: true, writable: true, configurable: true };
  return Object.create(Object.getPrototypeOf(source), fields);
}
