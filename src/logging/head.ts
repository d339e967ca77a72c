// What the status and headers of a message say about its body.

export interface Head {
  readonly contentType?: string;
  readonly contentEncoding?: string;
  /** The body is a range of a document, without its start. */
  readonly lacksStart?: boolean;
  /** A client has had the body first, and may have inflated it and left the header as it was. */
  readonly maybeInflated?: boolean;
}

const FROM_START = /^[ \t]*[a-z]*[ =]*0+-[^,]*$/i;
/** As in a 416 response, whose body is a document of its own. */
const NO_RANGE = /^[ \t]*bytes \*\/\d+[ \t]*$/i;

export function readHead(header: (name: string) => string | undefined, status?: number): Head {
  const range = header('content-range');
  return {
    contentType: header('content-type'),
    contentEncoding: header('content-encoding'),
    lacksStart: range === undefined || NO_RANGE.test(range) ? status === 206 : !FROM_START.test(range),
  };
}
