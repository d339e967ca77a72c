// External entities: their address, and their text (sections 4.2.2 and 4.3).
import { asChunk, utf8ToString } from '../../xml/bytes.js';
import { XMLStreamError } from '../../xml/errors.js';
import { Input } from '../input/input.js';
import { type Settings, withSettings } from '../settings/options.js';
import { isDeclaration, parseDeclaration } from '../scanner/declaration.js';
import { EndFinder, Markup } from '../scanner/end-finder.js';
import { checkCharacters } from '../scanner/markup.js';
import { Scan } from '../scanner/scan.js';

/** Two letters at least, so that a Windows drive is no scheme. */
const ABSOLUTE = /^[a-z][a-z\d+.-]+:/i;

export function resolveUrl(systemId: string, base: string | undefined): string {
  if (base === undefined || ABSOLUTE.test(systemId)) return systemId;
  if (ABSOLUTE.test(base) && URL.canParse(systemId, base)) return new URL(systemId, base).href;
  if (systemId.startsWith('/')) return systemId;
  return base.slice(0, Math.max(base.lastIndexOf('/'), base.lastIndexOf('\\')) + 1) + systemId;
}

/** The text after the text declaration, checked and with its line ends normalized. */
export function decodeExternal(
  given: Uint8Array | ArrayBuffer | string,
  outer: Settings,
  xml11: boolean,
): string {
  const content = asChunk(given);
  if (content === undefined) {
    throw new XMLStreamError(
      'invalid-argument',
      'resolveEntity must return bytes, a string or undefined, and cannot be async',
    );
  }
  const settings = withSettings(outer, { encoding: undefined, onWarning: undefined });
  const input = new Input(settings, undefined);
  input.feed(content, true);
  input.end();
  readTextDeclaration(input, xml11);

  const { segment, position } = input;
  if (segment.length > settings.limits.maxTextLength) throw segment.error(0, 'text-limit');
  const scan = new Scan(input, settings);
  scan.bytes = segment.bytes;
  scan.xml11 = scan.characters11 = xml11;
  checkCharacters(scan, position, segment.length);
  return normalizeLines(utf8ToString(segment.bytes, position, segment.length), xml11);
}

export function normalizeLines(text: string, xml11: boolean): string {
  return text.replace(xml11 ? /\r[\n\x85]?|[\x85\u2028]/g : /\r\n?/g, '\n');
}

function readTextDeclaration(input: Input, xml11: boolean): void {
  const { segment } = input;
  if (isDeclaration(segment.bytes, 0, segment.length) !== true) return input.settleEncoding(undefined, 0);
  const end = new EndFinder().find(Markup.Instruction, segment.bytes, 0, segment.length);
  const declaration = end < 0 ? undefined : parseDeclaration(utf8ToString(segment.bytes, 0, end));
  if (declaration?.encoding === undefined || declaration.standalone !== undefined) {
    throw segment.error(
      0,
      'malformed-declaration',
      'A text declaration must have an encoding, and may have a version before it',
    );
  }
  if (declaration.version === '1.1' && !xml11) {
    throw segment.error(0, 'malformed-declaration', 'An XML 1.0 document cannot include an XML 1.1 entity');
  }
  input.position = end;
  input.settleEncoding(declaration.encoding, 0);
}
