// The wall around the reader. The writer, paths and filters import nothing else of it but its public types, and
// the linter holds them to that. They never see a tape or a record: an event is a `Token`.
import type { TapeCursor } from './cursor/cursor.js';
import { type Mover, moverOf } from './cursor/mover.js';
import type { Relay as WholeRelay } from './relay.js';
import type { TapeToken, Token } from './tape/token.js';
import type { XMLStreamReader } from './api/xml-stream-reader.js';

export type { Decoder } from './encoding/decoders.js';
export { Backlog } from './backlog.js';
export { cursorOver, openCursor, openRelay, readerOf, type XMLInput } from './api/create-reader.js';
export type { Copier } from './copy-run.js';
export { UNBOUNDED } from './cursor/cursor.js';
export { type Element, findAttribute, type XMLElement } from './element/element.js';
export { TreeBuilder } from './element/tree-builder.js';
export { findEncoding } from './encoding/encodings.js';
export { sniff } from './encoding/sniff.js';
export { EVENT_COST, HeldTokens } from './held-tokens.js';
export type { RequiredRun } from './kernel/kernel.js';
export { bytesToString } from './kernel/strings.js';
export { type LaidOut, type LayoutTarget, LOOK_AHEAD, LookAhead, Placing } from './look-ahead.js';
export type { Gate, Interest } from './check/open-elements.js';
export type { XMLEvent, StartElementEvent } from './api/events.js';
export {
  type Mode,
  MODES,
  PIECE_SIZE,
  READER_OPTION_KEYS,
  type ReaderOptions,
  resolveSettings,
  type Settings,
  type Warning,
  withSettings,
} from './settings/options.js';
export { NO_NODE, type Node, type Outline } from './outline.js';
export { writtenSettings } from './relay.js';
export { Flag } from './tape/layout.js';
export { NOT_IN_BATCH, ValueSearch } from './tape/value-search.js';
export { type AttributeValues, madeVerbatim, madeToken, MAY_HOLD_MARKUP, type Token } from './tape/token.js';

/** A reader's cursor. `TapeCursor` documents each member. */
export type Cursor = Pick<
  TapeCursor,
  // Where it is
  | 'token'
  | 'depth'
  | 'scopeDepth'
  | 'openName'
  | 'openScopes'
  | 'openPath'
  | 'location'
  | 'progress'
  | 'settings'
  // Moving
  | 'next'
  | 'hasNext'
  | 'skipElement'
  | 'needWholeElement'
  | 'passLeaf'
  | 'stride'
  | 'reach'
  | 'lowestDepth'
  | 'mayStride'
  | 'endsBatch'
  | 'isBeforeTag'
  | 'outline'
  // Copying in a user's loop
  | 'extendRun'
  | 'beginRun'
  | 'endRun'
  // Its input
  | 'feedInput'
  | 'endOfInput'
  | 'isComplete'
  | 'hasAllInput'
  | 'followInput'
  | 'input'
  | 'replaceEntities'
  | 'keepSpellings'
  | 'takeUnparsed'
  // Its end
  | 'isFinished'
  | 'halt'
  | 'close'
  | 'promiseToClose'
  | 'failure'
  | 'fail'
  | 'fault'
  | 'wrongState'
  // What filters keep with it
  | 'filterState'
  | 'setFilterState'
  // It is a `Source` too
  | 'cursor'
>;

/** What a filter takes its events from. Unless it is its own `cursor`, it leaves some of the cursor's events out. */
export interface Source extends Pick<Mover, 'next' | 'hasNext' | 'isFinished' | 'close'> {
  readonly cursor: Cursor;
}

/** The side of a relay that a stage writes to. */
export type Relay = Omit<
  WholeRelay,
  'feed' | 'end' | 'read' | 'closes' | 'location' | 'close' | 'replacesEntities' | 'keepsSpellings'
>;

/** False if no value in the token's batch is written with an escape of URLs or JSON that could hide markup. */
export function batchMayHaveEscapes(token: Token): boolean {
  return (token as TapeToken).tape.mayHaveEscapes();
}

export function sourceOf(reader: XMLStreamReader): Source {
  return moverOf(reader);
}

/** The cursor, on the event that the reader's user knows of. */
export function cursorOf(reader: XMLStreamReader): Cursor {
  return moverOf(reader).current();
}
