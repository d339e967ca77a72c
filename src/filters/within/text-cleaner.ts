// Finds the XML in any text. A whole message is filtered as a document. All other tags go to the mender.
//
//   text ─▶ search ─▶ backlog ─▶ mender ─▶ text
//
// A place is judged only once more text could change nothing about it, so the chunks make no difference.
import type { Filter } from '../filter.js';
import { WaitingText, type Find } from './waiting-text.js';
import { AHEAD, BEHIND, IN_VAIN_PER_BYTE, LONGEST_MESSAGE, MOST_IN_VAIN, TOO_LARGE } from './bounds.js';
import { beforeLineEnd, type ByteText, type TextCleaner } from './byte-text.js';
import { Landmarks } from './landmarks.js';
import { Mender } from './mender.js';
import { filterMessage, findEnd, findRoot, hasPrefixedLine } from './messages.js';
import type { TextSearch } from './search.js';
import {
  ESCAPED_LESS,
  isCode,
  isLoneLess,
  matchAt,
  readContinuation,
  readHeadless,
  readTag,
  type Tag,
} from './tags.js';
import { Unclosed } from './unclosed.js';

const SECTION = /<!\[CDATA\[(?:(?!<!\[CDATA\[)[^\n]){0,65536}?\]\]>|<!--(?:(?!--)[^\n]){0,8192}-->/y;
/** These can put a value under a name that stands in no tag. */
const DECLARATION = new RegExp(
  String.raw`(?:<|${ESCAPED_LESS})(?:!|%21)(?:ENTITY|ATTLIST)(?:[^>"'\n]|"[^"]{0,8192}"|'[^']{0,8192}'|["']){0,65536}>?`,
  'y',
);
/** The rest of a line, any blank lines, and the next line's prefix. */
const GAP = String.raw`[^<\n]{0,512}(?:\n(?:[ \t\r]{0,16}\n){0,4}[^<\n]{0,512})?`;
const NEXT_SIBLING = new RegExp(String.raw`(?:${GAP}<!--[^<>]{0,256}-->){0,2}${GAP}(?=<[A-Za-z_])`, 'y');
const LEAF = /^<[^<]*<(?:\/|!\[CDATA\[[^<]*<\/)[^<]*$/;
/** How much of a line's start says what kind of line it is. */
const GLIMPSE = 128;
/** What follows a whole message, or a "<" that is no tag, has a say for less than this. */
const MARGIN = 4096;
/** How much is gathered before the search goes on. Strings this short are cheap to collect. */
const ROUND = 1 << 15;

export class XmlInText implements TextCleaner {
  private readonly mender: Mender;
  private readonly backlog: WaitingText;
  private readonly unclosed = new Unclosed();
  /** Where the search goes on. */
  private at: number = 0;
  /** How much text has gone before the backlog's. */
  private dropped: number = 0;
  /** How much has to have come after that place first. */
  private wanted: number = ROUND;
  /** The start of the line that `unclosed` has not been told of, and how far that has no line end. */
  private line = { from: 0, searched: 0 };
  /** Where a root is known to end. Nothing in it is given up before that. */
  private sureEnd: number = -1;
  /** Where a tag stands that has to meet the filter together with the element before it. */
  private sibling: number = -1;
  /** While text is left out: from where on a line end stops that. */
  private omitsUpTo: number | undefined = undefined;
  /** No tag that has lost its start begins before this. */
  private headlessFrom: number = 0;
  private malformed: number = -1;
  /** How much text has to have been passed to make up for the searches in vain so far. */
  private paidAt: number = -Infinity;
  private latest: Tag | undefined = undefined;
  /** The last tag that has lost its start, and the one in whose value the text has paused. */
  private headless: { readonly tag: Tag; readonly find: Find } | undefined = undefined;
  private cut: Tag | undefined = undefined;

  /** With `shaping`, only whole messages are filtered, by that filter. */
  constructor(
    private readonly search: TextSearch,
    output: (text: ByteText) => void,
    private readonly shaping?: Filter,
  ) {
    this.mender = new Mender(search, search.xmlOnly && shaping === undefined, output, () => {
      const filter = search.forBroken.shaping;
      return filter && new XmlInText(search, output, filter);
    });
    this.backlog = new WaitingText(this.mender);
  }

  /** Whether the text so far ends inside an element. */
  get isOpen(): boolean {
    return this.unclosed.count > 0 || this.omitsUpTo !== undefined || this.cut !== undefined;
  }

  write(text: ByteText): void {
    const { backlog } = this;
    for (let from = 0; from < text.length; from += 2 * ROUND) {
      const { length } = (backlog.text += text.slice(from, from + 2 * ROUND));
      if (length - this.at < this.wanted) continue;
      this.searchUpTo(length - MARGIN, length - LONGEST_MESSAGE);
      this.move(backlog.release(this.at));
      // Each round copies all that is held, so it has to gain a good part of that.
      this.wanted = backlog.text.length - this.at + Math.max(ROUND, backlog.text.length >> 2);
    }
  }

  pause(): void {
    const { text } = this.backlog;
    const lines = text.lastIndexOf('\n') + 1;
    const tag = text.lastIndexOf('<', lines - 1);
    // The attributes of a tag may stand on lines of their own.
    const inTag = tag >= this.at && lines - tag < BEHIND && /^<[\w:.-]+\s[^>]*$/.test(text.slice(tag, lines));
    if (lines <= this.at || inTag) return;
    this.backlog.text = text.slice(0, lines);
    this.flush();
    this.backlog.text = text.slice(lines);
  }

  /** Hands on all the text, as a line of its own. Elements that are open stay so. */
  flush(): void {
    const { backlog } = this;
    const { length } = backlog.text;
    if (length === 0) return;
    this.searchUpTo(length, length);
    this.wanted = ROUND;
    const thinned = this.unclosed.beforePause();
    if (thinned !== undefined)
      this.abandon(thinned, Math.max(backlog.free, beforeLineEnd(backlog.text, length)));
    if (this.unclosed.count > 0 && this.line.from < length) this.endLine(length);
    this.move(backlog.releaseAll(length));
    this.line = { from: 0, searched: 0 };
  }

  /** It can then take another text. */
  end(): void {
    this.flush();
    this.search.outcome.broken ||= this.unclosed.hasSure;
    this.mender.abandon(this.unclosed.removeAll());
    this.omitsUpTo = this.cut = this.headless = undefined;
    this.sureEnd = this.sibling = -1;
  }

  private move(by: number): void {
    this.at -= by;
    this.line = { from: this.line.from - by, searched: this.line.searched - by };
    this.sureEnd -= by;
    this.sibling -= by;
    this.headlessFrom -= by;
    this.malformed -= by;
    this.paidAt -= by;
    this.dropped += by;
    if (this.omitsUpTo !== undefined) this.omitsUpTo -= by;
  }

  /** Up to `settled`, all that can matter for a place is at hand. It may have to wait at a later one. */
  private searchUpTo(limit: number, settled: number): void {
    const { text } = this.backlog;
    const landmarks = new Landmarks(text);
    if (this.cut !== undefined && settled < 0) return;
    if (this.cut !== undefined) this.takeTag(readContinuation(text.slice(0, LONGEST_MESSAGE), this.cut));
    while (this.at < limit) {
      if (this.omitsUpTo !== undefined) {
        this.omit(this.omitsUpTo, limit);
        continue;
      }
      const next = landmarks.next(this.at);
      this.passLines((this.at = Math.min(next, limit)));
      if (next >= limit) break;
      const ahead = text.slice(next, next + LONGEST_MESSAGE);
      if (ahead[0] === '>') this.takeHeadless();
      else if (!this.takeMarkup(ahead, next <= settled)) return;
      if (this.at === next && this.omitsUpTo === undefined) this.at++;
    }
    this.passLines(this.at);
  }

  /** Returns false if it cannot tell yet what stands here. */
  private takeMarkup(ahead: ByteText, settled: boolean): boolean {
    if (isLoneLess(ahead) || this.isCode(ahead)) return true;
    const mayBeWhole = this.unclosed.count === 0 && this.at !== this.sibling && ahead[0] === '<';
    const root = mayBeWhole ? findRoot(ahead) : undefined;
    const paidAt = Math.max(this.paidAt, this.at - MOST_IN_VAIN / IN_VAIN_PER_BYTE);
    const searched = ahead.slice(0, (this.at - paidAt) * IN_VAIN_PER_BYTE);
    const to = root && findEnd(searched, root);
    if (!settled && (to === undefined || to + MARGIN > ahead.length)) return false;
    if (to !== undefined && this.takeMessage(ahead, to, root!.at > 0)) return true;
    if (!settled) return false;
    if (root !== undefined) this.paidAt = paidAt + Math.floor((to ?? searched.length) / IN_VAIN_PER_BYTE);
    if (this.shaping === undefined) this.takeBroken(ahead);
    return true;
  }

  private takeBroken(ahead: ByteText): void {
    const { unclosed } = this;
    const tag = readTag(ahead);
    if (tag !== undefined) return this.takeTag(this.doubts(tag, ahead) ? { ...tag, doubted: true } : tag);
    const section = unclosed.count > 0 ? matchAt(SECTION, ahead, 0)?.[0] : undefined;
    if (section !== undefined) return this.take(section.length, (mender) => mender.section(section));
    const declaration = matchAt(DECLARATION, ahead, 0)?.[0];
    if (declaration !== undefined)
      this.take(declaration.length, (mender) => mender.text('[DECLARATION REMOVED]'));
  }

  private doubts({ kind, values, raw, escaped }: Tag, ahead: ByteText): boolean {
    if (!this.search.xmlOnly || kind !== 'start' || values.length > 0 || escaped) return false;
    const isOutside = this.at >= this.sureEnd && this.at !== this.sibling && !this.unclosed.hasSure;
    return (
      isOutside &&
      !/^[ \t\r\n]*</.test(ahead.slice(raw.length, raw.length + GLIMPSE)) &&
      !closesSoon(raw, ahead)
    );
  }

  /** After a tag on the same line, `Bob<pin> 7351` is XML. So it is if its end tag is near. */
  private isCode(ahead: ByteText): boolean {
    const { at, backlog } = this;
    if (this.unclosed.hasFresh || !isCode(backlog.text, at)) return false;
    return !closesSoon(ahead.slice(0, ahead.indexOf('>') + 1), ahead);
  }

  private takeMessage(ahead: ByteText, to: number, hasProlog: boolean): boolean {
    const { search, at } = this;
    const message = ahead.slice(0, to);
    this.sureEnd = at + to;
    if (hasPrefixedLine(message) || (this.shaping === undefined && this.mayBeKey(message, ahead)))
      return false;
    // It is tried only once, though the search may have to come back to it.
    if (this.malformed === at) return false;
    const filtered = filterMessage(message, this.shaping ?? search.filter, search.whole, search.outcome);
    if (filtered === undefined) this.malformed = at;
    if (filtered !== undefined) this.take(to, (mender) => mender.message(filtered, hasProlog));
    return filtered !== undefined;
  }

  /** In a fragment, `<key>Password</key>` is no message, but says what the element after it is. */
  private mayBeKey(message: ByteText, ahead: ByteText): boolean {
    return LEAF.test(message) && matchAt(NEXT_SIBLING, ahead, message.length) !== null;
  }

  private takeTag(tag: Tag): void {
    const { unclosed, backlog } = this;
    const { length } = tag.raw;
    this.cut = undefined;
    if (tag.kind === 'end') return this.takeEndTag(tag);
    if (length > LONGEST_MESSAGE - AHEAD) return this.giveUp();
    if (unclosed.count === 0) this.line = { from: this.at, searched: this.at };
    if (tag.kind === 'start') unclosed.add(tag, this.dropped + this.at);
    this.latest = tag;
    // What seems to be the rest of a value may be another field, and a search for XML alone shows none of those.
    const hidden = tag.continues === true && this.search.xmlOnly;
    this.take(length, (mender) => (hidden ? undefined : mender.start(tag)));
    if (tag.openQuote !== undefined && this.at === backlog.text.length) this.cut = tag;
    if (!unclosed.isFull) return;
    const repeated = unclosed.removeRepeated();
    if (repeated === undefined) this.giveUp();
    else this.abandon(repeated, this.at);
  }

  private takeEndTag(tag: Tag): void {
    const start = this.unclosed.close(tag, this.dropped + this.at) ?? this.addLostStart(tag);
    const isLeaf = start === this.latest;
    this.take(tag.raw.length, (mender) => mender.end(start, tag.raw));
    const gap =
      isLeaf && this.unclosed.count === 0 ? matchAt(NEXT_SIBLING, this.backlog.text, this.at) : null;
    if (gap !== null) this.sibling = this.at + gap[0].length;
  }

  private addLostStart({ name, escaped }: Tag): Tag {
    const { backlog, headless } = this;
    this.search.outcome.broken = true;
    if (headless !== undefined && headless.find === backlog.last && this.at - backlog.free <= BEHIND) {
      // In `name="pin">7351</p>` the attributes are this element's.
      const start: Tag = { ...headless.tag, kind: 'start', name };
      headless.find.hand = (mender) => mender.start(start);
      return start;
    }
    const start: Tag = { kind: 'start', raw: '', name, escaped, values: [] };
    backlog.addLostStart(start, this.at);
    return start;
  }

  private takeHeadless(): void {
    const { backlog, at } = this;
    if (this.shaping !== undefined) return;
    const before = backlog.text.slice(Math.max(backlog.free, this.headlessFrom, at - BEHIND / 2), at + 1);
    this.headlessFrom = at;
    const tag = readHeadless(before.slice(before.lastIndexOf('\n') + 1));
    if (tag === undefined) return;
    backlog.add(++this.at - tag.raw.length, tag.raw.length, (mender) => mender.start(tag));
    if (!tag.raw.endsWith('/>')) this.headless = { tag, find: backlog.last! };
  }

  private take(length: number, hand: Find['hand']): void {
    this.backlog.add(this.at, length, hand);
    this.at += length;
  }

  private passLines(to: number): void {
    const { line, unclosed, backlog } = this;
    while (unclosed.count > 0 && line.searched < to) {
      const found = backlog.text.slice(line.searched, to).indexOf('\n');
      if (found < 0) line.searched = to;
      else this.endLine(line.searched + found + 1);
    }
  }

  private endLine(to: number): void {
    const { line, backlog } = this;
    const { text } = backlog;
    const length = to - line.from;
    const head =
      length > LONGEST_MESSAGE - AHEAD ? '' : text.slice(line.from, Math.min(to, line.from + GLIMPSE));
    const due = this.unclosed.passLine(head, to < this.sureEnd ? 0 : length);
    line.from = line.searched = to;
    if (due !== undefined) this.abandon(due, Math.max(backlog.free, beforeLineEnd(text, to)));
  }

  private abandon(tags: ReadonlySet<Tag>, at: number): void {
    this.search.outcome.broken ||= [...tags].some(({ doubted }) => doubted !== true);
    this.backlog.add(at, 0, (mender) => mender.abandon(tags));
  }

  /** What is open can no longer be followed, so nothing is shown for as long as it could hide. */
  private giveUp(): void {
    this.search.outcome.truncated = true;
    this.abandon(this.unclosed.removeAll(), this.at);
    this.take(0, (mender) => mender.placeholder(TOO_LARGE));
    this.omitsUpTo = this.at + LONGEST_MESSAGE;
  }

  private omit(least: number, limit: number): void {
    const { text } = this.backlog;
    const found = text.indexOf('\n', Math.max(least, this.at));
    if (found >= 0 && found < limit) this.omitsUpTo = undefined;
    this.take((this.omitsUpTo === undefined ? found : limit) - this.at, () => {});
  }
}

/** Whether the end tag of a start tag without attributes is near. */
function closesSoon(start: ByteText, ahead: ByteText): boolean {
  return ahead.slice(0, BEHIND / 8).includes(`/${start.slice(1)}`);
}
