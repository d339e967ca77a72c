import { compact, indent, type IndentOptions } from '../../filters/layout/layout.js';
import { type Arguments, type Command, UsageError } from '../command.js';
import type { Newline } from '../line-ends.js';
import { OUTPUT_FLAGS } from '../outputs.js';
import { PATH_FLAGS, pathOptions } from '../path-flags.js';
import { printFiltered } from '../print-filtered.js';

export const LAYOUT_FLAGS = {
  indent: { value: 'N', help: 'Indent by N spaces, or by a "tab"' },
  newline: { value: 'END', help: 'End all lines with "lf" or "crlf"; by default as the input does' },
  'indent-inner-xml': { help: 'Also indent XML that is the value of an element' },
  compact: { help: 'Put each document on one line' },
};

export const format: Command = {
  summary: 'Indent XML, by 2 spaces unless told otherwise, or put it on one line',
  usage: '[--indent N | --compact] [--except PATH]… [-o FILE | -i | --check] [FILE…]',
  flags: {
    ...LAYOUT_FLAGS,
    except: { value: 'PATH', repeats: true, help: 'Add and drop no blanks in this element, which is prose' },
    ...PATH_FLAGS,
    ...OUTPUT_FLAGS,
    check: { help: 'Write nothing, and exit with 1 if --in-place would change a file' },
  },
  run(args) {
    const options = indentOptions(args);
    const prose = { except: args.all('except'), ...pathOptions(args) };
    const filter = args.has('compact') ? compact(prose) : indent({ ...options, ...prose });
    const lines = { ended: true, compact: args.has('compact'), newline: newlineFlag(args) ?? 'own' } as const;
    return printFiltered(args, filter, lines);
  },
};

/** Undefined if no flag asks for indenting. */
export function indentOptions(args: Arguments): IndentOptions | undefined {
  if (!args.has('indent') && !args.has('newline') && !args.has('indent-inner-xml')) return undefined;
  if (args.has('compact')) throw new UsageError('--compact and indenting exclude each other');
  return {
    indent: args.one('indent') === 'tab' ? '\t' : args.count('indent'),
    newline: newlineFlag(args),
    innerXml: args.has('indent-inner-xml'),
  };
}

function newlineFlag(args: Arguments): Newline | undefined {
  const name = args.one('newline');
  if (name === undefined) return undefined;
  if (name !== 'lf' && name !== 'crlf') throw new UsageError('--newline takes "lf" or "crlf"');
  return name === 'lf' ? '\n' : '\r\n';
}
