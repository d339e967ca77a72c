// Reads one tag as a log may have it: escaped, cut off, or with a line's prefix in its middle.
import { decodeEscapes } from '../../paths/encoded.js';
import { isNCName } from '../../xml/characters.js';
import { AHEAD } from './bounds.js';
import { beforeLineEnd, type ByteText, decodeUtf8 } from './byte-text.js';

export interface Tag {
  readonly kind: 'start' | 'empty' | 'end';
  readonly raw: ByteText;
  /** A qualified name, whatever was written. */
  readonly name: string;
  /** Whether its "<" is escaped. */
  readonly escaped: boolean;
  readonly values: readonly Value[];
  /** If the tag is cut off inside its last value, the quote that would end that. */
  readonly openQuote?: string;
  /** Whether it is a bare word in brackets before other text, which a search for XML alone does not show. */
  readonly doubted?: boolean;
  /** Whether it is the rest of a tag that was cut off inside a value. */
  readonly continues?: boolean;
  /** Whether its end tag has come on the same line, so that no other line's text stands in its element. */
  endsOnItsLine?: boolean;
}

/** A stretch of a tag that may have to be hidden. */
export interface Value {
  /** The attribute's name, or undefined for other text between the attributes. */
  readonly name: string | undefined;
  readonly from: number;
  readonly to: number;
}

/** An expression for the escapes of a character in string literals, in URLs and in XML, also several times over. */
function escapesOf(character: string, entity: string = ''): string {
  const code = character.charCodeAt(0);
  const hex = code.toString(16).replace(/[a-f]/, (digit) => `[${digit}${digit.toUpperCase()}]`);
  const references = [entity, `#0?${code}`, `#x${hex}`].filter((each) => each !== '').join('|');
  return String.raw`\\{1,16}(?:u00|x)${hex}|%(?:25){0,3}${hex}|(?:&|\\{1,16}u0026)(?:amp;){0,3}(?:${references});`;
}

export const ESCAPED_LESS = escapesOf('<', 'lt');
const LESS = `(?:<|${ESCAPED_LESS})`;
const GREATER = `(?:>|${escapesOf('>', 'gt')})`;
const SLASH = String.raw`(?:\\{0,16}/|${escapesOf('/')})`;
const EQUALS = `(?:=|${escapesOf('=')})`;
/** The first form is that of CSV, which doubles each quote. */
const QUOTE = String.raw`""(?=[\w\x80-\xff])|\\{0,16}["']|${escapesOf('"', 'quot')}|${escapesOf("'", 'apos')}`;
/** The form with "#" is that of rsyslog. */
const BLANKS = String.raw`(?:[ \t\r\n+]|#01[125]|\\{1,16}[nrt]|%(?:25){0,3}(?:20|0[9aAdD])){0,4096}`;
const WIDE = String.raw`[\x80-\xff]|%[89a-fA-F][\da-fA-F]|\\u(?!00[0-7])[\da-fA-F]{4}`;
const NAME = String.raw`(?:[A-Za-z_]|${WIDE})(?:[\w.:-]|%(?:25){0,3}3[aA]|${WIDE}){0,1000}`;

const HEAD = new RegExp(`(${LESS})(${SLASH})?(${NAME})`, 'y');
const TAIL = new RegExp(`${BLANKS}(${SLASH})?${GREATER}`, 'y');
const ATTRIBUTE = new RegExp(`${BLANKS}(${NAME})${BLANKS}${EQUALS}${BLANKS}(${QUOTE})`, 'y');
const UNQUOTED = new RegExp(String.raw`[ \t]+(${NAME})=([^ \t\r\n<>]{0,4096}?)(?=[ \t\r\n<]|/?>|$)`, 'y');
const AFTER_VALUE = new RegExp(String.raw`[ \t\r\n+]|%20|#01[125]|\\+[nrt]|${SLASH}|${GREATER}|$`, 'y');
const NEXT_TAG = new RegExp(String.raw`(?:<|\\{1,16}u003[cC])\\{0,16}/?${NAME}[ \t\r\n/>\\]`);
const ANY_TAG = new RegExp(`${LESS}${SLASH}?${NAME}`);
const LINE_BREAK = /[ \t]*(?:\r?\n|\\{1,16}[rn]|#01[25])/y;
/**
 * Where other text in a tag ends: at an attribute, at the tag's end, or at another tag. A line's prefix may have
 * `<main> `, `>> ` and `-> ` in it.
 */
const RESUMPTION = new RegExp(
  String.raw`(?<![\w.:\x80-\xff-])${NAME}${EQUALS}(?:${QUOTE})|${SLASH}${GREATER}|(?<![-=\\]|${GREATER}|${LESS}[\w.-]{1,64})${GREATER}(?! |${GREATER})|((?<!\\)${LESS}(?![\w.-]{1,64}${GREATER} ))`,
);
const LONGEST_PREFIX = 512;

/** The tag that the text starts with, if it does. */
export function readTag(text: ByteText): Tag | undefined {
  const head = matchAt(HEAD, text, 0);
  if (head === null) return undefined;
  const name = qualifiedName(head[3]).replace(/^xmlns:/, '');
  const escaped = head[1] !== '<';
  if (head[2] === undefined) return readRest(text, head[0].length, name, escaped);
  const tail = matchAt(TAIL, text, head[0].length);
  // One that is cut off may be the start of a longer name, and so ends nothing.
  if (tail === null) return undefined;
  return { kind: 'end', raw: head[0] + tail[0], name, escaped, values: [] };
}

function readRest(text: ByteText, start: number, name: string, escaped: boolean): Tag | undefined {
  const values: Value[] = [];
  const tag = (kind: Tag['kind'], to: number, openQuote?: string): Tag => ({
    kind,
    raw: text.slice(0, to),
    name,
    escaped,
    values,
    openQuote,
  });
  for (let at = start; ;) {
    const tail = matchAt(TAIL, text, at);
    if (tail !== null) return tag(tail[1] === undefined ? 'start' : 'empty', at + tail[0].length);
    const attribute = matchAt(ATTRIBUTE, text, at);
    if (attribute !== null) {
      const [written, attributeName, quote] = attribute;
      const from = at + written.length;
      const close = closingQuote(text, from, quote);
      const to = close ?? endOfCutValue(text, from);
      values.push({ name: qualifiedName(attributeName), from, to });
      if (close === undefined) return tag('start', to, quote);
      at = close + quote.length;
      continue;
    }
    const unquoted = matchAt(UNQUOTED, text, at);
    if (unquoted !== null) {
      at += unquoted[0].length;
      values.push({ name: qualifiedName(unquoted[1]), from: at - unquoted[2].length, to: at });
      continue;
    }
    // `a <b and c` is no tag, but a name at the end of a line may go on to be one.
    if (values.length === 0 && matchAt(LINE_BREAK, text, at) === null) return undefined;
    const resumption = RESUMPTION.exec(text.slice(at, at + LONGEST_PREFIX));
    if (resumption === null || resumption[1] !== undefined || resumption.index === 0)
      return values.length === 0 ? undefined : tag('start', at);
    values.push({ name: undefined, from: at, to: (at += resumption.index) });
  }
}

/** After a value that is cut off, the next quote is some other one, and to read up to it would swallow tags. */
function closingQuote(text: ByteText, from: number, quote: string): number | undefined {
  const close = text.indexOf(quote, from);
  if (close < 0) return undefined;
  const value = text.slice(from, close);
  if (!ANY_TAG.test(value)) return close;
  const isPlausible = !(value.includes('\n') && NEXT_TAG.test(value));
  return isPlausible && matchAt(AFTER_VALUE, text, close + quote.length) !== null ? close : undefined;
}

function endOfCutValue(text: ByteText, from: number): number {
  const bound = text.indexOf('\n', from + AHEAD) + 1 || text.length;
  const next = text.slice(from, bound).search(NEXT_TAG);
  return Math.max(from, beforeLineEnd(text, next < 0 ? bound : from + next));
}

const HEADLESS_END = /["'][ \t]?\/?>$/;
const HEADLESS_ATTRIBUTE = /(?<![\w:-])([A-Za-z_][\w.:-]{0,255})=(\\{0,16}["'])(.*?)\2/g;

/** Whether a tag that has attributes may end just before `to`. */
export function mayEndTag(text: ByteText, to: number): boolean {
  return HEADLESS_END.test(text.slice(Math.max(0, to - 4), to));
}

/** The rest of a tag whose start is lost, such as `user="al" password="x"/>`, if the line ends with one. */
export function readHeadless(line: ByteText): Tag | undefined {
  const found = [...line.matchAll(HEADLESS_ATTRIBUTE)];
  if (found.length === 0) return undefined;
  const start = found[0].index;
  const values = found.map(({ 0: written, 1: name, 2: quote, 3: value, index }) => {
    const to = index - start + written.length - quote.length;
    // The first name may have lost its start too, and a rule takes U+FFFD for any letters.
    return {
      name: index === start ? `\ufffd${localName(name)}` : qualifiedName(name),
      from: to - value.length,
      to,
    };
  });
  return headless(line.slice(start), values);
}

/** The rest of the value that this tag was cut off in, which the text starts with, and what follows it of the tag. */
export function readContinuation(text: ByteText, { name, values, openQuote }: Tag): Tag {
  const lead = `${values.at(-1)!.name!.replace(/[^\w.:-]/g, '_')}=${openQuote}`;
  const rest = readRest(lead + text, 0, name, false) ?? headless(lead, []);
  const shifted = rest.values.map((value, index) => ({
    name: index === 0 ? values.at(-1)!.name : value.name,
    from: value.from - lead.length,
    to: value.to - lead.length,
  }));
  return { ...rest, kind: 'empty', raw: rest.raw.slice(lead.length), values: shifted, continues: true };
}

function headless(raw: ByteText, values: Value[]): Tag {
  return { kind: 'empty', raw, name: '_', escaped: false, values };
}

/** `<String>` in `List<String> names`, or `<init>` in a stack trace. A value rarely starts with what follows them. */
const BARE_WORD = /<[A-Za-z_][\w.]{0,255}>(?:$|[ \t\r\n,;:.()[\]>'"`\\=])/y;
const AFTER_TYPE =
  /(?<=(?<![\w\\])[A-Z]\w{0,99}|\w\.|::\w{1,99}|_ptr|`\d|\b(?:vector|list|set|array|optional|function))/y;
const FRAME =
  /(?<=\b(?:in|at) |\(|File ")<(?:module|lambda|anonymous|listcomp|genexpr|stdin|string|unknown)>/y;
/** The names that the C# compiler makes up, as in `Auth.<GetTokenAsync>d__4.MoveNext()`. */
const GENERATED = /<[A-Za-z_][\w.]{0,255}>(?:[a-z]__|\$[(>])/y;

/** Whether a type's argument or a frame of a stack trace stands here. */
export function isCode(text: ByteText, at: number): boolean {
  if (matchAt(GENERATED, text, at) !== null) return true;
  return (
    (matchAt(AFTER_TYPE, text, at) ?? matchAt(FRAME, text, at)) !== null &&
    matchAt(BARE_WORD, text, at) !== null
  );
}

/** Whether the text starts with a "<" that can start no markup, however it goes on. */
export function isLoneLess(text: ByteText): boolean {
  return /^<[^A-Za-z_\x80-\xff!?/%&\\]/.test(text);
}

const PLAIN_NAME = /^[A-Za-z_][\w.-]*(?::[A-Za-z_][\w.-]*)?$/;

function qualifiedName(written: ByteText): string {
  if (PLAIN_NAME.test(written)) return written;
  const name = decodeEscapes(decodeUtf8(written).replace(/%(?:25)+/g, '%'));
  const prefix = name.slice(0, Math.max(0, name.lastIndexOf(':')));
  const local = [...localName(name)]
    .map((character, index) => (isNCName(index === 0 ? character : `_${character}`) ? character : '\ufffd'))
    .join('');
  return (isNCName(prefix) ? `${prefix}:` : '') + (local || '_');
}

export function localName(name: string): string {
  return name.slice(name.lastIndexOf(':') + 1);
}

export function matchAt(expression: RegExp, text: string, at: number): RegExpExecArray | null {
  expression.lastIndex = at;
  return expression.exec(text);
}
