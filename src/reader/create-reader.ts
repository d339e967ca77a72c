import { isBytes, view } from '../xml/bytes.js';
import { XMLStreamError } from '../xml/errors.js';
import { Expander } from './dtd/expander.js';
import { type ReaderOptions, resolveSettings, type Settings } from './options.js';
import { Reader } from './reader.js';
import { Scanner } from './scanner/scanner.js';
import type { XMLStreamReader } from './xml-stream-reader.js';

/** A whole input, or its chunks in order. */
export type XMLInput = string | Uint8Array | Iterable<Uint8Array> | Iterable<string>;

/** A larger input is read in slices, so that one that needs decoding is never held twice. */
const SLICE_LENGTH = 1 << 24;

/**
 * A reader over input that is at hand. Bytes are not copied: leave them as they are until the reader is
 * finished or closed.
 *
 * ```ts
 * const reader = createReader('<a><b>1</b></a>');
 * for (const type of reader) if (type === EventType.START_ELEMENT) console.log(reader.getLocalName());
 * ```
 */
export function createReader(input: XMLInput, options?: ReaderOptions): XMLStreamReader {
  return readerOver(input, resolveSettings(options));
}

/** A reader that has no input yet. */
export function openReader(settings: Settings): Reader {
  return new Reader(new Expander(new Scanner(settings), settings), settings);
}

export function readerOver(input: XMLInput, settings: Settings): Reader {
  const reader = openReader(settings);
  if (typeof input === 'string' || isBytes(input)) {
    if (input.length <= SLICE_LENGTH) reader.readWhole(input);
    else reader.readChunks(slices(input, 1 << 20));
  } else if (typeof input?.[Symbol.iterator] === 'function') reader.readChunks(input);
  else
    throw new XMLStreamError(
      'invalid-argument',
      'The input must be a string, a Uint8Array or an iterable of them',
    );
  return reader;
}

/** The engine behind a reader, whichever entry point or build made it. */
export function engineOf(reader: XMLStreamReader): Reader {
  const engine = (reader as Partial<Reader> | undefined)?.engine;
  if (engine === undefined)
    throw new XMLStreamError('invalid-argument', 'The reader must be one that staxkit made');
  return engine;
}

export function* slices(input: string | Uint8Array, length: number): Generator<string | Uint8Array> {
  for (let at = 0; at < input.length; at += length) {
    const end = Math.min(at + length, input.length);
    yield typeof input === 'string' ? input.slice(at, end) : view(input, at, end);
  }
}
