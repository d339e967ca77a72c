import { asChunk, concatenate, copyBytes, NO_BYTES, view } from '../../xml/bytes.js';
import { type Location, XMLStreamError } from '../../xml/errors.js';
import { showLabel } from '../../xml/show-label.js';
import { sizes } from '../../xml/sizes.js';
import { takeMemory } from '../../xml/spare-memory.js';
import { isHighSurrogate } from '../../xml/utf8.js';
import { type Decoder, encodeString } from '../encoding/decoders.js';
import { type Encoding, findEncoding, UTF_8 } from '../encoding/encodings.js';
import { sniff } from '../encoding/sniff.js';
import type { Kernel } from '../kernel/kernel.js';
import { encodeInStretches, isWorthEncoding } from '../kernel/strings.js';
import type { Settings } from '../settings/options.js';
import { type Anchor, type Counting, FIRST_LOCATION, NO_SEGMENT, Segment } from './segment.js';
import { tolerate } from '../settings/tolerances.js';

/** Positions on a tape are 32-bit integers. */
const MAX_SEGMENT_LENGTH = 2 ** 30 - 1;
const MIN_SEGMENT_LENGTH = 256;

/** What settled the encoding, if anything has. */
type Evidence = 'string' | 'mark' | 'option' | 'first bytes' | 'declaration' | 'EBCDIC' | undefined;

/** Turns chunks in any encoding into one run of UTF-8, of which it keeps what is not scanned yet. */
export class Input implements Counting {
  segment: Segment = NO_SEGMENT;
  /** The first byte of the segment that is not scanned yet. */
  position: number = 0;
  ended: boolean = false;
  /** Whether markup is known to come next, so that a text at the end of the input is whole. */
  textEnds: boolean = false;
  encoding: Encoding | undefined = undefined;
  evidence: Evidence = undefined;
  /** Whether it began with a byte order mark, and its first document's XML declaration, or ''. */
  marked: boolean = false;
  declaration: string | undefined = undefined;
  xml11: boolean = false;
  /** Whether what is left is known to be an unfinished token. */
  starved: boolean = false;
  /** How far the scanner may run ahead of the cursor. */
  batchLength: number = sizes.window;
  /** From this depth on the cursor is skipping, and wants no text whole. */
  skipDepth: number = MAX_SEGMENT_LENGTH;
  private decoder: Decoder | undefined = undefined;
  /** The first bytes, until there are enough to tell the encoding; then undefined. */
  private head: Uint8Array | undefined = NO_BYTES;
  /** Half of a surrogate pair that a string chunk cut. */
  private surrogate: string = '';

  constructor(
    private readonly settings: Settings,
    readonly kernel: Kernel | undefined,
  ) {}

  /** If the chunk is `stable`, nobody will change it, and it need not be copied. */
  feed(chunk: Uint8Array | string, stable: boolean = false): void {
    if (chunk.length === 0) return;
    this.textEnds = this.starved = false;
    if (this.head !== NO_BYTES && (typeof chunk === 'string') !== (this.evidence === 'string')) {
      throw new XMLStreamError('invalid-argument', 'One input is either all bytes or all strings');
    }
    if (typeof chunk === 'string') this.feedString(chunk);
    else if (this.head === undefined) this.decode(chunk, stable);
    else this.feedHead(concatenate(this.head, chunk), stable);
  }

  /** The whole input, known to be UTF-8 and to have no byte order mark. */
  takeUtf8(bytes: Uint8Array): void {
    this.head = undefined;
    this.append(bytes, true);
    this.ended = true;
  }

  end(): void {
    this.ended = true;
    if (this.head !== undefined) this.feedHead(this.head, true);
    else if (this.surrogate !== '') this.append(encodeString(this.surrogate), true);
    else if (this.decoder !== undefined) this.decode(NO_BYTES, true);
  }

  /** Goes on with UTF-8 that nobody will change and that does not follow what came before, which is all scanned. */
  resumeAt(origin: Anchor, bytes: Uint8Array): void {
    const { base, length } = this.segment;
    this.head = undefined;
    this.textEnds = this.starved = false;
    // The gap in `base` tells a writer that the two do not touch.
    this.enter(new Segment(bytes, bytes.length, base + length + 1, origin, this));
  }

  close(): void {
    this.enter(NO_SEGMENT);
  }

  /** Tells the scanner that markup comes next, if anything does. */
  endText(): void {
    this.textEnds = true;
    if (this.head !== undefined) this.feedHead(this.head, true);
  }

  /** Makes the scanner stay close behind, for a caller that may soon take the rest unparsed. */
  limitBatches(length: number): void {
    this.batchLength = Math.min(length, sizes.window);
  }

  skipFrom(depth: number): void {
    this.skipDepth = depth;
  }

  /** Whether scanning could give anything. */
  hasNews(): boolean {
    return this.ended || (this.position < this.segment.length && (this.textEnds || !this.starved));
  }

  location(): Location {
    return this.segment.locate(this.position);
  }

  /** What the bytes are read as. */
  encodingName(): string | undefined {
    return this.evidence === 'string' ? undefined : (this.encoding ?? UTF_8).name;
  }

  /**
   * Weighs the label that the declaration gives, if any, against what is known, and decodes the input from
   * `position` on accordingly. `at` is the index of the declaration.
   */
  settleEncoding(label: string | undefined, at: number): void {
    const { evidence, settings, segment } = this;
    if (evidence === 'string' || evidence === 'option') return;
    if (evidence === 'EBCDIC') {
      const reason = 'The input is in EBCDIC, which is not supported; convert it first';
      throw segment.error(at, 'unsupported-encoding', reason);
    }
    if (settings.encoding !== undefined && evidence !== 'mark') this.checkOption(settings.encoding, at);
    if (label === undefined) return;

    const declared = findEncoding(label);
    const actual = this.encoding ?? UTF_8;
    if (declared === undefined) {
      const reason = `The declared encoding ${showLabel(label)} is not supported; the option encoding overrides it`;
      tolerate(settings, 'wrong-encoding-label', segment.locate(at), 'unsupported-encoding', reason);
    } else if (evidence === undefined && declared.width === 1) this.switchTo(declared);
    else if (!agrees(label, declared, actual)) {
      const found = evidence === undefined ? 'UTF-8 or another encoding that extends ASCII' : actual.name;
      const reason = `The declaration says ${showLabel(label)}, but the bytes are ${found}`;
      tolerate(settings, 'wrong-encoding-label', segment.locate(at), 'encoding-mismatch', reason);
    }
  }

  /** Lines are counted by these rules from `position` on. */
  setVersion(xml11: boolean): void {
    if (xml11 === this.xml11) return;
    const { segment, position } = this;
    const origin = this.location();
    const rest = view(segment.bytes, position, segment.length);
    this.xml11 = xml11;
    segment.keep();
    this.enter(new Segment(rest, rest.length, segment.base + position, origin, this));
  }

  private enter(segment: Segment): void {
    const old = this.segment;
    this.segment = segment;
    this.position = 0;
    if (old !== NO_SEGMENT) old.release();
  }

  /** Only an option that was not followed gets here. */
  private checkOption(label: string, at: number): void {
    const given = findEncoding(label);
    const where = this.segment.locate(at);
    if (given === undefined) {
      const reason = `The encoding ${showLabel(label)} that the option names is not supported`;
      tolerate(this.settings, 'wrong-encoding-label', where, 'unsupported-encoding', reason);
    } else {
      const reason = `The option encoding says ${given.name}, but the bytes are ${this.encodingName()}`;
      tolerate(this.settings, 'wrong-encoding-label', where, 'encoding-mismatch', reason);
    }
  }

  private switchTo(encoding: Encoding): void {
    this.evidence = 'declaration';
    if (encoding === UTF_8) return;
    const rest = view(this.segment.bytes, this.position, this.segment.length);
    // The declaration stays behind in it.
    this.segment.keep();
    this.enter(new Segment(NO_BYTES, 0, this.segment.base + this.position, this.location(), this));
    this.use(encoding);
    this.decode(rest, true);
  }

  private use(encoding: Encoding | undefined): void {
    this.encoding = encoding;
    this.decoder = encoding?.createDecoder?.();
  }

  private feedString(chunk: string): void {
    let text = this.surrogate + chunk;
    if (this.head !== undefined) {
      this.head = undefined;
      this.evidence = 'string';
      const index = text.charCodeAt(0) === 0xfeff ? 1 : 0;
      this.marked = index > 0;
      text = text.slice(index);
      this.enter(new Segment(NO_BYTES, 0, 0, { line: 1, column: 1, offset: 0, index }, this));
    }
    const cut = isHighSurrogate(text.charCodeAt(text.length - 1));
    this.surrogate = cut ? text.slice(-1) : '';
    if (cut) text = text.slice(0, -1);
    if (this.kernel === undefined || !isWorthEncoding(text)) return this.append(encodeString(text), true);
    // Counting lines uses the memory that each part lies in, so it must be done first.
    this.location();
    encodeInStretches(text, this.kernel, (part, unitsLeft) => this.append(part, false, unitsLeft));
  }

  private feedHead(bytes: Uint8Array, stable: boolean): void {
    const sniffed = sniff(bytes, this.ended || this.textEnds);
    if (sniffed === undefined) {
      this.head = new Uint8Array(bytes);
      return;
    }
    this.head = undefined;
    const { encoding, markLength } = sniffed;
    this.marked = markLength > 0;
    const label = this.settings.encoding;
    const given = label === undefined ? undefined : findEncoding(label);
    if (sniffed.ebcdic === true) this.evidence = 'EBCDIC';
    else if (markLength > 0) {
      // An option that the mark bears out still overrides the declaration.
      this.evidence = given !== undefined && agrees(label!, given, encoding!) ? 'option' : 'mark';
      this.enter(new Segment(NO_BYTES, 0, 0, { ...FIRST_LOCATION, offset: markLength }, this));
      this.use(encoding);
    } else if (given !== undefined && fits(given, encoding, bytes)) {
      this.evidence = 'option';
      this.use(encoding ?? given);
    } else if (encoding !== undefined) {
      this.evidence = 'first bytes';
      this.use(encoding);
    }
    this.decode(view(bytes, markLength, bytes.length), stable);
  }

  private decode(chunk: Uint8Array, stable: boolean): void {
    if (this.decoder === undefined) return this.append(chunk, stable);
    // Counting lines uses the kernel's memory, which a part may lie in, so it must be done first.
    this.location();
    this.decoder(chunk, this.ended, this.kernel, (part, more) =>
      this.append(part, stable && part === chunk, more),
    );
  }

  /** `more` is how many bytes are expected to follow at once. */
  private append(bytes: Uint8Array, stable: boolean, more: number = 0): void {
    const { segment, position } = this;
    if (bytes.length <= segment.bytes.length - segment.length) {
      copyBytes(bytes, 0, bytes.length, segment.bytes, segment.length);
      segment.length += bytes.length;
      return;
    }
    const kept = segment.length - position;
    const length = kept + bytes.length;
    const origin = this.location();
    if (length > MAX_SEGMENT_LENGTH) {
      throw new XMLStreamError('text-limit', 'More than 1 GiB of input is waiting to be read', origin);
    }
    let memory = bytes;
    if (kept > 0 || !stable) {
      // Room for as much again as is kept makes a long token cost linear time.
      memory = takeMemory(
        Math.min(Math.max(length + Math.max(kept, more), MIN_SEGMENT_LENGTH), MAX_SEGMENT_LENGTH),
      );
      copyBytes(segment.bytes, position, segment.length, memory, 0);
      memory.set(bytes, kept);
    }
    this.enter(new Segment(memory, length, segment.base + position, origin, this, memory !== bytes));
  }
}

/** Whether the first bytes leave room for the encoding that the option gives. */
function fits(given: Encoding, sniffed: Encoding | undefined, bytes: Uint8Array): boolean {
  if (sniffed !== undefined) return sniffed.width === given.width;
  return given.width === 1 || bytes[0] !== 0x3c;
}

/** A label without a byte order, such as UTF-16, agrees with either. */
function agrees(label: string, declared: Encoding, actual: Encoding): boolean {
  if (declared.name === actual.name) return true;
  return declared.width > 1 && declared.width === actual.width && !/[bl]e$/i.test(label);
}

export function checkChunk(value: unknown): Uint8Array | string {
  const chunk = asChunk(value);
  if (chunk !== undefined) return chunk;
  throw new XMLStreamError('invalid-argument', 'Input must be a string, a Uint8Array or an ArrayBuffer');
}
