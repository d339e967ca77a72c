import { version } from '../../package.json';
import { XMLStreamError } from '../xml/errors.js';
import { checkChoice } from '../xml/options.js';
import { Arguments, type Command, COMMON_FLAGS, Exit, UsageError } from './command.js';
import { check } from './commands/check.js';
import { edit } from './commands/edit.js';
import { events } from './commands/events.js';
import { filter } from './commands/filter.js';
import { format } from './commands/format.js';
import { select } from './commands/select.js';
import { split } from './commands/split.js';
import { describeSystemError, isSystemError } from './inputs.js';
import { ClosedPipe, print, printError } from './io.js';

const COMMANDS: Readonly<Record<string, Command>> = {
  filter,
  edit,
  format,
  check,
  select,
  split,
  events,
};

const CONVENTIONS = `
A FILE of "-", or none, is standard input. Input may be gzip.
Exit codes: 0 for success, 1 for bad XML, 2 for bad usage or an I/O error.
`;

export async function main(argv: string[]): Promise<Exit> {
  try {
    return await dispatch(argv);
  } catch (error) {
    if (error instanceof ClosedPipe) return Exit.Success;
    if (isSystemError(error)) printError(`staxkit: ${describeSystemError(error, '<stdout>')}\n`);
    else if (error instanceof UsageError || error instanceof XMLStreamError)
      printError(`staxkit: ${error.message}\n`);
    else throw error;
    return Exit.Trouble;
  }
}

async function dispatch([name, ...rest]: string[]): Promise<Exit> {
  if (name === undefined) {
    printError(overview());
    return Exit.Trouble;
  }
  if (name === 'help' && rest.length > 0 && !['help', '--help', '-h'].includes(rest[0]))
    return dispatch([rest[0], '--help']);
  if (name === '--help' || name === '-h' || name === 'help') return show(overview());
  if (name === '--version' || name === '-v') return show(`${version}\n`);
  checkChoice(name, Object.keys(COMMANDS), 'command');
  const command = COMMANDS[name];
  const flags = { ...command.flags, ...COMMON_FLAGS };
  const args = new Arguments(rest, flags);
  if (args.has('version')) return show(`${version}\n`);
  if (!args.has('help')) return command.run(args);
  const rows = Object.entries(flags).map(([flag, { short, value, second, repeats, help }]) => [
    [short && `-${short},`, `--${flag}`, value, second].filter((word) => word !== undefined).join(' '),
    repeats ? `${help} (repeatable)` : help,
  ]);
  return show(
    `Usage: staxkit ${name} ${command.usage}\n\n${command.summary}.\n\n${table(rows)}${CONVENTIONS}`,
  );
}

function overview(): string {
  const rows = Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]);
  return `Usage: staxkit COMMAND [OPTION]… [FILE…]\n\n${table(rows)}\n"staxkit help COMMAND" lists its options; "staxkit --version" prints the version.${CONVENTIONS}`;
}

function table(rows: string[][]): string {
  const width = Math.max(...rows.map(([first]) => first.length));
  return rows.map(([first, second]) => `  ${first.padEnd(width)}  ${second}\n`).join('');
}

function show(text: string): Exit {
  print(text);
  return Exit.Success;
}
