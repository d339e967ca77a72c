import { asChunk, view } from '../../xml/bytes.js';
import { XMLStreamError } from '../../xml/errors.js';
import type { Cursor, Mover } from '../cursor/cursor.js';
import { TapeCursor } from '../cursor/tape-cursor.js';
import { Expander } from '../dtd/expander.js';
import { Scanner } from '../scanner/scanner.js';
import { type ReaderOptions, resolveSettings, type Settings } from '../settings/options.js';
import { Reader } from './reader.js';
import type { AsyncXMLStreamReader, XMLStreamReader } from './xml-stream-reader.js';

/** A whole input, or its chunks in order. */
export type XMLInput =
  string | Uint8Array | ArrayBuffer | Iterable<Uint8Array | ArrayBuffer> | Iterable<string>;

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
  return readerOf(cursorOver(input, resolveSettings(options)));
}

/** The public face of a cursor. */
export function readerOf(cursor: Cursor): AsyncXMLStreamReader {
  return new Reader(cursor as TapeCursor);
}

/** A cursor that has no input yet. */
export function openCursor(settings: Settings): Cursor & Mover {
  const cursor = new TapeCursor(new Expander(new Scanner(settings), settings), settings);
  if (settings.validator !== undefined) readerOf(cursor).validateAgainst(settings.validator);
  return cursor;
}

export function cursorOver(input: XMLInput, settings: Settings): Cursor & Mover {
  const whole = asChunk(input);
  const chunks = input as Iterable<unknown>;
  if (whole === undefined && typeof chunks?.[Symbol.iterator] !== 'function')
    throw new XMLStreamError(
      'invalid-argument',
      'The input must be a string, a Uint8Array, an ArrayBuffer or an iterable of them',
    );
  const cursor = openCursor(settings) as TapeCursor;
  if (whole === undefined) cursor.readChunks(chunks, false);
  else if (whole.length > SLICE_LENGTH) cursor.readChunks(slices(whole, 1 << 20), true);
  else cursor.readWhole(whole);
  return cursor;
}

export function* slices(input: string | Uint8Array, length: number): Generator<string | Uint8Array> {
  for (let at = 0; at < input.length; at += length) {
    const end = Math.min(at + length, input.length);
    yield typeof input === 'string' ? input.slice(at, end) : view(input, at, end);
  }
}
