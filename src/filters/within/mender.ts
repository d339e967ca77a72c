// Makes well-formed XML of tags that come in any order with any text between them, and runs the filter on that.
// The end tags and start tags that it adds are not written.
import { openCursor } from '../../reader/wall.js';
import { Driver } from '../driver.js';
import { FILTER_FAILED, LONGEST_MESSAGE, MALFORMED, MOST_OPEN, TOO_LARGE } from './bounds.js';
import type { ByteText, TextCleaner } from './byte-text.js';
import type { TextSearch } from './search.js';
import { asMarkup, asText } from './stand-ins.js';
import { type Marked, Shows, TagMarks } from './tag-marks.js';
import type { Tag } from './tags.js';

/** An element with only text in it. */
interface Leaf {
  readonly tag: Tag;
  content: string;
}

interface OpenElement {
  readonly tag: Tag;
  /** The sibling before it, which may be the key that says that it is a secret. */
  readonly before: Leaf | undefined;
  marked: Marked | undefined;
  /** Whether it has ended, and is open only for the sake of what is open in it. */
  ended: boolean;
}

/** One run of the filter. */
interface Feeding {
  /** Undefined once the filter has failed or stopped. Nothing more of the run is written then. */
  driver: Driver | undefined;
  readonly marks: TagMarks;
  input: string;
  /** With `xmlOnly`, the output for as long as it has only bare start tags, which need not be XML. */
  doubtful: ByteText | undefined;
}

const BLANK: Leaf = { tag: { kind: 'start', raw: '', name: '_', escaped: false, values: [] }, content: '' };
const FEED_LENGTH = 1 << 14;
const LONGEST_KEY = 512;
/** An end tag reopens at most this many elements that were open in its own. */
const MOST_REOPENED = 32;

export class Mender {
  private open: OpenElement[] = [];
  private run: Feeding | undefined = undefined;
  /** The innermost element while it has had no child, and the leaf that has just ended. */
  private leaf: Leaf | undefined = undefined;
  private previous: Leaf | undefined = undefined;
  /** With `xmlOnly`, content since the last start tag. It is XML only if that element's end tag follows. */
  private unsure: string = '';
  private starts: number = 0;
  private shaper: TextCleaner | undefined = undefined;

  /** `openShaper` gives what applies the caps and the layout to the whole elements in mended output. */
  constructor(
    private readonly search: TextSearch,
    private readonly xmlOnly: boolean,
    private readonly output: (text: ByteText) => void,
    private readonly openShaper: () => TextCleaner | undefined,
  ) {}

  text(text: ByteText): void {
    if (this.open.length > 0) this.content(asText(text));
    else if (!this.xmlOnly) this.writePast(text);
  }

  /** A comment, or CDATA. */
  section(text: ByteText): void {
    this.content(asMarkup(text));
  }

  /** Takes the filter's output for a whole message. Unless it `standsAlone`, it may be the child of an open element. */
  message(filtered: ByteText, standsAlone: boolean): void {
    this.leaf = this.previous = undefined;
    if (this.open.length > 0 && !standsAlone) return this.feed(asMarkup(filtered));
    // A tag makes the filter write the text that it holds.
    if (this.open.length > 0) this.remind(BLANK, this.resume());
    else this.suspend();
    this.writePast(this.xmlOnly ? `${filtered}\n` : filtered);
  }

  /** Writes this as it is, outside all elements. */
  placeholder(text: ByteText): void {
    this.suspend();
    this.writePast(this.xmlOnly ? `${text}\n` : text);
  }

  start(tag: Tag): void {
    if (++this.starts % MOST_OPEN === 0) this.dropEnded();
    const run = this.resume();
    const isText = tag.escaped && this.open.some((outer) => !outer.tag.escaped);
    const { xml, marked } = run.marks.mark(
      tag,
      tag.doubted ? Shows.NoTags : isText ? Shows.UnlessMasked : Shows.All,
    );
    const empty = tag.kind === 'empty';
    if (!empty) this.open.push({ tag, before: this.previous, marked, ended: false });
    if (empty || tag.values.some(({ name }) => name !== undefined)) this.confirm(run);
    this.leaf = empty ? undefined : { tag, content: '' };
    this.previous = undefined;
    this.unsure = '';
    this.feed(xml + (empty ? '/>' : '>'));
  }

  /** Ends the element of this start tag, and no other: those in it may be another message's. */
  end(tag: Tag, raw: ByteText): void {
    const run = this.resume();
    const { open, leaf } = this;
    const index = open.findLastIndex((element) => element.tag === tag);
    this.confirm(run);
    if (leaf?.tag === tag && tag.raw !== '') this.feed(this.unsure);
    open[index].ended = true;
    if (open.length - index > MOST_REOPENED) return this.text(raw);
    open[index].marked!.end = raw;
    const [element, ...inner] = open.splice(index);
    for (const each of [element, ...inner].reverse()) this.feed(`</${each.tag.name}>`);
    // What is open in it may need it for its path, unless that stood outside it too, as a line's prefix does.
    const needed = inner.some((each) => !each.ended && !open.some(({ tag }) => tag.raw === each.tag.raw));
    for (const each of withoutEnded(needed ? [element, ...inner] : inner)) this.reopen(each, run, open);
    this.previous = leaf?.tag === tag && leaf.content.length <= LONGEST_KEY ? leaf : undefined;
    this.leaf = undefined;
    while (open.at(-1)?.ended === true) this.feed(`</${open.pop()!.tag.name}>`);
    // A run that has failed is over once nothing is open, and that must not depend on when it is fed.
    if (this.open.length === 0) this.flush();
    if (this.open.length === 0 && run.driver === undefined) this.suspend();
  }

  /** Ends elements whose end tags have not come. */
  abandon(tags: ReadonlySet<Tag>): void {
    this.suspend();
    this.open = withoutEnded(this.open.filter(({ tag }) => !tags.has(tag)));
    this.leaf = this.previous = undefined;
  }

  /** Writes all that the filter holds, and then this line end. */
  pause(lineEnd: ByteText): void {
    this.suspend();
    if (this.xmlOnly) this.leaf = undefined;
    else this.output(lineEnd);
  }

  /** Ends the run. The open elements are reopened when there is more. */
  private suspend(): void {
    const { run } = this;
    if (run === undefined) return;
    for (const { tag } of this.open.toReversed()) this.feed(`</${tag.name}>`);
    this.flush();
    this.guard(run, (driver) => driver.end());
    this.run = undefined;
    this.shaper?.end();
    if (this.xmlOnly && run.doubtful === undefined) this.output('\n');
  }

  /** Writes text outside all elements. */
  private writePast(text: ByteText): void {
    if (this.run !== undefined) {
      this.flush();
      this.shaper?.end();
    }
    this.output(text);
  }

  private content(xml: string): void {
    const { leaf } = this;
    if (leaf !== undefined && leaf.content.length <= LONGEST_KEY) leaf.content += xml;
    if (!this.xmlOnly) this.feed(xml);
    else if (leaf !== undefined && this.unsure !== TOO_LARGE)
      this.unsure = this.unsure.length + xml.length > LONGEST_MESSAGE ? TOO_LARGE : this.unsure + xml;
  }

  /** Elements that have ended must not pile up under one that has not. */
  private dropEnded(): void {
    const ended = this.open.filter((element) => element.ended);
    if (ended.length > MOST_OPEN) this.abandon(new Set(ended.map(({ tag }) => tag)));
  }

  private resume(): Feeding {
    if (this.run !== undefined) return this.run;
    const { search, open } = this;
    const marks = new TagMarks(this.xmlOnly);
    const run: Feeding = { driver: undefined, marks, input: '', doubtful: this.xmlOnly ? '' : undefined };
    const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
    const drain = (bytes: Uint8Array): void =>
      this.write(run, marks.restore(decoder.decode(bytes, { stream: true })));
    this.run = run;
    try {
      this.shaper ??= this.openShaper();
      marks.vouches = search.forBroken.hasExceptions;
      run.driver = new Driver(search.forBroken.hiding, openCursor(search.mended), drain);
    } catch (error) {
      this.fail(run, error, false);
    }
    this.open = [];
    for (const element of open) this.reopen(element, run, this.open);
    this.remind(this.previous, run);
    return run;
  }

  private reopen(element: OpenElement, run: Feeding, open: OpenElement[]): void {
    this.remind(element.before, run);
    const { xml, marked } = run.marks.mark(element.tag, element.tag.doubted ? Shows.NoTags : Shows.Content);
    element.marked = marked;
    open.push(element);
    this.feed(`${xml}>`);
  }

  private remind(leaf: Leaf | undefined, { marks }: Feeding): void {
    if (leaf !== undefined)
      this.feed(`${marks.mark(leaf.tag, Shows.Nothing).xml}>${leaf.content}</${leaf.tag.name}>`);
  }

  private feed(xml: string): void {
    const run = this.resume();
    if ((run.input += xml).length >= FEED_LENGTH) this.flush();
  }

  private flush(): void {
    const run = this.run!;
    const { input } = run;
    run.input = '';
    if (input !== '') this.guard(run, (driver) => driver.feed(input));
  }

  private guard(run: Feeding, work: (driver: Driver) => void): void {
    const { driver } = run;
    if (driver === undefined) return;
    try {
      work(driver);
      if (driver.done) run.driver = undefined;
    } catch (error) {
      this.fail(run, error, driver.failedOn(error));
    }
  }

  private fail(run: Feeding, error: unknown, malformed: boolean): void {
    run.driver = undefined;
    if (!malformed) this.search.outcome.failure ??= { error };
    this.confirm(run);
    this.write(run, malformed ? MALFORMED : FILTER_FAILED);
  }

  private confirm(run: Feeding): void {
    const { doubtful } = run;
    run.doubtful = undefined;
    if (doubtful !== undefined) this.write(run, doubtful);
  }

  private write(run: Feeding, text: ByteText): void {
    if (run.doubtful !== undefined) run.doubtful += text;
    else if (this.shaper === undefined) this.output(text);
    else this.shaper.write(text);
  }
}

/** The elements without those at the end that have ended. */
function withoutEnded(elements: OpenElement[]): OpenElement[] {
  return elements.slice(0, elements.findLastIndex(({ ended }) => !ended) + 1);
}
