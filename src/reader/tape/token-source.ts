import type { Location } from '../../xml/errors.js';
import type { Input } from '../input.js';
import { FIRST_LOCATION } from '../segment.js';
import type { Tape } from './tape.js';

/** What a cursor reads from: the scanner, or something that rewrites or replaces it. */
export interface TokenSource {
  /** The bytes behind the tokens, if the source has any. */
  readonly input?: Input;
  /** Whether references to declared entities are replaced, if the source reads DTDs. */
  replacesEntities?: boolean;
  /** The caller may reuse the chunk afterwards, unless it says that it is `stable`. */
  feed(chunk: Uint8Array | string, stable?: boolean): void;
  end(): void;
  /** The next batch, which has a token or an error, or undefined if more input is needed first. */
  read(): Tape | undefined;
  /**
   * Whether the input that `read` has not given yet closes this many elements, or is sure to give an error.
   * It may be asked again after each chunk, and must not start over then.
   */
  closes(open: number): boolean;
  /** How many bytes are held that `read` has not given yet. */
  unread(): number;
  /** Where the input that `read` has not given yet starts. */
  location(): Location;
}

/** A source of tapes that are already there, and so takes no input. */
export function tapeSource(read: () => Tape | undefined): TokenSource {
  return { read, feed() {}, end() {}, closes: () => true, unread: () => 0, location: () => FIRST_LOCATION };
}
