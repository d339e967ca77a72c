import { resolveCacheSize } from '../async/log-processor.js';
import { checkFilter } from '../filters/pipeline/parts.js';
import { type LogSettings, resolveLogSettings } from '../filters/log-run.js';
import type { Settings } from '../reader/settings/options.js';
import { READER_OPTION_KEYS } from '../reader/settings/options.js';
import { checkValidator } from '../reader/cursor/validator.js';
import { checkCount, checkKeys, checkType, invalidOption } from '../xml/options.js';
import type { HttpLogOptions } from './record.js';

/** Inflates `bytes` as the result is read; undefined if it lacks the format. */
export type Inflate = (
  format: 'gzip' | 'deflate' | 'deflate-raw' | 'brotli' | 'zstd',
  bytes: Uint8Array,
) => AsyncIterable<Uint8Array> | undefined;

/** Checked options, which all exchanges of one logger share. */
export interface HttpSettings extends Pick<
  HttpLogOptions,
  'log' | 'filter' | 'filterFor' | 'id' | 'validator' | 'onError'
> {
  readonly text: LogSettings;
  /** How the validator's reader reads. */
  readonly validation: Settings;
  readonly cacheSize: number;
  readonly findXml: boolean;
  readonly maxInflatedLength: number;
  readonly inflate: Inflate;
}

const KEYS: readonly (keyof HttpLogOptions)[] = [
  'log',
  'filter',
  'filterFor',
  'id',
  'findXml',
  'maxInflatedLength',
  'onError',
  'cacheSize',
  'maxLength',
  // Each message has a charset of its own.
  ...READER_OPTION_KEYS.filter((key) => key !== 'encoding'),
];

export function resolveHttpSettings(options: HttpLogOptions, inflate: Inflate): HttpSettings {
  checkKeys(options, KEYS, 'option');
  const { log, filter, filterFor, id, validator, onError, cacheSize, maxInflatedLength, findXml, ...rest } =
    options;
  if (typeof log !== 'function') throw invalidOption('log', 'a function that takes each record');
  if (filter !== undefined) checkFilter(filter);
  else if (filterFor === undefined) throw invalidOption('filter or filterFor', 'given');
  const text = resolveLogSettings(rest);
  return {
    log,
    filter,
    filterFor: checkType(filterFor, 'function', 'filterFor'),
    id: checkType(id, 'function', 'id'),
    validator: validator === undefined ? undefined : checkValidator(validator),
    onError: checkType(onError, 'function', 'onError'),
    text,
    validation: {
      ...text.reader,
      tolerances: rest.lenient === undefined ? [] : text.reader.tolerances,
      onWarning: undefined,
    },
    cacheSize: resolveCacheSize(cacheSize),
    findXml: checkType(findXml, 'boolean', 'findXml') ?? false,
    maxInflatedLength: Math.min(checkCount(maxInflatedLength ?? 4 << 20, 'maxInflatedLength'), 1 << 30),
    inflate,
  };
}
