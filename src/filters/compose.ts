import type { XMLStreamReader } from '../reader/api/xml-stream-reader.js';
import { moverOf } from '../reader/wall.js';
import { markupOf } from '../writer/wall.js';
import type { XMLStreamWriter } from '../writer/xml-stream-writer.js';
import { XMLStreamError } from '../xml/errors.js';
import type { Filter, FilterFunction, XMLStreamFilter } from './filter.js';
import { type Call, flushCall, Job, readerState, writerState } from './pipeline/job.js';
import { checkCalled, findsPatterns, instantiate, type Part, PARTS, partsOf } from './pipeline/parts.js';
import { planFor, startPlan } from './pipeline/run.js';
import type { Latest } from './pipeline/step.js';

/** A reader remembers this many filters that were called on it. */
const MOST_CALLS = 64;

/**
 * Joins filters so that each reads what the one before it writes. Built-ins that stand together run as one pass.
 * Neighbouring rules merge, and so do neighbouring patterns, after them. Caps move behind any `maskPattern`, and
 * `maxDocumentLength` to the end.
 */
export function compose(...filters: Filter[]): XMLStreamFilter {
  checkCalled('compose', filters[0]);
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
  checkCalled('defineFilter', create);
  if (typeof create !== 'function')
    throw new XMLStreamError('invalid-argument', 'defineFilter() takes a function');
  return filterOf({ kind: 'defined', create, from: create });
}

export function filterOf(...parts: Part[]): XMLStreamFilter {
  let key: string | undefined;
  const keyOf = (): string => (key ??= describe(parts));
  const filter: FilterFunction = (reader, writer) => {
    const source = moverOf(reader);
    const call =
      findCall(filter, keyOf, parts, reader, writer) ?? beginCall(filter, keyOf, parts, reader, writer);
    call.caller = readerState(source.cursor).running;
    call.active = true;
    call.waitsAt = -1;
    try {
      if (!call.run.step()) call.waitsAt = source.cursor.progress;
    } finally {
      call.active = false;
    }
  };
  return { filter, [PARTS]: parts } as XMLStreamFilter;
}

/**
 * The call to go on with. A filter that is built anew for each chunk takes over from its twin, which knows what the
 * earlier chunks held. Functions with the same source count as twins, and the new ones are called from then on.
 * Between documents a filter with functions starts afresh.
 */
function findCall(
  filter: object,
  key: () => string,
  parts: readonly Part[],
  reader: XMLStreamReader,
  writer: XMLStreamWriter,
): Call | undefined {
  const { cursor } = moverOf(reader);
  const markup = markupOf(writer);
  const calls = readerState(cursor).calls.filter((call) => call.markup === markup);
  const own = calls.find((call) => call.filter === filter);
  if (own !== undefined || (cursor.depth === 0 && calls.length > 0 && key().includes(FUNCTION))) return own;
  const twin = calls.find((call) => call.waitsAt === cursor.progress && call.key() === key());
  if (twin === undefined) return undefined;
  const functions = functionsOf(parts);
  const latest = new Map(twin.functions.map((first, index) => [first, functions[index]]));
  // One function that stood in two places cannot be replaced by two.
  if (twin.functions.some((first, index) => latest.get(first) !== functions[index])) return undefined;
  return Object.assign(twin, { filter, latest });
}

function beginCall(
  filter: object,
  key: () => string,
  own: readonly Part[],
  reader: XMLStreamReader,
  writer: XMLStreamWriter,
): Call {
  const { cursor } = moverOf(reader);
  const markup = markupOf(writer);
  const { calls, takeCaps } = readerState(cursor);
  // A filter that goes on with another writer keeps what `defineFilter` has created for this input.
  const earlier = calls.findIndex((call) => call.filter === filter);
  for (const call of calls) if (call.waitsAt === cursor.progress) flushCall(call);
  const earlierCall = earlier < 0 ? undefined : calls.splice(earlier, 1)[0];
  const parts = earlierCall?.parts ?? instantiate(own);

  // If the caller is itself a stage, caps move past it and into it as they would move without it.
  const state = writerState(markup);
  const job = state?.job ?? new Job(undefined);
  const taken = takeCaps !== undefined && findsPatterns(parts) ? takeCaps() : [];
  const joined = taken.length === 0 ? parts : [...taken, ...parts];
  const kept = state?.handOn(joined, state.isUntouched(cursor, markup)) ?? joined;

  const latest: Latest = (given) => (call.latest?.get(given) as typeof given) ?? given;
  const run = startPlan(planFor(kept, undefined, job.capping), reader, writer, job, false, latest);
  const functions = earlierCall?.functions ?? functionsOf(own);
  const call: Call = {
    filter,
    key,
    parts,
    functions,
    latest: earlierCall?.latest,
    markup,
    run,
    caller: undefined,
    active: false,
    waitsAt: -1,
  };
  if (calls.push(call) > MOST_CALLS)
    calls.splice(
      calls.findIndex(({ active }) => !active),
      1,
    );
  return call;
}

/** All of the user's that the parts call, in an order that twins share. */
function functionsOf(parts: readonly Part[]): unknown[] {
  return parts.flatMap((part) => {
    if (part.kind === 'wrapper') return functionsOf(part.parts);
    if (part.kind === 'function') return [part.filter];
    if (part.kind === 'patterns') return part.searches.map(({ mask }) => mask);
    return part.kind === 'rules'
      ? part.rules.targets.map(({ value }) => value.masking?.mask)
      : [part.handler];
  });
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
