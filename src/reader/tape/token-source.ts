import type { Location } from '../../xml/errors.js';
import type { Input } from '../input/input.js';
import type { DocumentInfo } from './document-info.js';
import { TapeSpan } from './tape-span.js';

/** Input in UTF-8 that nobody will change, and its place. */
export interface Rest {
  readonly origin: Location;
  readonly bytes: Uint8Array;
}

/** What a cursor reads from: the scanner, something that rewrites or replaces it, or the stage before. */
export interface TokenSource {
  /** The bytes behind the tokens, if the source has any. */
  readonly input?: Input;
  /** Whether references to declared entities are replaced, if the source reads DTDs. */
  replacesEntities?: boolean;
  /** Whether it notes how the document spells what they hold. */
  keepsSpellings?: boolean;
  /** Whether the stage before it needs the output of all that it has written, so that the reader must not wait for more. */
  readonly flushed?: boolean;
  /** The caller may reuse the chunk afterwards, unless it says that it is `stable`. */
  feed(chunk: Uint8Array | string, stable?: boolean): void;
  end(): void;
  /** The next span, which has a token or an error and has to be released. Undefined if more input is needed first. */
  read(): TapeSpan | undefined;
  /**
   * Whether the input that `read` has not given yet closes this many elements, or is sure to give an error.
   * It may be asked again after each chunk, and must not start over then.
   */
  closes(open: number): boolean;
  /** How many bytes are held that `read` has not given yet. */
  unread(): number;
  /** Where the input that `read` has not given yet starts. */
  location(): Location;
  /**
   * If it has an `input`: drops all that it holds, and goes on with `rest`, inside this many elements of the document.
   * Without a document a new one begins.
   */
  rewind?(rest: Rest, document: DocumentInfo | undefined, depth: number, hasRoot: boolean): void;
  /** Gives up its memory. Nothing is read afterwards. */
  close(): void;
}
