import { compose } from '../../filters/compose.js';
import { deleting, editValue, renaming } from '../../filters/edit/edit.js';
import type { Filter } from '../../filters/filter.js';
import type { PathOptions } from '../../paths/parse.js';
import { isCharacter } from '../../xml/characters.js';
import { XMLStreamError } from '../../xml/errors.js';
import { type Command, UsageError } from '../command.js';
import { printable } from '../inputs.js';
import { forEachOutput, OUTPUT_FLAGS } from '../outputs.js';
import { PATH_FLAGS, pathOptions } from '../path-flags.js';
import { filtering } from '../print-filtered.js';

export const edit: Command = {
  summary: 'Set, delete and rename parts of XML, in the order given. All else stays byte for byte',
  usage: '[--set PATH VALUE]… [--delete PATH]… [--rename PATH NAME]… [-o FILE | -i] [FILE…]',
  flags: {
    set: { value: 'PATH', second: 'VALUE', repeats: true, help: "Set the attribute, or the element's text" },
    delete: { value: 'PATH', repeats: true, help: 'Remove the element or the attribute' },
    rename: { value: 'PATH', second: 'NAME', repeats: true, help: 'Rename the element or the attribute' },
    'allow-missing': { help: 'Let a path match nothing' },
    ...PATH_FLAGS,
    ...OUTPUT_FLAGS,
  },
  run(args) {
    const edits = args.inOrder(['set', 'delete', 'rename']);
    if (edits.length === 0)
      throw new UsageError('edit needs --set PATH VALUE, --delete PATH or --rename PATH NAME');
    if (args.positionals.length > 1 && !args.has('in-place'))
      throw new UsageError('edit takes several FILEs only with --in-place');
    const matched = new Set<string[]>();
    const filter = compose(
      ...edits.map((each) => filterFor(each, pathOptions(args), () => matched.add(each))),
    );
    const convert = filtering(filter, { ended: false, compact: false, newline: 'kept' }, true);
    return forEachOutput(args, async (input, chunks, output) => {
      matched.clear();
      await convert(input, chunks, output);
      for (const each of args.has('allow-missing') ? [] : edits)
        if (!matched.has(each))
          input.complain(`--${each[0]} ${each[1]} matches nothing; --allow-missing allows that`);
    });
  },
};

function filterFor([flag, path, value]: string[], options: PathOptions, onMatch: () => void): Filter {
  try {
    if (flag === 'delete') return deleting(path, options, onMatch);
    if (flag === 'rename') return renaming(path, value, options, onMatch);
    // Whether the controls that XML 1.1 has may be written depends on the input.
    if ([...value].some((character) => !isCharacter(character.codePointAt(0)!, true)))
      throw new XMLStreamError('invalid-character');
    return editValue(path, () => (onMatch(), value), options);
  } catch (error) {
    throw error instanceof XMLStreamError
      ? new UsageError(printable(`--${flag} ${path}: ${error.message}`))
      : error;
  }
}
