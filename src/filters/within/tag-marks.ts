// Tags go through the filter in well-formed XML, each with a numbered attribute. By that mark they come out as the
// log had them, with only the values that the filter has changed.
//
//   <db user=\"al\" password=\"x\"/>  ─▶  <db _7·="7" user="al" password="x"/>  ─▶  filter  ─▶  as it was, but for x
import type { ByteText } from './byte-text.js';
import { asValue, withoutStandIns } from './stand-ins.js';
import { localName, type Tag, type Value } from './tags.js';

/** A start tag on its way through the filter. */
export interface Marked {
  readonly tag: Tag;
  /** The names and values that the tag's values went in with. */
  readonly attributes: readonly (readonly [name: string, value: string])[];
  readonly shows: Shows;
  /** The end tag as the log had it, once that has come. */
  end: ByteText;
}

export const enum Shows {
  All,
  /** It only reopens an element whose start tag is written already. */
  Content,
  /** Its tags are not written, being no XML as far as one can tell. */
  NoTags,
  /** It only reminds the rules of a sibling. */
  Nothing,
  /** Like `All`, but in a masked element it is a part of the secret, as `&lt;b>` is. */
  UnlessMasked,
}

/** It ends the names of the attributes that are ours. */
const OURS = '·';
/** These say that no other line's text stands in a tag's values, and that none stands in its element either. */
export const OWN_VALUES = `_v${OURS}`;
export const OWN_CONTENT = `_c${OURS}`;
const MARKUP =
  /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<\?[^]*?\?>|<(\/?)([^ \t\r\n/>!?]+)((?:[ \t\r\n]+[^ \t\r\n=]+\s*=\s*(?:"[^"]*"|'[^']*'))*)\s*(\/?)>/y;
const ATTRIBUTE = /[ \t\r\n]+([^ \t\r\n=]+)\s*=\s*("[^"]*"|'[^']*')/g;
const MARK = new RegExp(`\\s_(\\d+)${OURS}="([^"]*)"`);
const NAMESPACE = /^xmlns(?::|$)/;
/** A filter holds less than this, so older tags were in an element that it has removed. */
const MOST_WAITING = 1 << 16;

export class TagMarks {
  private readonly waiting = new Map<number, Marked>();
  private oldest: number = 0;
  private count: number = 0;
  /** The elements that are open in the output, with undefined for those that are written as the filter has them. */
  private readonly open: (Marked | undefined)[] = [];
  /** The depth of the element in `open` of which nothing is written, or 0. */
  private silentDepth: number = 0;
  private rest: string = '';

  /** Whether the filter has a use for `OWN_VALUES` and `OWN_CONTENT`. */
  vouches: boolean = false;

  /** With `asXml`, tags come out as well-formed XML, and not as they were. */
  constructor(private readonly asXml: boolean) {}

  /** Gives the tag for the filter, without its ">" or "/>". */
  mark(tag: Tag, shows: Shows): { xml: string; marked: Marked } {
    const id = this.count++;
    const marked = { tag, attributes: this.attributesOf(tag), shows, end: '' };
    this.waiting.set(id, marked);
    if (this.waiting.size > MOST_WAITING) this.waiting.delete(this.oldest++);
    let xml = `<${tag.name} _${id}${OURS}="${id}"`;
    for (const [name, value] of marked.attributes) xml += ` ${name}="${value}"`;
    return { xml: this.vouches ? xml + vouchersFor(tag) : xml, marked };
  }

  /** Takes the filter's output, which may be cut anywhere. */
  restore(output: string): ByteText {
    const xml = this.rest + output;
    let restored = '';
    let at = 0;
    while (at < xml.length) {
      const less = xml.indexOf('<', at);
      // A U+FFFD may be the first half of a stand-in.
      const to = less < 0 ? xml.length - Number(xml.endsWith('\ufffd')) : less;
      if (this.silentDepth === 0) restored += withoutStandIns(xml.slice(at, to));
      MARKUP.lastIndex = at = to;
      const markup = MARKUP.exec(xml);
      if (markup === null) break;
      restored += this.restoreMarkup(markup);
      at += markup[0].length;
    }
    this.rest = xml.slice(at);
    return restored;
  }

  private attributesOf({ raw, values }: Tag): Marked['attributes'] {
    const seen = new Set<string>();
    return values.map(({ name, from, to }, index) => {
      const written = raw.slice(from, to);
      // The later lines of a value that is cut off are other text.
      const value = asValue(this.asXml ? written.split('\n', 1)[0] : written);
      if (name === undefined || (NAMESPACE.test(name) && (seen.has(name) || !isBinding(name, value))))
        return [`_t${index}${OURS}`, value];
      // Under a prefix of its own, a name can stand twice and still match.
      const unique = seen.has(name) ? `_${index}:${localName(name)}` : name;
      seen.add(name);
      return [unique, value];
    });
  }

  private restoreMarkup([written, slash, name, attributes, empty]: RegExpExecArray): ByteText {
    const { open } = this;
    const silent = this.silentDepth !== 0;
    if (name === undefined) return silent ? '' : withoutStandIns(written);
    if (slash !== '') {
      if (this.silentDepth === open.length) this.silentDepth = 0;
      const marked = open.pop();
      return silent ? '' : (marked?.end ?? withoutStandIns(written));
    }
    const [, id, mark] = MARK.exec(attributes) ?? [];
    const marked = this.take(Number(id));
    const given = new Map<string, string>();
    // `matchAll` would copy the expression for each tag.
    for (let found; (found = ATTRIBUTE.exec(attributes)) !== null;) given.set(found[1], found[2]);
    for (const ours of [`_${id}${OURS}`, OWN_VALUES, OWN_CONTENT]) given.delete(ours);
    if (silent || marked?.shows === Shows.Nothing) {
      if (empty === '') open.push(undefined);
      if (empty === '' && !silent) this.silentDepth = open.length;
      return '';
    }
    if (marked?.shows === Shows.NoTags || (marked?.shows === Shows.UnlessMasked && mark !== id)) {
      if (empty === '') open.push({ ...marked, end: '' });
      return '';
    }
    const raw = this.asXml || marked?.tag.name !== name ? undefined : withValues(marked, given);
    if (empty === '') open.push(raw === undefined ? undefined : marked);
    if (raw !== undefined) return empty === '' ? raw : raw + marked!.end;
    if (id === undefined) return withoutStandIns(written);
    const theirs = [...given].filter(([each]) => !each.endsWith(OURS));
    return withoutStandIns(
      `<${name}${theirs.map(([each, quoted]) => ` ${each}=${quoted}`).join('')}${empty}>`,
    );
  }

  private take(id: number): Marked | undefined {
    const marked = this.waiting.get(id);
    while (marked !== undefined && this.oldest <= id) this.waiting.delete(this.oldest++);
    return marked;
  }
}

function vouchersFor({ kind, raw, values, openQuote, continues, endsOnItsLine }: Tag): string {
  const spansLines = ({ name, from, to }: Value): boolean =>
    name !== undefined && raw.slice(from, to).includes('\n');
  if (openQuote !== undefined || continues === true || values.some(spansLines)) return '';
  return ` ${OWN_VALUES}=""` + (kind === 'empty' || endsOnItsLine === true ? ` ${OWN_CONTENT}=""` : '');
}

/** Whether a reader would accept the declaration, and it has no other text in it, as one that is cut off has. */
function isBinding(name: string, uri: string): boolean {
  const reserved =
    /^xmlns:xml(?:ns)?$/.test(name) || /^http:\/\/www\.w3\.org\/(?:XML\/1998|2000\/xmlns)/.test(uri);
  return !reserved && /^[!-%'-~]+$/.test(uri);
}

/** The tag as the log had it, with the values that it now has. Undefined if the filter has added attributes. */
function withValues({ tag, attributes, shows }: Marked, given: Map<string, string>): ByteText | undefined {
  if (shows === Shows.Content) return '';
  let restored = '';
  let at = 0;
  let found = 0;
  for (const [index, [name, value]] of attributes.entries()) {
    const quoted = given.get(name);
    if (quoted !== undefined) found++;
    const now = quoted?.slice(1, -1) ?? '';
    if (now === value) continue;
    const { from, to } = tag.values[index];
    const fitting = tag.raw[from - 1] === "'" ? now.replaceAll("'", '&apos;') : now;
    restored += tag.raw.slice(at, from) + withoutStandIns(fitting);
    at = to;
  }
  return found < given.size ? undefined : restored + tag.raw.slice(at);
}
