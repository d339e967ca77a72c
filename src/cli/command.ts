import { parseArgs } from 'node:util';
import type { Mode, ReaderOptions } from '../reader/settings/options.js';
import { checkChoice } from '../xml/options.js';

export const enum Exit {
  Success = 0,
  /** Also XML that is not as a command expects it. */
  BadXml = 1,
  /** Bad usage, or a file that cannot be read or written. */
  Trouble = 2,
}

export interface Flag {
  /** What its value is called in the help. A flag without one is a switch. */
  readonly value?: string;
  /** The same for a second value. */
  readonly second?: string;
  /** The letter that stands for it after one dash. */
  readonly short?: string;
  readonly repeats?: boolean;
  readonly help: string;
}

export interface Command {
  readonly summary: string;
  /** What follows the command's name. */
  readonly usage: string;
  readonly flags: Readonly<Record<string, Flag>>;
  run(args: Arguments): Exit | Promise<Exit>;
}

export class UsageError extends Error {}

/** Flags that every command has. */
export const COMMON_FLAGS: Readonly<Record<string, Flag>> = {
  encoding: { value: 'NAME', help: 'Read the input in this encoding, whatever it declares' },
  entities: { value: 'DIR', help: 'Load external DTDs, entities and included schemas from this folder' },
  'html-entities': { help: "Know HTML's entities, such as &eacute;, without a DTD" },
  lenient: { help: 'Let common faults pass, with a warning' },
  mode: { value: 'MODE', help: 'document (the default), fragment or documents' },
  help: { short: 'h', help: 'Show this help' },
  version: { help: 'Print the version' },
};

/** A command's line, checked against its flags. */
export class Arguments {
  readonly positionals: string[];
  private readonly values: Record<string, string[] | boolean[] | undefined>;
  /** Each value with its flag's name, as they were given. */
  private readonly given: [name: string, value: string][];

  constructor(
    argv: string[],
    private readonly flags: Readonly<Record<string, Flag>>,
  ) {
    const entries = Object.entries(flags).map(([name, { value, short }]) => [
      name,
      {
        type: value === undefined ? 'boolean' : 'string',
        multiple: true,
        ...(short === undefined ? {} : { short }),
      },
    ]);
    const config = {
      args: withOneValueEach(argv, flags),
      options: Object.fromEntries(entries),
      allowPositionals: true,
    };
    for (const token of parseArgs({ ...config, strict: false, tokens: true }).tokens) {
      if (token.kind === 'option' && !Object.hasOwn(flags, token.name))
        checkChoice(
          token.rawName,
          Object.keys(flags).map((name) => `--${name}`),
          'flag',
        );
    }
    try {
      const { values, positionals, tokens } = parseArgs({ ...config, tokens: true });
      this.given = tokens.flatMap((token) =>
        token.kind === 'option' ? [[token.name, token.value ?? '']] : [],
      );
      this.values = values as Arguments['values'];
      this.positionals = positionals;
    } catch (error) {
      throw new UsageError((error as Error).message);
    }
    for (const [name, { value, repeats }] of Object.entries(flags)) {
      // The later one would silently replace the earlier, which may be a file of masking rules.
      if (value !== undefined && repeats !== true && this.all(name).length > 1)
        throw new UsageError(`--${name} can be given only once`);
    }
  }

  has(name: string): boolean {
    return this.values[name] !== undefined;
  }

  all(name: string): string[] {
    return (this.values[name] ?? []) as string[];
  }

  one(name: string): string | undefined {
    return this.all(name)[0];
  }

  /** Each use of these flags, as its name and its values. */
  inOrder(names: readonly string[]): string[][] {
    const uses: string[][] = [];
    for (const [name, value] of this.given.filter(([each]) => names.includes(each))) {
      const last = uses.at(-1);
      if (last?.length === 2 && this.flags[last[0]].second !== undefined) last.push(value);
      else uses.push([name, value]);
    }
    return uses;
  }

  count(name: string): number | undefined {
    const text = this.one(name);
    if (text !== undefined && !/^\d{1,15}$/.test(text))
      throw new UsageError(`--${name} takes a whole number`);
    return text === undefined ? undefined : Number(text);
  }

  readerOptions(): ReaderOptions {
    return {
      encoding: this.one('encoding'),
      lenient: this.has('lenient'),
      mode: this.one('mode') as Mode | undefined,
    };
  }
}

/** `parseArgs` knows no flag with two values, so `--set a b` becomes `--set=a --set=b`. The second may start with a dash. */
function withOneValueEach(argv: readonly string[], flags: Readonly<Record<string, Flag>>): string[] {
  const result: string[] = [];
  for (let at = 0; at < argv.length; at++) {
    if (argv[at] === '--') return [...result, ...argv.slice(at)];
    const [, name = '', attached] = /^--([^=]+)(?:=(.*))?$/s.exec(argv[at]) ?? [];
    const { value, second } = Object.hasOwn(flags, name) ? flags[name] : ({} as Partial<Flag>);
    if (second === undefined) result.push(argv[at]);
    else {
      const values = [attached ?? argv[++at], argv[++at]];
      if (at >= argv.length) throw new UsageError(`--${name} takes ${value} and ${second}`);
      result.push(...values.map((each) => `--${name}=${each}`));
    }
  }
  return result;
}
