import type { Layout } from '../output/indenter.js';
import { findEncoding, type Mode, MODES } from '../reader/wall.js';
import type { Validator } from '../reader/api/xml-stream-reader.js';
import { isBlank } from '../xml/characters.js';
import { checkChoice, checkKeys, checkType, invalidOption } from '../xml/options.js';
import { showLabel } from '../xml/show-label.js';
import { type OutputEncoding, outputEncoding, UTF_8_OUTPUT } from './encodings.js';
import type { Sink } from './outlets.js';

/** How a writer writes. An unknown option is an error. */
export interface WriterOptions {
  /** Without one, the output is kept for `toString()` and `toBytes()`. */
  sink?: Sink;
  /** Declare the namespaces that names need. If false, a missing declaration is an error. Default true. */
  repairNamespaces?: boolean;
  /** Default `'document'`. */
  mode?: Mode;
  /** UTF-8 (the default), UTF-16, US-ASCII, or a legacy encoding such as windows-1252 or, on Node, Shift_JIS. */
  encoding?: string;
  /** For a character that XML forbids: throw (the default), or write U+FFFD. */
  illegalCharacters?: 'error' | 'replace';
  /** Put elements on lines of their own, indented by this many spaces or these blanks. */
  indent?: number | string;
  /** The line end for `indent`. Default `'\n'`. */
  newline?: string;
  /** Validates what is written. A problem is thrown, unless the validator has `onInvalid`. */
  validator?: Validator;
}

export interface WriterSettings {
  readonly repairNamespaces: boolean;
  readonly mode: Mode;
  readonly encoding: OutputEncoding;
  readonly replaceIllegal: boolean;
  readonly layout: Layout | undefined;
  /** In a filter, which may remove the root. */
  readonly rootOptional: boolean;
  /** Whether tokens are copied as they are written even if they were repaired, for output that is a text. */
  readonly verbatim: boolean;
}

export const WRITER_OPTION_KEYS: readonly (keyof WriterOptions)[] = [
  'sink',
  'repairNamespaces',
  'mode',
  'encoding',
  'illegalCharacters',
  'indent',
  'newline',
  'validator',
];

export function resolveWriterSettings(options: WriterOptions): WriterSettings {
  checkKeys(options, WRITER_OPTION_KEYS, 'writer option');
  const { mode = 'document', illegalCharacters = 'error', indent, newline } = options;
  checkChoice(mode, MODES, 'mode');
  checkChoice(illegalCharacters, ['error', 'replace'], 'value of illegalCharacters');
  return {
    repairNamespaces: checkType(options.repairNamespaces, 'boolean', 'repairNamespaces') ?? true,
    mode,
    encoding: resolveEncoding(checkType(options.encoding, 'string', 'encoding')),
    replaceIllegal: illegalCharacters === 'replace',
    layout: indent === undefined ? undefined : resolveLayout(indent, newline),
    rootOptional: false,
    verbatim: false,
  };
}

/** The settings of the writer that a filter is given. */
export function filterOutput(mode: Mode, verbatim: boolean = false): WriterSettings {
  return {
    repairNamespaces: true,
    mode,
    encoding: UTF_8_OUTPUT,
    replaceIllegal: false,
    layout: undefined,
    rootOptional: true,
    verbatim,
  };
}

export function resolveLayout(indent: number | string = 2, newline: string = '\n'): Layout {
  const counted = typeof indent === 'number' && Number.isInteger(indent) && indent >= 0 && indent <= 64;
  if (!counted && (typeof indent !== 'string' || !isBlank(indent))) {
    throw invalidOption('indent', 'a number of spaces up to 64, or a string of blanks');
  }
  if (newline !== '\n' && newline !== '\r\n') throw invalidOption('newline', '"\\n" or "\\r\\n"');
  return { indent: typeof indent === 'number' ? ' '.repeat(indent) : indent, newline };
}

function resolveEncoding(label: string | undefined): OutputEncoding {
  if (label === undefined) return UTF_8_OUTPUT;
  const encoding = outputEncoding(findEncoding(label));
  if (encoding === undefined)
    throw invalidOption(
      'encoding',
      `one that can be written in this runtime, such as UTF-8, not ${showLabel(label)}`,
    );
  return encoding;
}
