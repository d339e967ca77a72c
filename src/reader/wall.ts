// The wall around the reader. The writer, paths and filters import nothing else of it but its public types, and the
// linter holds them to that. They know it by four interfaces: `Cursor`, `Token`, `Span` and `Link`.
export { cursorOver, openCursor, readerOf, type XMLInput } from './api/create-reader.js';
export type { StartElementEvent, XMLEvent } from './api/events.js';
export type { Copier } from './cursor/copies.js';
export { type Cursor, type Mover, UNBOUNDED } from './cursor/cursor.js';
export type { Link } from './cursor/link.js';
export { cursorOf, isReader, moverOf } from './cursor/mover.js';
export { openLink } from './cursor/span-link.js';
export { type Element, findAttribute, type XMLElement } from './element/element.js';
export { type TreeSource, TreeBuilder } from './element/tree-builder.js';
export { emit } from './emit/emit.js';
export type { Decoder } from './encoding/decoders.js';
export { findEncoding } from './encoding/encodings.js';
export { sniff } from './encoding/sniff.js';
export type { RequiredCharacters } from './kernel/kernel.js';
export { bytesToString } from './kernel/strings.js';
export { writtenSettings } from './settings/later-stages.js';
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
export { warn } from './settings/tolerances.js';
export { Backlog, EVENT_COST } from './tape/backlog.js';
export { isBatched } from './tape/decode.js';
export type { DocumentInfo } from './tape/document-info.js';
export { Field, Flag, Mark } from './tape/layout.js';
export {
  addFlags,
  cutText,
  cutToSize,
  dropToken,
  endCutText,
  setAttributeValue,
  setValue,
} from './tape/marks.js';
export { NameSieve } from './tape/name-sieve.js';
export type { Insertion, Span } from './tape/span.js';
export { afterToken, isEvent } from './tape/tape.js';
export { emptySpan, spanOf } from './tape/tape-span.js';
export { END_TAG } from './tape/tape-token.js';
export { MAY_HOLD_MARKUP, type Token } from './tape/token.js';
