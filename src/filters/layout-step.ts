import { type Layout, lineStart } from '../output/indenter.js';
import type { Automaton } from '../paths/automaton.js';
import type { Matcher } from '../paths/matcher.js';
import {
  bytesToString,
  cursorOver,
  type Cursor,
  Flag,
  type LaidOut,
  type LayoutTarget,
  LOOK_AHEAD,
  LookAhead,
  Placing,
  madeVerbatim,
  madeToken,
  resolveSettings,
  type Token,
} from '../reader/wall.js';
import { filterOutput, Markup } from '../writer/wall.js';
import { stringToUtf8 } from '../xml/bytes.js';
import { XMLStreamError } from '../xml/errors.js';
import { EventType, isText } from '../xml/event-type.js';
import { trimBlanks } from '../xml/lexical.js';
import { deciding, matcherAt } from './pipeline/deciding.js';
import {
  Pass,
  PassPlan,
  type Receiver,
  type Step,
  type StepPlan,
  type StrideReceiver,
} from './pipeline/pass.js';

export interface Style {
  /** Undefined for no line breaks at all. */
  readonly layout: Layout | undefined;
  /** How many more levels of inner XML are indented. */
  readonly innerLevels: number;
  /** The depth that inner XML stands at in the outer document. */
  readonly baseDepth: number;
}

/** The text of an element without children, which may be a document to indent. */
interface Value {
  /** Where its first event is, as `LookAhead` counts. */
  readonly first: number;
  text: string;
  cdata: boolean;
}

/** Goes into the look-ahead after the start tag of prose, which then counts as mixed content. It is never written. */
const PROSE_MARK = /* @__PURE__ */ madeToken(EventType.ENTITY_REFERENCE, '');

const isProseMark = (token: Token): boolean =>
  token.type === EventType.ENTITY_REFERENCE && token.hasNewValue();

/** `prose` matches the elements that are left alone. */
export function layoutPlan(style: Style, prose?: Automaton<unknown>): StepPlan {
  const lines = new LineStarts(style);
  return {
    interest: {},
    takesStrides: true,
    start(next, place) {
      const { cursor } = place;
      const matcher = prose && matcherAt(prose, place);
      if (cursor.depth > 0) matcher?.startInside(cursor, () => undefined);
      const step = new LayoutStep(style, lines, cursor.settings.mode === 'fragment', matcher, next);
      return matcher === undefined ? step : deciding(matcher, place, () => step);
    },
  };
}

/** What starts a line of each level, made once for a filter. */
class LineStarts {
  private readonly tokens: Token[] = [];
  private readonly encoded: Uint8Array[] = [];

  constructor(private readonly style: Style) {}

  readonly bytes = (level: number): Uint8Array =>
    (this.encoded[level] ??= new Uint8Array(stringToUtf8(this.text(level))));

  token(level: number, outside: boolean): Token {
    if (outside) return madeVerbatim(EventType.SPACE, this.text(level));
    return (this.tokens[level] ??= madeVerbatim(EventType.CHARACTERS, this.text(level)));
  }

  private text(level: number): string {
    return lineStart(this.style.layout!, this.style.baseDepth + level);
  }
}

/** Drops the blanks between tags, and for `indent` writes its own. */
class LayoutStep implements Step, StrideReceiver, LayoutTarget {
  readonly strides: StrideReceiver = this;
  private readonly ahead: LookAhead;
  private begun: boolean = false;
  /** For inner XML: the value that is going in, those that wait to come out, and whether one is being replaced. */
  private value: Value | undefined = undefined;
  private readonly values: Map<number, Value> | undefined;
  private replacing: boolean = false;

  constructor(
    private readonly style: Style,
    private readonly lines: LineStarts,
    private readonly fragment: boolean,
    private readonly prose: Matcher<unknown> | undefined,
    private readonly next: Receiver,
  ) {
    this.ahead = new LookAhead(style.layout !== undefined, this);
    this.values = style.innerLevels > 0 ? new Map() : undefined;
  }

  take(token: Token): void {
    const { ahead } = this;
    const { type } = token;
    const opensProse = this.prose !== undefined && follow(this.prose, token);
    if (type === EventType.END_ELEMENT && ahead.depth === 0) {
      // The filter was started inside this element.
      ahead.emitAll();
      return this.next.take(token);
    }
    const outside = ahead.depth === 0 && !this.fragment;
    if (outside && type !== EventType.START_ELEMENT && ahead.added === ahead.emitted)
      return ahead.passOutside(token);
    // An earlier step has left nothing of this text.
    if (type === EventType.CHARACTERS && token.size() === 0) return;
    if (this.values !== undefined) this.gather(token, this.values);
    else if (ahead.joinStride(token)) return;
    ahead.add(token);
    if (opensProse) ahead.add(PROSE_MARK);
    else if (this.values !== undefined && type === EventType.START_ELEMENT)
      this.value = { first: ahead.added, text: '', cdata: false };
    const edge = type === EventType.START_DOCUMENT || type === EventType.END_DOCUMENT;
    if (edge || (ahead.depth === 0 && !this.fragment)) ahead.emitAll();
  }

  reach(): number {
    return 0;
  }

  flush(): void {
    this.ahead.emitAll();
  }

  strideFloor(cursor: Cursor): number {
    const { depth } = this.ahead;
    const needsEachEvent = this.values !== undefined || this.prose !== undefined;
    return depth === 0 || needsEachEvent ? -1 : Math.max(0, cursor.depth - depth + 1);
  }

  copyStride(first: Token): void {
    this.ahead.addStride(first);
  }

  emit(token: Token, placing: number, depth: number, free: boolean): void {
    const { type } = token;
    if (
      placing === Placing.Drop ||
      isProseMark(token) ||
      (this.values !== undefined && this.replaces(type, depth, free, this.values))
    )
      return;
    const unwritten =
      type === EventType.END_DOCUMENT ||
      (type === EventType.START_DOCUMENT && token.document.version === undefined);
    if (placing >= 0 && !unwritten) {
      if (this.begun) this.next.take(this.lines.token(placing, depth === 0 && !this.fragment));
      this.begun = true;
    }
    // Line ends in an entity's value could not be written on one line.
    this.next.take(type === EventType.DTD && this.style.layout === undefined ? token.withValue('') : token);
  }

  mayClose(token: Token): number {
    return this.next.sink?.mayClose(token) ?? -1;
  }

  emitRanges(laidOut: LaidOut): void {
    this.next.sink!.takeLaidOut(laidOut, this.lines.bytes);
  }

  private gather(token: Token, values: Map<number, Value>): void {
    const { value } = this;
    if (value === undefined) return;
    if (isText(token.type) && value.text.length <= LOOK_AHEAD) {
      value.text += token.value();
      value.cdata ||= token.type === EventType.CDATA;
      return;
    }
    const whole = token.type === EventType.END_ELEMENT && this.ahead.emitted <= value.first;
    if (whole && trimBlanks(value.text).startsWith('<')) values.set(value.first, value);
    this.value = undefined;
  }

  /** Whether the event belongs to a value that is written anew, indented. */
  private replaces(type: EventType, depth: number, free: boolean, values: Map<number, Value>): boolean {
    const value = values.size === 0 ? undefined : values.get(this.ahead.emitted);
    if (value === undefined) return (this.replacing &&= type !== EventType.END_ELEMENT);
    values.delete(value.first);
    const text = free ? indentValue(trimBlanks(value.text), this.style, depth) : undefined;
    if (text !== undefined)
      this.next.take(madeToken(value.cdata ? EventType.CDATA : EventType.CHARACTERS, text));
    return (this.replacing = text !== undefined);
  }
}

/** Shows the matcher an event, and returns whether that starts an element which matches and can have content. */
function follow(matcher: Matcher<unknown>, token: Token): boolean {
  if (token.type === EventType.START_ELEMENT)
    return matcher.enter(token).length > 0 && !token.has(Flag.Empty);
  if (token.type === EventType.END_ELEMENT) matcher.leave();
  else matcher.content(token);
  return false;
}

/** Undefined if it only looks like XML. */
function indentValue(
  xml: string,
  { layout, innerLevels, baseDepth }: Style,
  depth: number,
): string | undefined {
  const style = {
    layout: { ...layout!, newline: '\n' },
    innerLevels: innerLevels - 1,
    baseDepth: baseDepth + depth,
  };
  const settings = resolveSettings({ namespaces: false, replaceEntities: false });
  const markup = new Markup(filterOutput('document', true), undefined);
  try {
    new Pass(new PassPlan([layoutPlan(style)]), cursorOver(xml, settings), markup).step();
  } catch (error) {
    if (error instanceof XMLStreamError) return undefined;
    throw error;
  }
  return markup.output.take((bytes) => bytesToString(bytes, settings));
}
