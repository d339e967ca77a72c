/** A Content-Type header (RFC 9110, 8.3). */
export interface MediaType {
  /** In lower case; undefined if the header is missing or is not a media type. */
  readonly essence: string | undefined;
  readonly kind: 'xml' | 'related' | 'other';
  /** By name in lower case. The first of two with one name counts. */
  readonly parameters: ReadonlyMap<string, string>;
}

const ESSENCE = /^[ \t]*([\w!#$&^.+-]{1,127}\/[\w!#$&^.+-]{1,127})[ \t]*(?:[;,]|$)/;
/** A header that was sent twice is joined by a comma, so a bare value ends before another media type. */
const PARAMETER = /;[ \t]*([\w-]+)[ \t]*=[ \t]*(?:"((?:[^"\\]|\\.)*)"|((?:(?!,[ \t]*[\w-]+\/)[^;])*))/g;
const XML = /^(?:text|application)\/xml$|\+xml$/;
const LONGEST = 16384;

const NO_TYPE: MediaType = { essence: undefined, kind: 'other', parameters: new Map() };

/** A service sees the same header over and over. */
let last = { header: '', type: NO_TYPE };
let beforeLast = last;

export function parseMediaType(header: string | undefined): MediaType {
  if (header === undefined || header.length > LONGEST) return NO_TYPE;
  if (header === beforeLast.header) return beforeLast.type;
  if (header !== last.header) [beforeLast, last] = [last, { header, type: parse(header) }];
  return last.type;
}

/** The type of the same content once it has been decoded, and then encoded as UTF-8. */
export function inUtf8(type: MediaType): MediaType {
  return { ...type, parameters: new Map(type.parameters).set('charset', 'utf-8') };
}

function parse(header: string): MediaType {
  const essence = ESSENCE.exec(header)?.[1].toLowerCase();
  if (essence === undefined) return NO_TYPE;
  const parameters = new Map<string, string>();
  for (const [, written, quoted, bare] of header.matchAll(PARAMETER)) {
    const name = written.toLowerCase();
    if (!parameters.has(name)) parameters.set(name, quoted?.replace(/\\(.)/g, '$1') ?? bare.trim());
  }
  const kind = XML.test(essence) ? 'xml' : essence === 'multipart/related' ? 'related' : 'other';
  return { essence, kind, parameters };
}

export function charsetOf({ parameters }: MediaType): string | undefined {
  return parameters.get('charset') || undefined;
}
