import { selectElementsSync } from '../../async/select.js';
import { parsePaths } from '../../paths/parse.js';
import type { XMLElement } from '../../reader/element/element.js';
import { type Command, UsageError } from '../command.js';
import { forEachInput } from '../inputs.js';
import { PATH_FLAGS, pathOptions } from '../path-flags.js';
import { printLines } from '../print-lines.js';

export const select: Command = {
  summary: 'Print the elements that a path matches, as XML or JSON Lines',
  usage: '[--json] PATH [FILE…]',
  flags: { json: { help: 'Print each match as one line of JSON' }, ...PATH_FLAGS },
  run(args) {
    const [path, ...files] = args.positionals;
    if (path === undefined) throw new UsageError('select needs a PATH, such as //item');
    const matching = pathOptions(args);
    // A bad path is bad usage, not a fault of the first input.
    parsePaths(path, matching, false);
    return forEachInput(args, files, (input) =>
      printLines(
        input,
        (chunks) => selectElementsSync(chunks, path, { ...input.options, ...matching }),
        args.has('json') ? toJsonLine : String,
      ),
    );
  },
};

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
