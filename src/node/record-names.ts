// Names for files, taken from a value in each record.
import { Candidates } from '../async/candidates.js';
import { selection } from '../async/selector.js';
import { AS_TEXT } from '../async/text-gatherer.js';
import type { Automaton } from '../paths/automaton.js';
import { matcherOn } from '../paths/decider.js';
import { parsePaths, type PathOptions } from '../paths/parse.js';
import type { Cursor } from '../reader/wall.js';
import { checkType, invalidOption } from '../xml/options.js';

/** Leaves room for a number and ".xml" in the 255 bytes that file systems allow. */
const LONGEST_NAME = 120;
const RESERVED_ON_WINDOWS = /^(?:con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³])(?=\.|$)/i;

/** A path that starts at the record, or at the root. */
export interface NamePath {
  readonly automaton: Automaton<true>;
  readonly absolute: boolean;
}

export function parseNamePath(given: string, options: PathOptions): NamePath {
  const paths = parsePaths(checkType(given, 'string', 'nameBy'), options, true, true);
  const absolute = paths[0].source.startsWith('/');
  if (paths.some(({ source }) => source.startsWith('/') !== absolute))
    throw invalidOption('nameBy', 'paths that all start at the record, or all with "/"');
  return { automaton: selection(paths), absolute };
}

/** Finds the first value in one record. It is created on the record's start tag. */
export class ValueInRecord {
  value: string | undefined = undefined;
  private readonly candidates: Candidates<string>;

  constructor(
    { automaton, absolute }: NamePath,
    private readonly reader: Cursor,
  ) {
    const matcher = matcherOn(automaton, reader);
    if (absolute) matcher.enterAncestors(reader);
    this.candidates = new Candidates(matcher, AS_TEXT);
  }

  /** Takes the reader's event, the start tag first. */
  add(): void {
    if (this.value !== undefined) return;
    this.candidates.take(this.reader);
    this.value = this.candidates.shift();
  }
}

/** The value as a name that means nothing to a shell or a file system. Empty if nothing is left of it. */
export function safeName(value: string): string {
  const plain = value
    .slice(0, 4 * LONGEST_NAME + value.length - value.trimStart().length)
    .normalize('NFC')
    .replace(/[^\p{L}\p{M}\p{N}._-]+/gu, '_')
    .replace(/\.{2,}/g, '.')
    .replace(/^[._-]+/, '');
  const { read } = new TextEncoder().encodeInto(plain, new Uint8Array(LONGEST_NAME));
  return plain
    .slice(0, read)
    .replace(/[._]+$/, '')
    .replace(RESERVED_ON_WINDOWS, '$&_');
}

/** Numbers the names that repeat. Case does not tell two apart, since many file systems ignore it. */
export class UniqueNames {
  private readonly lastNumbers = new Map<string, number>();

  take(name: string): string {
    const { lastNumbers } = this;
    const key = name.toUpperCase();
    let number = lastNumbers.get(key) ?? 0;
    do number++;
    while (number > 1 && lastNumbers.has(`${key}-${number}`));
    lastNumbers.set(key, number);
    if (number === 1) return name;
    lastNumbers.set(`${key}-${number}`, 1);
    return `${name}-${number}`;
  }
}
