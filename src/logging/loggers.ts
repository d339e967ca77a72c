// Adapters for pino and winston.
import type { Filter } from '../filters/filter.js';
import { checkFilter } from '../filters/pipeline/parts.js';
import { type LogOptions, resolveLogSettings, startLog } from '../filters/log-run.js';
import { asChunk } from '../xml/bytes.js';
import { invalidOption } from '../xml/options.js';
import { isPlain, replaceField, type Replacer, withField } from './replace-field.js';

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
    asChunk(value) === undefined ? NOT_XML : startLog(filter, settings, value as ArrayBuffer).close().text;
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
  // winston puts an object that is logged without a message under `message`, and format.metadata() moves
  // all other fields.
  const prefixes = ['', 'message.', 'metadata.', 'metadata.message.'];
  const names = [...new Set<string>(fields.flatMap((name) => prefixes.map((prefix) => prefix + name)))];
  const replaceFields = (value: unknown, replacer: Replacer): unknown =>
    names.reduce((holder, name) => replaceField(holder, name, replacer), value);
  return {
    transform<Info extends object>(info: Info): Info {
      // The same value stands in the info, among the arguments and in what toJSON gives, and is filtered once.
      const known = new Map<unknown, string>();
      const replace = (value: unknown): string => {
        const text = known.get(value) ?? serialize(value);
        known.set(value, text);
        if (!known.has(text)) known.set(text, text);
        return text;
      };
      let result = replaceFields(info, { replace, known }) as Record<string | symbol, unknown>;
      let found = known.size > 0;
      if (Array.isArray(result[SPLAT])) {
        // format.splat() would copy the raw fields back from here.
        result = withField(result, SPLAT, replaceFields(result[SPLAT], { replace, known }));
        // format.metadata() may have moved them under a key of the user's choice.
        const moved: Replacer = { replace: (value) => known.get(value) ?? value, known };
        for (const [key, value] of known.size > 0 ? Object.entries(result) : []) {
          const replaced = isPlain(value) ? replaceFields(value, moved) : value;
          if (Object.is(replaced, value)) continue;
          result = withField(result, key, replaced);
          found = true;
        }
      }
      return (found && MESSAGE in result ? withField(result, MESSAGE, TOO_LATE) : result) as Info;
    },
  };
}
