// The option `keepEncoding`. Filters work in UTF-8, which lets them copy their input in ranges, and their output is
// turned into the input's encoding as it leaves.
import { type Drain, Output, sendInChunks } from '../output/output.js';
import { type Cursor, findEncoding } from '../reader/wall.js';
import { type OutputEncoding, outputEncoding } from '../writer/wall.js';
import { stringToUtf8, utf8ToString } from '../xml/bytes.js';
import { XMLStreamError } from '../xml/errors.js';

/** Where in the XML a character stands, by what ends that place. */
type Surrounding = 'text' | 'tag' | '"' | "'" | '-->' | '?>' | ']]>';

const OPENINGS: readonly [string, Surrounding][] = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
];
const DECLARATION = /^<\?xml\s/;
const LONGEST_OPENING = '<![CDATA['.length;
const FIELD = /(\sencoding\s*=\s*["'])([^"']*)/;
/** The markup of an internal subset counts as tags in text. */
const IN_TAG = /["'>[]/g;

/** Takes a filter's output, and hands it on with the encoding, byte order mark and declaration of the reader's input. */
export class EncodingKeeper {
  private encoding: Pick<OutputEncoding, 'highest' | 'hasAbove' | 'encode'> | undefined = undefined;
  /** Whether the output is already what it has to be. */
  private passes: boolean = false;
  private declaration: string = '';
  /** Whether a reader could not tell the encoding without the declaration, and none has been written. */
  private owesDeclaration: boolean = false;
  private place: Surrounding = 'text';
  /** The end of the last bytes, which means nothing without the next. */
  private rest: string = '';

  constructor(
    private readonly cursor: Cursor,
    private readonly drain: Drain,
  ) {}

  /** For an output that is whole. */
  static convertAll(cursor: Cursor, utf8: Uint8Array): Uint8Array {
    const output = new Output(undefined);
    const keeper = new EncodingKeeper(cursor, (bytes) => output.append(bytes));
    sendInChunks(keeper.write, utf8, 0, utf8.length);
    keeper.end();
    return output.take((bytes) => new Uint8Array(bytes));
  }

  readonly write: Drain = (bytes) => {
    if (bytes.length === 0) return;
    if (this.encoding === undefined) this.begin();
    if (this.passes) this.drain(bytes);
    else this.convert(this.rest + utf8ToString(bytes, 0, bytes.length), false);
  };

  end(): void {
    if (this.rest !== '') this.convert(this.rest, true);
  }

  private begin(): void {
    const { encoding, marked, declaration = '', evidence } = this.cursor.input!;
    const name = encoding?.name ?? 'UTF-8';
    this.encoding = encoding?.width === 4 ? utf32(name === 'UTF-32LE') : outputEncoding(findEncoding(name));
    if (this.encoding === undefined)
      throw new XMLStreamError('unsupported-encoding', `${name} cannot be written, so it cannot be kept`);
    const label = FIELD.exec(declaration)?.[2] ?? 'UTF-8';
    this.passes = evidence === 'string' || (name === 'UTF-8' && findEncoding(label)?.name === name);
    this.declaration = declaration;
    this.owesDeclaration = !marked && name !== 'UTF-8' && name !== 'US-ASCII' && FIELD.test(declaration);
    if (marked) this.send('\ufeff');
  }

  private convert(text: string, last: boolean): void {
    let output = '';
    let at = 0;
    while (at < text.length) {
      const { place } = this;
      const end = this.advance(text, at, last);
      if (end === at) break;
      const part = text.slice(at, end);
      const declares = place === 'text' && DECLARATION.test(part);
      if (this.owesDeclaration && !declares) output += this.declaration;
      output += declares ? this.redeclared(part) : this.spelled(part, place);
      this.owesDeclaration = false;
      at = end;
    }
    this.rest = text.slice(at);
    if (output !== '') this.send(output);
  }

  /** Moves to the next place, and returns the index at which that begins, or up to which the text can be taken. */
  private advance(text: string, at: number, last: boolean): number {
    const { place } = this;
    if (place === 'text') {
      const less = text.indexOf('<', at);
      return less === at ? this.open(text, at, last) : less < 0 ? text.length : less;
    }
    if (place === 'tag') {
      IN_TAG.lastIndex = at;
      if (!IN_TAG.test(text)) return text.length;
      const found = text[IN_TAG.lastIndex - 1];
      this.place = found === '"' || found === "'" ? found : 'text';
      return IN_TAG.lastIndex;
    }
    const end = text.indexOf(place, at);
    if (end >= 0) {
      this.place = place.length === 1 ? 'tag' : 'text';
      return end + place.length;
    }
    let safe = text.length;
    while (!last && safe > Math.max(at, text.length - place.length + 1) && text[safe - 1] === place[0])
      safe--;
    return safe;
  }

  /** The same at a "<". A declaration is taken whole. */
  private open(text: string, at: number, last: boolean): number {
    this.place = 'tag';
    if (at + 1 < text.length && text[at + 1] !== '!' && text[at + 1] !== '?') return at + 1;
    const start = text.slice(at, at + LONGEST_OPENING);
    const declares = DECLARATION.test(start);
    const end = declares ? text.indexOf('?>', at) : -1;
    const undecided =
      declares ||
      '<?xml'.startsWith(start) ||
      OPENINGS.some(([each]) => each !== start && each.startsWith(start));
    if (end >= 0 || (undecided && !last)) {
      this.place = 'text';
      return end >= 0 ? end + '?>'.length : at;
    }
    const [opening, place] = OPENINGS.find(([each]) => start.startsWith(each)) ?? ['<', 'tag'];
    this.place = place;
    return at + opening.length;
  }

  /** A writer has made the declaration name UTF-8. */
  private redeclared(written: string): string {
    const { declaration } = this;
    const fields = (text: string): string => text.replace(FIELD, '$1').replace(/[\s"']/g, '');
    if (fields(written) === fields(declaration)) return declaration;
    const label = FIELD.exec(declaration)?.[2] ?? this.cursor.input!.encoding?.name ?? 'UTF-8';
    if (FIELD.test(written)) return written.replace(FIELD, `$1${label}`);
    return this.owesDeclaration ? written.replace(/(["']).*?\1/, `$& encoding="${label}"`) : written;
  }

  private spelled(text: string, place: Surrounding): string {
    const { highest, hasAbove } = this.encoding!;
    if (highest > 0xffff) return text;
    return text.replace(/\P{ASCII}/gu, (character) => {
      const code = character.codePointAt(0)!;
      if (code <= highest || hasAbove?.(code, false) === true) return character;
      if (place === ']]>') return `]]>&#${code};<![CDATA[`;
      if (place === 'text' || place.length === 1) return `&#${code};`;
      const reason = "The input's encoding lacks a character of a name, a comment or an instruction";
      throw new XMLStreamError('unencodable-character', reason);
    });
  }

  private send(text: string): void {
    this.drain(this.encoding!.encode(stringToUtf8(text), false));
  }
}

function utf32(littleEndian: boolean): Pick<OutputEncoding, 'highest' | 'encode'> {
  const encode = (utf8: Uint8Array): Uint8Array => {
    const characters = [...utf8ToString(utf8, 0, utf8.length)];
    const data = new DataView(new ArrayBuffer(4 * characters.length));
    characters.forEach((each, index) => data.setUint32(4 * index, each.codePointAt(0)!, littleEndian));
    return new Uint8Array(data.buffer);
  };
  return { highest: 0x10ffff, encode };
}
