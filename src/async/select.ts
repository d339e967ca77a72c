import { filterSettings } from '../filters/driver.js';
import type { PathOptions, Paths } from '../paths/parse.js';
import type { XMLElement } from '../reader/element/element.js';
import { TreeBuilder } from '../reader/element/tree-builder.js';
import { cursorOver, type Engine, type Settings, type XMLInput } from '../reader/engine.js';
import { Pump } from './pump.js';
import { Selector } from './selector.js';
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
): AsyncIterableIterator<XMLElement> {
  const { settings, pathOptions, signal } = resolveSelectOptions(options);
  const selector = treeSelector(paths, pathOptions);
  return new Pump(source, settings, signal, (reader) => () => selector.next(reader));
}

/** `selectElements` for input that is at hand. */
export function selectElementsSync(
  input: XMLInput,
  paths: Paths,
  options: SelectOptions = {},
): IterableIterator<XMLElement> {
  const { settings, pathOptions, signal } = resolveSelectOptions(options);
  return records(treeSelector(paths, pathOptions), cursorOver(input, settings), signal);
}

export function resolveSelectOptions(options: SelectOptions): {
  settings: Settings;
  pathOptions: PathOptions;
  signal: AbortSignal | undefined;
} {
  const { signal, namespaces, ignoreCase, ...rest } = checkStreamOptions(options, ['ignoreCase']);
  const isSwitch = typeof namespaces === 'boolean';
  return {
    // In pieces, a long text that is skipped is never held.
    settings: filterSettings(isSwitch ? { ...rest, namespaces } : rest),
    pathOptions: { namespaces: isSwitch ? undefined : namespaces, ignoreCase },
    signal,
  };
}

function treeSelector(paths: Paths, options: PathOptions): Selector<XMLElement> {
  return new Selector(paths, options, (reader) => new TreeBuilder(reader));
}

function* records(
  selector: Selector<XMLElement>,
  reader: Engine,
  signal: AbortSignal | undefined,
): Generator<XMLElement> {
  try {
    for (;;) {
      signal?.throwIfAborted();
      const element = selector.next(reader);
      if (element === undefined) return;
      yield element;
    }
  } finally {
    reader.close();
  }
}
