import { filterSettings } from '../filters/driver.js';
import { parsePaths, type PathOptions, type Paths } from '../paths/parse.js';
import type { XMLRecord } from '../reader/element/element.js';
import { TreeBuilder } from '../reader/element/tree-builder.js';
import { cursorOver, type Cursor, type Settings, withSettings, type XMLInput } from '../reader/wall.js';
import { Ancestors } from './ancestors.js';
import type { Gatherer, Gathering } from './candidates.js';
import { Pump } from './pump.js';
import { type Descend, Selector } from './selector.js';
import { checkStreamOptions, type StreamOptions, type XMLSource } from './source.js';

/** How a source is read, and how paths match its names. */
export interface SelectOptions extends Omit<StreamOptions, 'namespaces'> {
  /** An object binds prefixes in the paths. A boolean is the reader's option. */
  namespaces?: PathOptions['namespaces'] | boolean;
  /** Compare names, and the values in predicates, without regard to case. */
  ignoreCase?: boolean;
}

/**
 * Gives a tree for each element that a path matches. A match inside another is part of that one's tree, and
 * is not given again.
 *
 * ```ts
 * for await (const staff of selectElements(stream, '/company/staff')) await save(staff.getChild('name')?.text);
 * ```
 */
export function selectElements(
  source: XMLSource,
  paths: Paths,
  options: SelectOptions = {},
): AsyncIterableIterator<XMLRecord> {
  const { settings, pathOptions, signal } = resolveSelectOptions(options);
  const selector = treeSelector(paths, pathOptions);
  return new Pump(source, settings, signal, (reader) => () => selector.next(reader));
}

/** `selectElements` for input that is at hand. */
export function selectElementsSync(
  input: XMLInput,
  paths: Paths,
  options: SelectOptions = {},
): IterableIterator<XMLRecord> {
  const { settings, pathOptions, signal } = resolveSelectOptions(options);
  return records(treeSelector(paths, pathOptions), cursorOver(input, settings), signal);
}

/** The same for paths that may end in an attribute or `text()`, with records of the caller's making. */
export function selectNodesSync<T>(
  input: XMLInput,
  paths: Paths,
  options: SelectOptions,
  gathering: Gathering<T>,
  descend?: Descend,
): IterableIterator<T> {
  const { settings, pathOptions, signal } = resolveSelectOptions(options);
  const selector = new Selector(parsePaths(paths, pathOptions, true), gathering, descend);
  return records(selector, cursorOver(input, settings), signal);
}

export function resolveSelectOptions(options: SelectOptions): {
  settings: Settings;
  pathOptions: PathOptions;
  signal: AbortSignal | undefined;
} {
  const { signal, namespaces, ignoreCase, ...rest } = checkStreamOptions(options, ['ignoreCase']);
  const isSwitch = typeof namespaces === 'boolean';
  const settings = filterSettings(isSwitch ? { ...rest, namespaces } : rest);
  // In pieces, a long text between records is never held, and so is not too long.
  const textPieceSize = Math.ceil(settings.limits.maxTextLength / 2);
  return {
    settings: textPieceSize < settings.textPieceSize ? withSettings(settings, { textPieceSize }) : settings,
    pathOptions: { namespaces: isSwitch ? undefined : namespaces, ignoreCase },
    signal,
  };
}

function treeSelector(paths: Paths, options: PathOptions): Selector<XMLRecord> {
  const ancestors = new Ancestors();
  const element = (reader: Cursor): Gatherer<XMLRecord> => {
    const builder = new TreeBuilder(reader);
    builder.result().placeAt(reader.location(), ancestors.parentOf(reader));
    // With its place, an element is a record.
    return builder as Gatherer<unknown> as Gatherer<XMLRecord>;
  };
  return new Selector(parsePaths(paths, options, false), { element }, ancestors.descend);
}

export function* records<T>(
  selector: Pick<Selector<T>, 'next'>,
  reader: Cursor,
  signal: AbortSignal | undefined,
): Generator<T> {
  try {
    for (;;) {
      signal?.throwIfAborted();
      const record = selector.next(reader);
      if (record === undefined) return;
      yield record;
    }
  } finally {
    reader.close();
  }
}
