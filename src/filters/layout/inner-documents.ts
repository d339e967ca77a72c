import { dropToken, setValue, type Token } from '../../reader/wall.js';
import { EventType, isText } from '../../xml/event-type.js';
import { trimBlanks } from '../../xml/lexical.js';

/** The text of an element without children, which may be a document. */
interface LeafValue {
  /** Where its first event is, in the bytes that the layout has counted. */
  readonly first: number;
  text: string;
  cdata: boolean;
}

/** For `indent({ innerXml: true })`. It gathers values as they go into the layout, and replaces them as they come out. */
export class InnerDocuments {
  private value: LeafValue | undefined = undefined;
  private readonly waiting = new Map<number, LeafValue>();
  private replacing: boolean = false;

  constructor(private readonly indent: (xml: string, depth: number) => string | undefined) {}

  get gathers(): boolean {
    return this.value !== undefined;
  }

  /** Call after a start tag, which ends at this place. */
  begin(first: number): void {
    this.value = { first, text: '', cdata: false };
  }

  /** Takes the next event that goes in. The events before `placed` have come out, and it is too late for those. */
  gather(token: Token, placed: number, longest: number): void {
    const value = this.value!;
    if (isText(token.type) && value.text.length <= longest) {
      value.text += token.value();
      value.cdata ||= token.type === EventType.CDATA;
      return;
    }
    const whole = token.type === EventType.END_ELEMENT && placed <= value.first;
    if (whole && trimBlanks(value.text).startsWith('<')) this.waiting.set(value.first, value);
    this.value = undefined;
  }

  /** Takes the event that comes out at this place. `depth` is that of its element, or -1 if that has to stay as it is. */
  replace(token: Token, place: number, depth: number): void {
    const value = this.waiting.get(place);
    this.replacing &&= token.type !== EventType.END_ELEMENT;
    if (value === undefined) return this.replacing ? dropToken(token) : undefined;
    this.waiting.delete(place);
    const text = depth < 0 ? undefined : this.indent(trimBlanks(value.text), depth);
    if (text !== undefined) setValue(token, text, value.cdata ? EventType.CDATA : EventType.CHARACTERS);
    this.replacing = text !== undefined;
  }
}
