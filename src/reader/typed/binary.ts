// An element's base64 content, decoded piece by piece.
import { Base64Decoder, type Base64Variant } from '../../xml/base64.js';
import { isBytes, NO_BYTES } from '../../xml/bytes.js';
import { type Location, XMLStreamError } from '../../xml/errors.js';
import { EventType, isText } from '../../xml/event-type.js';
import { invalidValue } from '../../xml/lexical.js';
import { TapeCursor } from '../cursor/tape-cursor.js';

/** This many characters are decoded at a time, however long the text event is. */
const STEP = 65536;

const payloads = new WeakMap<TapeCursor, Payload>();

export function readBinary(cursor: TapeCursor, target: Uint8Array, variant: Base64Variant): number {
  if (!isBytes(target) || target.length === 0)
    throw new XMLStreamError('invalid-argument', 'readElementAsBinary() needs a Uint8Array with room in it');
  let payload = payloads.get(cursor);
  if (cursor.token.type === EventType.START_ELEMENT)
    payloads.set(cursor, (payload = new Payload(cursor, variant)));
  else if (payload === undefined || cursor.eventDepth() !== payload.depth)
    throw cursor.wrongState('readElementAsBinary', 'START_ELEMENT');
  let count = -1;
  try {
    return (count = payload.read(target));
  } finally {
    if (count === -1) payloads.delete(cursor);
  }
}

class Payload {
  readonly depth: number;
  private readonly start: Location;
  private readonly decoder: Base64Decoder;
  /** What is not decoded yet, and what is decoded and not given yet. */
  private text: string = '';
  private bytes: Uint8Array = NO_BYTES;
  private ended: boolean = false;

  constructor(
    private readonly cursor: TapeCursor,
    variant: Base64Variant,
  ) {
    this.depth = cursor.eventDepth();
    this.start = cursor.location();
    this.decoder = new Base64Decoder(variant);
  }

  read(target: Uint8Array): number {
    let count = 0;
    while (count < target.length) {
      if (this.bytes.length > 0) {
        const part = this.bytes.subarray(0, target.length - count);
        target.set(part, count);
        count += part.length;
        this.bytes = this.bytes.subarray(part.length);
      } else if (this.text !== '') {
        this.bytes = this.decoder.decode(this.text.slice(0, STEP)) ?? this.refuse();
        this.text = this.text.slice(STEP);
      } else if (this.ended || !this.advance()) break;
    }
    return count === 0 && this.ended ? -1 : count;
  }

  /** Returns false if the input has run dry. */
  private advance(): boolean {
    const { cursor } = this;
    const type = cursor.next();
    if (type === EventType.START_ELEMENT)
      throw cursor.fault('unexpected-event', 'Only base64 was expected, but the element has a child element');
    if (type === EventType.END_ELEMENT) this.ended = this.decoder.isComplete() || this.refuse();
    else if (isText(type) || type === EventType.ENTITY_REFERENCE) this.text = cursor.token.content();
    return type !== EventType.INCOMPLETE;
  }

  private refuse(): never {
    const { code, reason } = invalidValue('base64 text');
    throw new XMLStreamError(code, reason, this.start);
  }
}
