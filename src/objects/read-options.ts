// The options of `parseXml` and `selectObjects`.
import { resolveSelectOptions, type SelectOptions } from '../async/select.js';
import { checkStreamOptions } from '../async/source.js';
import type { PathOptions, Paths } from '../paths/parse.js';
import type { Settings } from '../reader/wall.js';
import type { ValidationError } from '../reader/api/validation-error.js';
import { XMLStreamError } from '../xml/errors.js';
import { checkType } from '../xml/options.js';
import { Arrays } from './plain/arrays.js';
import type { StrictOption } from './shapes/shape.js';

/** How a document is read as objects. An unknown option is an error. */
export interface ParseOptions extends Omit<SelectOptions, 'signal'>, StrictOption {
  /** Without a shape: the elements that are in an array even if they are alone. */
  arrays?: Paths;
}

/** How records are read as objects. */
export interface SelectObjectsOptions extends ParseOptions, SelectOptions {
  /** Is given the error of a record that does not fit the shape, which is then skipped. By default it is thrown. */
  onInvalid?: (problem: ValidationError) => void;
}

export interface ReadSettings extends Pick<SelectObjectsOptions, 'onInvalid' | 'signal'> {
  readonly settings: Settings;
  readonly pathOptions: PathOptions;
  readonly strict: boolean;
  readonly arrays: Arrays | undefined;
}

export function resolveReadOptions(options: SelectObjectsOptions, hasShape: boolean): ReadSettings {
  const { strict, arrays, onInvalid, ...rest } = checkStreamOptions(options, [
    'ignoreCase',
    'strict',
    'arrays',
    'onInvalid',
  ]);
  if (hasShape && arrays !== undefined)
    throw new XMLStreamError(
      'invalid-option',
      'With a shape, x.list says what is a list, and not the option arrays',
    );
  if (!hasShape && (strict !== undefined || onInvalid !== undefined))
    throw new XMLStreamError('invalid-option', 'The options strict and onInvalid need a shape');
  const { settings, pathOptions, signal } = resolveSelectOptions(rest);
  return {
    settings,
    pathOptions,
    signal,
    arrays: arrays === undefined ? undefined : new Arrays(arrays, pathOptions),
    strict: checkType(strict, 'boolean', 'strict') ?? false,
    onInvalid: checkType(onInvalid, 'function', 'onInvalid'),
  };
}
