import { nextEvent, type XMLEvent } from '../reader/events.js';
import { resolveSettings } from '../reader/options.js';
import type { Reader } from '../reader/reader.js';
import type { Tape } from '../reader/tape/tape.js';
import type { XMLStreamReader } from '../reader/xml-stream-reader.js';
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
  return new Pump(source, resolveSettings(rest), signal, (reader) => () => nextEvent(reader, reader));
}

function whileItHasEvents(reader: Reader): () => Reader | undefined {
  // Where the reader stood when it was last given.
  let tape: Tape | undefined;
  let left = 0;
  let idleTurns = 0;
  return () => {
    // A loop that catches the reader's error must not make broken input look whole.
    if (reader.failure !== undefined) throw reader.failure.error;
    if (!reader.hasNext()) return (tape = undefined);
    idleTurns = reader.tape === tape && tape.length - tape.next === left ? idleTurns + 1 : 0;
    if (idleTurns > MAX_IDLE_TURNS)
      throw reader.fault('wrong-state', 'The loop over readStream() must take events from the reader');
    tape = reader.tape;
    left = tape.length - tape.next;
    return reader;
  };
}
