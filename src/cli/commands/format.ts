import { compact, indent, type IndentOptions } from '../../filters/layout.js';
import { type Arguments, type Command, UsageError } from '../command.js';
import { printFiltered } from '../print-filtered.js';

export const LAYOUT_FLAGS = {
  indent: { value: 'N', help: 'Indent by N spaces, or by a "tab"' },
  newline: { value: 'END', help: 'End indented lines with "lf" (the default) or "crlf"' },
  'indent-inner-xml': { help: 'Also indent XML that is the value of an element' },
  compact: { help: 'Put each document on one line' },
};

export const format: Command = {
  summary: 'Indent XML, by 2 spaces unless told otherwise, or put it on one line',
  usage: '[--indent N | --compact] [FILE…]',
  flags: LAYOUT_FLAGS,
  run(args) {
    const options = indentOptions(args);
    return printFiltered(args, args.has('compact') ? compact() : indent(options), true);
  },
};

/** Undefined if no flag asks for indenting. */
export function indentOptions(args: Arguments): IndentOptions | undefined {
  if (!args.has('indent') && !args.has('newline') && !args.has('indent-inner-xml')) return undefined;
  if (args.has('compact')) throw new UsageError('--compact and indenting exclude each other');
  const newline = args.one('newline') ?? 'lf';
  if (newline !== 'lf' && newline !== 'crlf') throw new UsageError('--newline takes "lf" or "crlf"');
  return {
    indent: args.one('indent') === 'tab' ? '\t' : args.count('indent'),
    newline: newline === 'lf' ? '\n' : '\r\n',
    innerXml: args.has('indent-inner-xml'),
  };
}
