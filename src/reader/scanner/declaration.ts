// The start of a document: the XML declaration (section 2.8), if there is one.
import { matchLength, startsWith, utf8ToString } from '../../xml/bytes.js';
import { Byte, isSpace } from '../../xml/characters.js';
import type { DocumentInfo } from '../tape/document-info.js';
import { namesUtf8 } from '../encoding/encodings.js';
import type { Input } from '../input/input.js';
import type { Settings } from '../settings/options.js';
import type { Segment } from '../input/segment.js';
import { warn } from '../settings/tolerances.js';
import { EndFinder, Markup } from './end-finder.js';

const OPENING = '<?xml';
const S = '[ \\t\\r\\n]';
const field = (name: string, value: string): string => `${S}+${name}${S}*=${S}*(?:"(${value})"|'(${value})')`;
const DECLARATION = new RegExp(
  `^<\\?xml(?:${field('version', '1\\.[0-9]+')})?(?:${field('encoding', '[A-Za-z][\\w.-]*')})?` +
    `(?:${field('standalone', 'yes|no')})?${S}*\\?>$`,
);

export interface Declaration {
  readonly text: string;
  readonly version: string | undefined;
  readonly encoding: string | undefined;
  readonly standalone: boolean | undefined;
  /** Whether it would be true of a copy in UTF-8. */
  readonly fitsUtf8: boolean;
}

export interface DocumentStart {
  readonly document: DocumentInfo;
  readonly declaration: Declaration | undefined;
  /** Where the declaration lies. */
  readonly segment: Segment;
  readonly start: number;
  readonly end: number;
}

/** Most messages that a service sees have the same declaration. */
let latest: Declaration | undefined;

/** Any field may be missing, since an external entity's text declaration has the same form. */
export function parseDeclaration(text: string): Declaration | undefined {
  const match = DECLARATION.exec(text);
  if (match === null) return undefined;
  const encoding: string | undefined = match[3] ?? match[4];
  const standalone: string | undefined = match[5] ?? match[6];
  return {
    text,
    version: match[1] ?? match[2],
    encoding,
    standalone: standalone === undefined ? undefined : standalone === 'yes',
    fitsUtf8: encoding === undefined || namesUtf8(encoding),
  };
}

/** Undefined if too little has come to tell. */
export function isDeclaration(bytes: Uint8Array, at: number, end: number): boolean | undefined {
  const matched = matchLength(bytes, at, end, OPENING);
  if (at + matched === end) return undefined;
  return (
    matched === OPENING.length && (isSpace(bytes[at + matched]) || bytes[at + matched] === Byte.Question)
  );
}

/** Reads the start of one document, in as many calls as its chunks need. */
export class DeclarationScanner {
  private blanks = 0;
  private finder: EndFinder | undefined = undefined;

  /** Moves the input past the declaration and settles its encoding. Undefined if more input is needed. */
  scan(input: Input, settings: Settings): DocumentStart | undefined {
    const { segment, position } = input;
    const { bytes, length } = segment;
    const { maxMarkupLength } = settings.limits;
    if (settings.tolerances.includes('blanks-before-declaration')) {
      const stop = Math.min(length - position, maxMarkupLength);
      while (this.blanks < stop && isSpace(bytes[position + this.blanks])) this.blanks++;
    }
    const start = position + this.blanks;
    const declared = isDeclaration(bytes, start, length);
    if (declared === undefined && !input.ended) return undefined;
    if (!declared) return this.begin(input, undefined, position, position);

    const stop = Math.min(length, start + maxMarkupLength);
    let declaration = latest;
    if (declaration === undefined || !startsWith(bytes, start, stop, declaration.text)) {
      const end = (this.finder ??= new EndFinder()).find(Markup.Instruction, bytes, start, stop);
      if (end < 0) {
        if (stop - start === maxMarkupLength) throw segment.error(start, 'markup-limit');
        if (input.ended)
          throw segment.error(length, 'unexpected-end', 'The input ends inside the XML declaration');
        return undefined;
      }
      declaration = parseDeclaration(utf8ToString(bytes, start, end));
      if (declaration?.version === undefined) {
        const reason =
          'The XML declaration must be <?xml version="1.0" encoding="…" standalone="…"?>, the last two optional';
        throw segment.error(start, 'malformed-declaration', reason);
      }
      if (end - start < 256) latest = declaration;
    }
    if (start > position) warn(settings, 'blanks-before-declaration', segment.locate(position));
    return this.begin(input, declaration, start, start + declaration.text.length);
  }

  private begin(
    input: Input,
    declaration: Declaration | undefined,
    start: number,
    end: number,
  ): DocumentStart {
    const { segment } = input;
    input.position = end;
    input.declaration ??= declaration?.text ?? '';
    input.settleEncoding(declaration?.encoding, start);
    input.setVersion(declaration?.version === '1.1');
    const document: DocumentInfo = {
      version: declaration?.version,
      declaredEncoding: declaration?.encoding,
      standalone: declaration?.standalone,
      xml11: input.xml11,
      encoding: input.encodingName(),
      dtd: undefined,
      replacementText: false,
    };
    return { document, declaration, segment, start, end };
  }
}
