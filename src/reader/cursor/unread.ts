// The input that lies after a cursor's event, for `restart` and `takeUnread`. The scanner runs ahead of the cursor,
// so it may have seen some of that, and has to forget it.
import { NO_BYTES, view } from '../../xml/bytes.js';
import type { ErrorCode, XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { OpenElements } from '../check/open-elements.js';
import type { Input } from '../input/input.js';
import type { Segment } from '../input/segment.js';
import { NO_DOCUMENT } from '../tape/document-info.js';
import { Field, Flag } from '../tape/layout.js';
import { TapeSpan } from '../tape/tape-span.js';
import { TapeToken } from '../tape/tape-token.js';
import { NO_TAPE } from '../tape/tape.js';
import type { TokenSource } from '../tape/token-source.js';

export type RewindingCall = 'restart' | 'takeUnread';

export interface Rewound {
  readonly unread: Uint8Array;
  /** Whether the current event is the start of `<a/>`, whose end has no bytes of its own and is still to come. */
  readonly endFollows: boolean;
}

/** Takes a cursor's source back to the end of its current event. The cursor keeps it until the next span. */
export class Rewinder {
  /** Whether the next span begins a new document, whatever is open. */
  private restarted: boolean = false;
  /** Whether the input has been replaced since the current event was read. */
  private rewound: boolean = false;

  constructor(
    private readonly source: TokenSource,
    private readonly token: TapeToken,
    private readonly elements: OpenElements,
    private readonly cursor: { fault(code: ErrorCode, reason: string): XMLStreamError },
  ) {}

  get restarts(): boolean {
    return this.restarted;
  }

  /**
   * Gives the bytes after the event, which stay fed after a restart. `ahead` is a span that has been fetched but not
   * begun. A cursor is `busy` if it is finished or in a callback.
   */
  rewind(call: RewindingCall, ahead: TapeSpan | undefined, busy: boolean, hasRoot: boolean): Rewound {
    const { source, token, elements } = this;
    const { input } = source;
    const restart = call === 'restart';
    if (!restart && input?.encoding?.createDecoder !== undefined)
      throw this.refusal(call, 'needs input in UTF-8, since other input is not kept as it came');
    if (input === undefined || busy || token.has(Flag.Continued))
      throw this.refusal(call, 'needs a fed reader that is not finished, nor in the middle of a text');
    const [segment, start] = this.startOfUnread(input, ahead);
    const unread =
      start < 0 ? undefined : bytesFrom(start, [segment, ahead?.tape.segment ?? segment, input.segment]);
    if (unread === undefined)
      throw this.refusal(call, 'has to come before hasNext() has read on into a long text');

    const endFollows = !restart && token.type === EventType.START_ELEMENT && token.has(Flag.Empty);
    const rest = { origin: segment.locate(start), bytes: restart ? unread : NO_BYTES };
    this.restarted ||= restart;
    this.rewound = true;
    const document = this.restarted || token.document === NO_DOCUMENT ? undefined : token.document;
    source.rewind!(rest, document, elements.depth - (endFollows ? 1 : 0), hasRoot);
    return { unread, endFollows };
  }

  private startOfUnread(input: Input, ahead: TapeSpan | undefined): [Segment, number] {
    const { token } = this;
    if (token.tape !== NO_TAPE && !this.rewound) return [token.segment, token.end];
    if (ahead === undefined || ahead.to === ahead.from) return [input.segment, input.position];
    return [ahead.tape.segment, ahead.tape.records[ahead.from + Field.Start]];
  }

  private refusal(call: RewindingCall, reason: string): XMLStreamError {
    return this.cursor.fault('wrong-state', `${call}() ${reason}`);
  }
}

/**
 * A copy of the input from `start` of the first segment on. The segments are in order, and may overlap. Undefined if
 * they leave a gap.
 */
function bytesFrom(start: number, segments: readonly Segment[]): Uint8Array | undefined {
  const first = segments[0].base + start;
  const last = segments[segments.length - 1];
  const all = new Uint8Array(last.base + last.length - first);
  let filled = 0;
  for (const { bytes, base, length } of segments) {
    const from = first + filled - base;
    if (from < 0) return undefined;
    if (from >= length) continue;
    all.set(view(bytes, from, length), filled);
    filled += length - from;
  }
  return all;
}
