import { sourceOf } from '../reader/wall.js';
import type { XMLStreamReader } from '../reader/api/xml-stream-reader.js';
import { markupOf } from '../writer/wall.js';
import type { XMLStreamWriter } from '../writer/xml-stream-writer.js';
import { XMLStreamError } from '../xml/errors.js';
import type { Filter, FilterFunction, XMLStreamFilter } from './filter.js';
import { type Call, flushCall, Job, readerState, writerState } from './pipeline/job.js';
import { findsPatterns, instantiate, type Part, PARTS, partsOf } from './pipeline/parts.js';
import { planFor, startPlan } from './pipeline/run.js';

/** A reader remembers this many filters that were called on it. */
const MOST_CALLS = 64;

/**
 * Joins filters so that each reads what the one before it writes. Built-ins that stand together run as one pass.
 * Neighbouring rules merge, and so do neighbouring patterns, after them. Caps move behind any `maskPattern`, and
 * `maxDocumentLength` to the end.
 */
export function compose(...filters: Filter[]): XMLStreamFilter {
  return filterOf(...filters.flatMap(partsOf));
}

/**
 * A filter with state. `create` is called once for each input.
 *
 * ```ts
 * const counted = defineFilter(() => {
 *   let count = 0;
 *   return (reader, writer) => {
 *     for (const type of reader) {
 *       writer.copyEventFromReader(reader);
 *       if (type === EventType.START_ELEMENT) writer.writeAttribute('n', String(++count));
 *     }
 *   };
 * });
 * ```
 */
export function defineFilter(create: () => Filter): XMLStreamFilter {
  if (typeof create !== 'function')
    throw new XMLStreamError('invalid-argument', 'defineFilter() takes a function');
  return filterOf({ kind: 'defined', create, from: create });
}

export function filterOf(...parts: Part[]): XMLStreamFilter {
  let key: string | undefined;
  const keyOf = (): string => (key ??= describe(parts));
  const filter: FilterFunction = (reader, writer) => {
    const source = sourceOf(reader);
    const call = findCall(filter, keyOf, reader, writer) ?? beginCall(filter, keyOf, parts, reader, writer);
    call.caller = readerState(source.cursor).running;
    call.active = true;
    call.waitsAt = -1;
    try {
      if (!call.run.step()) call.waitsAt = source.cursor.progress;
    } finally {
      call.active = false;
      // The reader's owner may change its input from now on.
      if (source.isFinished()) call.markup.output.returnInput();
    }
  };
  return { filter, [PARTS]: parts } as XMLStreamFilter;
}

/**
 * The call to go on with. A filter that is built anew for each chunk takes over from its twin, which knows what the
 * earlier chunks held. Functions are compared by their source, so between documents they always start afresh.
 */
function findCall(
  filter: object,
  key: () => string,
  reader: XMLStreamReader,
  writer: XMLStreamWriter,
): Call | undefined {
  const { cursor } = sourceOf(reader);
  const markup = markupOf(writer);
  const calls = readerState(cursor).calls.filter((call) => call.markup === markup);
  const twin = (call: Call): boolean =>
    call.waitsAt === cursor.progress &&
    call.key() === key() &&
    (cursor.depth > 0 || !key().includes(FUNCTION));
  const found = calls.find((call) => call.filter === filter) ?? calls.find(twin);
  if (found !== undefined) found.filter = filter;
  return found;
}

function beginCall(
  filter: object,
  key: () => string,
  own: readonly Part[],
  reader: XMLStreamReader,
  writer: XMLStreamWriter,
): Call {
  const { cursor } = sourceOf(reader);
  const markup = markupOf(writer);
  const { calls, takeCaps } = readerState(cursor);
  // A filter that goes on with another writer keeps what `defineFilter` has created for this input.
  const earlier = calls.findIndex((call) => call.filter === filter);
  for (const call of calls) if (call.waitsAt === cursor.progress) flushCall(call);
  const parts = earlier < 0 ? instantiate(own) : calls.splice(earlier, 1)[0].parts;

  // If the caller is itself a stage, caps move past it and into it as they would move without it.
  const state = writerState(markup);
  const job = state?.job ?? new Job(undefined);
  const taken = takeCaps !== undefined && findsPatterns(parts) ? takeCaps() : [];
  const joined = taken.length === 0 ? parts : [...taken, ...parts];
  const kept = state?.handOn(joined, state.isUntouched(cursor, markup)) ?? joined;
  const run = startPlan(planFor(kept, undefined, job.capping), reader, writer, job, false);
  const call = { filter, key, parts, markup, run, caller: undefined, active: false, waitsAt: -1 };
  if (calls.push(call) > MOST_CALLS)
    calls.splice(
      calls.findIndex(({ active }) => !active),
      1,
    );
  return call;
}

const FUNCTION = 'function:';

function describe(parts: readonly Part[]): string {
  const from = (part: Part): unknown => [
    part.kind,
    part.from,
    part.kind === 'wrapper' ? part.parts.map(from) : [],
  ];
  return JSON.stringify(parts.map(from), (_, value) =>
    typeof value === 'function' ? FUNCTION + value : value,
  );
}
