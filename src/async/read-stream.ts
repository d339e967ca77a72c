import { type Cursor, readerOf } from '../reader/wall.js';
import { nextEvent, type XMLEvent } from '../reader/api/events.js';
import { resolveSettings } from '../reader/settings/options.js';
import type { XMLStreamReader } from '../reader/api/xml-stream-reader.js';
import { Pump } from './pump.js';
import { checkStreamOptions, type StreamOptions, type XMLSource } from './source.js';

/** A loop that never moves the reader would spin forever. One may pause on an event, as for the bytes of a payload. */
const MAX_IDLE_TURNS = 1 << 20;

/**
 * Gives the same reader whenever it has events. The source is read only once they have all been taken.
 *
 * ```ts
 * for await (const reader of readStream(response)) for (const type of reader) console.log(EventType[type]);
 * ```
 */
export function readStream(
  source: XMLSource,
  options: StreamOptions = {},
): AsyncIterableIterator<XMLStreamReader> {
  const { signal, ...rest } = checkStreamOptions(options);
  return new Pump(source, resolveSettings(rest), signal, whileItHasEvents);
}

/**
 * Gives each event as an object. It is simpler than `readStream`, and slower.
 *
 * ```ts
 * for await (const event of readEvents(socket)) if (event.type === EventType.START_ELEMENT) await save(event);
 * ```
 */
export function readEvents(source: XMLSource, options: StreamOptions = {}): AsyncIterableIterator<XMLEvent> {
  const { signal, ...rest } = checkStreamOptions(options);
  return new Pump(source, resolveSettings(rest), signal, (cursor) => {
    const reader = readerOf(cursor);
    return () => nextEvent(reader);
  });
}

function whileItHasEvents(cursor: Cursor): () => XMLStreamReader | undefined {
  const reader = readerOf(cursor);
  // Where the reader stood when it was last given.
  let progress = -1;
  let idleTurns = 0;
  return () => {
    // A loop that catches the reader's error must not make broken input look whole.
    if (cursor.failure !== undefined && !cursor.isFinished()) throw cursor.failure.error;
    if (!cursor.hasNext()) return void (progress = -1);
    idleTurns = cursor.progress === progress ? idleTurns + 1 : 0;
    if (idleTurns > MAX_IDLE_TURNS)
      throw cursor.fault('wrong-state', 'The loop over readStream() must take events from the reader');
    progress = cursor.progress;
    return reader;
  };
}
