import type { Dtd } from '../dtd/model.js';

/** What the start of a document says about the rest. */
export interface DocumentInfo {
  /** The declaration's fields. */
  readonly version: string | undefined;
  readonly declaredEncoding: string | undefined;
  readonly standalone: boolean | undefined;
  readonly xml11: boolean;
  /** What the bytes are decoded as; undefined for string input. */
  readonly encoding: string | undefined;
  /** From the DOCTYPE on. */
  readonly dtd: Dtd | undefined;
  /** Whether this is no document but an entity's text, in which a return is not a line end. */
  readonly replacementText: boolean;
}

export const NO_DOCUMENT: DocumentInfo = {
  version: undefined,
  declaredEncoding: undefined,
  standalone: undefined,
  xml11: false,
  encoding: undefined,
  dtd: undefined,
  replacementText: false,
};

/** Not a spread, so that all documents have one shape. */
export function withDtd(
  document: DocumentInfo,
  dtd: Dtd | undefined,
  replacementText: boolean = false,
): DocumentInfo {
  const { version, declaredEncoding, standalone, xml11, encoding } = document;
  return { version, declaredEncoding, standalone, xml11, encoding, dtd, replacementText };
}
