import {
  Backlog,
  type Element,
  type Settings,
  spanOf,
  type Token,
  TreeBuilder,
  type TreeSource,
  type XMLElement,
} from '../../reader/wall.js';
import { type ErrorCode, XMLStreamError } from '../../xml/errors.js';
import { EventType, isAside } from '../../xml/event-type.js';
import type { Match, WholeElement } from './changes.js';

/** Past this many, each event also counts for the memory that holding it takes, which for `<a/>` is far above its size. */
const FREE_EVENTS = 65536;
const EVENT_MEMORY = 128;

type TakeEvent = (
  token: Token,
  depth: number,
  match: Match | undefined,
  whole: WholeElement | undefined,
) => void;

/** How much has been gathered up to some event. */
interface HeldSoFar {
  readonly text: number;
  /** How much of the text is no CDATA. */
  readonly plain: number;
  /** How many references to unread entities it has. */
  readonly unread: number;
}

/** A start tag that matches: how many events and elements were held before it, and the text at its two tags. */
interface Matched {
  readonly match: Match;
  readonly depth: number;
  readonly event: number;
  readonly element: number;
  readonly start: HeldSoFar;
  end: HeldSoFar | undefined;
}

/**
 * Holds an element that matches up to its end tag, with the matches inside it. They all share one text or one tree,
 * so that nested matches are not gathered again. During `replay` it stands for the match at hand.
 */
export class HeldElement implements WholeElement {
  private readonly tokens = new Backlog();
  private events: number = 0;
  private matches: Matched[] = [];
  private readonly open: Matched[] = [];
  private current: Matched | undefined = undefined;
  private size: number = 0;
  private elements: number = 0;
  private gathered: string = '';
  private plain: number = 0;
  private unread: string[] | undefined = undefined;
  private builder: TreeBuilder | undefined = undefined;
  /** What the builder takes for a cursor. */
  private source: (TreeSource & { token: Token }) | undefined = undefined;
  private inOrder: Element[] | undefined = undefined;

  constructor(
    private readonly buildsTree: boolean,
    private readonly settings: Settings,
  ) {}

  isHolding(): boolean {
    return this.open.length > 0;
  }

  /** Returns whether the event ends the element that was held first. */
  add(token: Token, depth: number, match: Match | undefined): boolean {
    const { tokens, open } = this;
    const { type } = token;
    if (match !== undefined) {
      const start = this.soFar();
      const matched = { match, depth, event: this.events, element: this.elements, start, end: undefined };
      this.matches.push(matched);
      open.push(matched);
    }
    tokens.push(spanOf(token));
    if (type === EventType.START_ELEMENT) this.elements++;
    if (type !== EventType.END_ELEMENT) this.size += Math.max(token.size(), 1);
    if (++this.events > FREE_EVENTS) this.size += EVENT_MEMORY;
    if (this.size > this.settings.limits.maxTextLength) throw this.tooLong();
    if (this.buildsTree) this.build(token);
    else if (type > EventType.END_ELEMENT && !isAside(type)) this.gather(token);
    if (type === EventType.END_ELEMENT && open[open.length - 1].depth === depth)
      open.pop()!.end = this.soFar();
    return open.length === 0;
  }

  /** Hands on the events, and is then ready for another element. */
  replay(take: TakeEvent): void {
    const { tokens, matches } = this;
    let depth = matches[0].depth - 1;
    let event = 0;
    let next = 0;
    tokens.drain((token) => {
      if (token.type === EventType.START_ELEMENT) depth++;
      this.current = next < matches.length && matches[next].event === event ? matches[next++] : undefined;
      take(token, depth, this.current?.match, this);
      if (token.type === EventType.END_ELEMENT) depth--;
      event++;
    });
    this.matches = [];
    this.events = this.size = this.elements = this.plain = 0;
    this.gathered = '';
    this.unread = this.builder = this.source = this.inOrder = undefined;
  }

  text(): string {
    const { start, end } = this.current!;
    return this.gathered.slice(start.text, end!.text);
  }

  isCData(): boolean {
    const { start, end } = this.current!;
    return end!.text > start.text && end!.plain === start.plain;
  }

  entities(): ReadonlySet<string> | undefined {
    const { start, end } = this.current!;
    return end!.unread === start.unread ? undefined : new Set(this.unread!.slice(start.unread, end!.unread));
  }

  tree(): XMLElement {
    const root = this.builder!.result();
    const { element } = this.current!;
    return element === 0 ? root : (this.inOrder ??= inDocumentOrder(root))[element];
  }

  private soFar(): HeldSoFar {
    return { text: this.gathered.length, plain: this.plain, unread: this.unread?.length ?? 0 };
  }

  private gather(token: Token): void {
    const unread = token.isUnreadEntity();
    const text = unread ? token.content() : token.rareValue();
    if (unread) (this.unread ??= []).push(token.name().text);
    if (token.type !== EventType.CDATA) this.plain += text.length;
    this.gathered += text;
  }

  private build(token: Token): void {
    if (this.source === undefined) {
      const fault = (code: ErrorCode): XMLStreamError => this.tooLong(code);
      this.source = { token, settings: this.settings, fail: (error) => error, fault };
      this.builder = new TreeBuilder(this.source);
    } else {
      this.source.token = token;
      this.builder!.add();
    }
  }

  private tooLong(code: ErrorCode = 'text-limit'): XMLStreamError {
    const reason = 'The element is longer than limits.maxTextLength, and the edit needs it whole';
    const first = this.tokens.at(0)!;
    const error = new XMLStreamError(code, reason, first.tokenAt(first.from).location());
    this.tokens.clear();
    return error;
  }
}

function inDocumentOrder(root: Element): Element[] {
  const elements: Element[] = [];
  for (const left = [root]; left.length > 0;) {
    const element = left.pop()!;
    elements.push(element);
    for (const child of element.children.toReversed()) left.push(child);
  }
  return elements;
}
