import type { Gatherer, Gathering } from '../../async/candidates.js';
import { selectNodesSync } from '../../async/select.js';
import { AS_TEXT } from '../../async/text-gatherer.js';
import { parsePaths } from '../../paths/parse.js';
import type { XMLElement } from '../../reader/element/element.js';
import { TreeBuilder } from '../../reader/element/tree-builder.js';
import { type Command, Exit, UsageError } from '../command.js';
import { forEachInput, printable } from '../inputs.js';
import { PATH_FLAGS, pathOptions } from '../path-flags.js';
import { printLines } from '../print-lines.js';

type Match = XMLElement | string;

const AS_TREES: Gathering<Match> = {
  ...AS_TEXT,
  element: (reader): Gatherer<Match> => new TreeBuilder(reader),
};

export const select: Command = {
  summary: 'Print the elements, attributes or text that a path matches',
  usage: '[--text] [--json] [--objects] [--fail-empty] PATH [FILE…]',
  flags: {
    text: { help: 'Print the text of each element, and not its XML' },
    json: { help: 'Print each match as one line of JSON' },
    objects: { help: 'Print each match as one line of JSON, with a key for each attribute and child' },
    array: { value: 'PATH', repeats: true, help: 'With --objects, put these in an array even if alone' },
    'fail-empty': { help: 'Exit with 1 if nothing matched' },
    ...PATH_FLAGS,
  },
  async run(args) {
    const [path, ...files] = args.positionals;
    if (path === undefined) throw new UsageError('select needs a PATH, such as //item');
    const matching = pathOptions(args);
    // A bad path is bad usage, not a fault of the first input.
    parsePaths(path, matching, true);
    if (args.has('array') && !args.has('objects')) throw new UsageError('--array needs --objects');
    if (args.has('text') && args.has('objects')) throw new UsageError('Give --text or --objects, not both');
    const objectLines = args.has('objects')
      ? (await import('../object-lines.js')).objectLines(path, args.all('array'), matching)
      : undefined;
    const gathering = args.has('text') ? AS_TEXT : AS_TREES;
    const json = args.has('json');
    let empty = true;
    const format = (match: Match): string => {
      empty = false;
      if (objectLines !== undefined) return match as string;
      if (typeof match === 'string') return json ? JSON.stringify(match) : toLine(match);
      return json ? toJsonLine(match) : String(match);
    };
    const exit = await forEachInput(args, files, (input) =>
      printLines(
        input,
        (chunks) => {
          const options = { ...input.options, ...matching };
          return objectLines?.(chunks, options) ?? selectNodesSync(chunks, path, options, gathering);
        },
        format,
      ),
    );
    return empty && args.has('fail-empty') ? Math.max(exit, Exit.BadXml) : exit;
  },
};

/** A value must not pass for two. Tabs stay. */
function toLine(value: string): string {
  return value.replace(/[^\P{Cc}\t]|[\u2028\u2029]/gu, (character) =>
    character === '\n' ? '\\n' : character === '\r' ? '\\r' : printable(character),
  );
}

/** What `JSON.stringify` gives, which overflows the stack on elements that nest deeply. */
function toJsonLine(root: XMLElement): string {
  let line = '';
  for (const left: (XMLElement | string)[] = [root]; left.length > 0;) {
    const item = left.pop()!;
    if (typeof item === 'string') {
      line += item;
      continue;
    }
    const { name, namespaceURI, attributes, content } = item;
    line += `${JSON.stringify({ name, namespaceURI: namespaceURI || undefined, attributes }).slice(0, -1)},"content":[`;
    left.push(']}');
    for (let index = content.length - 1; index >= 0; index--) {
      const node = content[index];
      left.push(typeof node === 'string' ? JSON.stringify(node) : node, index > 0 ? ',' : '');
    }
  }
  return line;
}
