import { startsWith } from '../../xml/bytes.js';
import { Byte, isSpace } from '../../xml/characters.js';
import { type Location, XMLStreamError } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import { type DocumentInfo, NO_DOCUMENT, withDtd } from '../tape/document-info.js';
import { encodeString } from '../encoding/decoders.js';
import { Input } from '../input/input.js';
import { type Kernel, kernelFor } from '../kernel/kernel.js';
import { KernelWindow } from '../kernel/window.js';
import { DOCTYPE_REFUSED, PIECE_SIZE, type Settings, withSettings } from '../settings/options.js';
import type { Segment } from '../input/segment.js';
import { Batch, Field, Flag } from '../tape/layout.js';
import { nameTable } from '../tape/name-table.js';
import { type SharedRecords, Tape } from '../tape/tape.js';
import type { Rest } from '../tape/token-source.js';
import { DeclarationScanner, isDeclaration } from './declaration.js';
import { classify, ElementEndFinder, EndFinder, Markup } from './end-finder.js';
import { scanComment, scanDoctype, scanInstruction } from './markup.js';
import { scanPlainTokens } from './plain-tokens.js';
import { Repairs } from './repairs.js';
import { LONGEST_BATCHED_VALUE, Scan, Stop } from './scan.js';
import { scanEndTag, scanStartTag } from './tags.js';
import { BYTE_ORDER_MARK, scanText } from './text.js';

const enum Phase {
  Start,
  Prolog,
  /** From the root's start tag on, and all of a fragment. */
  Body,
  Done,
}

/** A stage's new tokens get the kernel from this many bytes on. It would push the input's batch out of its memory. */
const WORTH_THE_KERNEL = 1024;
/** Decoding so many values one by one costs more than decoding their batch without the kernel. */
const MANY_ATTRIBUTES = 256;

/** The memory that all scanners write their records to, with the kernel and without it. */
let kernelRecords: SharedRecords | undefined;
let plainRecords: SharedRecords | undefined;

function sharedRecords(kernel: Kernel | undefined): SharedRecords {
  if (kernel !== undefined) return (kernelRecords ??= { records: kernel.records, user: undefined });
  return (plainRecords ??= { records: new Int32Array(Batch.Records * Field.Size), user: undefined });
}

/**
 * Turns input into batches of tokens. The kernel takes what it can, and the TypeScript functions take the
 * token at which it stops, so they alone raise errors.
 */
export class Scanner {
  readonly input: Input;
  /** Whether the last batch has a DOCTYPE, or a reference to an entity that one may declare. */
  needsDtd: boolean = false;
  /** Undefined until a token has warnings. Whoever reads a batch has to report them. */
  repairs: Repairs | undefined = undefined;
  private readonly scan: Scan;
  private readonly window: KernelWindow | undefined;
  private phase: Phase = Phase.Start;
  private depth: number = 0;
  private document: DocumentInfo = NO_DOCUMENT;
  private declaration: DeclarationScanner | undefined = undefined;
  /** Set while markup is cut. */
  private finder: EndFinder | undefined = undefined;
  private elementFinder: ElementEndFinder | undefined = undefined;
  /** A batch of fewer bytes is scanned without the kernel. */
  private kernelFrom: number = 0;
  /** After a restart, blanks belong to the document that was left. */
  private skipsBlanks: boolean = false;

  constructor(private readonly settings: Settings) {
    const kernel = kernelFor(settings);
    this.input = new Input(settings, kernel);
    this.scan = new Scan(this.input, settings);
    this.window = kernel === undefined ? undefined : new KernelWindow(kernel, settings);
  }

  /** For an entity's replacement text, whose line ends are normalized and whose references are resolved once. */
  static forReplacementText(text: string, settings: Settings, xml11: boolean): Scanner {
    const scanner = new Scanner(
      withSettings(settings, { mode: 'fragment', simd: false, onWarning: undefined }),
    );
    const { scan } = scanner;
    scanner.input.takeUtf8(encodeString(text));
    scanner.phase = Phase.Body;
    scanner.document = withDtd(NO_DOCUMENT, undefined, true);
    scan.entities = scan.replacementText = true;
    scan.characters11 = xml11;
    return scanner;
  }

  /**
   * Goes on in a document whose other tokens never came here, inside this many elements. Without a document, one
   * begins.
   */
  resume(document: DocumentInfo | undefined, depth: number): void {
    const { scan } = this;
    this.kernelFrom = WORTH_THE_KERNEL;
    this.depth = depth;
    if (document === undefined) this.phase = Phase.Start;
    else {
      this.phase = depth > 0 || this.settings.mode === 'fragment' ? Phase.Body : Phase.Prolog;
      this.document = document;
      this.input.xml11 = scan.xml11 = scan.characters11 = document.xml11;
      scan.entities = document.dtd !== undefined;
    }
  }

  /** See `TokenSource.rewind`. */
  rewind({ origin, bytes }: Rest, document: DocumentInfo | undefined, depth: number, hasRoot: boolean): void {
    const { scan, input } = this;
    input.resumeAt(origin, bytes);
    this.resume(document, document === undefined ? 0 : depth);
    if (document !== undefined && hasRoot) this.phase = Phase.Body;
    this.skipsBlanks = document === undefined;
    this.kernelFrom = scan.textProgress = scan.referenceProgress = scan.resumedType = 0;
    this.declaration = this.finder = this.elementFinder = undefined;
  }

  location(): Location {
    return this.input.location();
  }

  closes(open: number): boolean {
    const { segment, position, ended } = this.input;
    this.elementFinder ??= new ElementEndFinder(this.scan.resumedType === EventType.CDATA);
    return ended || this.elementFinder.closes(open, segment.bytes, position, segment.length);
  }

  unread(): number {
    return this.input.segment.length - this.input.position;
  }

  read(): Tape | undefined {
    this.elementFinder = undefined;
    if (this.phase === Phase.Done || !this.input.hasNews()) return undefined;
    this.needsDtd = false;
    this.repairs?.clear();
    const tape = this.phase === Phase.Start ? this.startDocument() : this.openTape(this.input.segment);
    if (tape === undefined) return undefined;
    try {
      // A change of encoding or version leaves the declaration behind in the old segment.
      if (tape.error === undefined && tape.segment === this.input.segment) this.fill(tape);
    } catch (error) {
      // The cursor may turn out to skip a text that is too long, so that one is scanned again in its turn.
      const early = tape.length > 0 && error instanceof XMLStreamError && error.code === 'text-limit';
      if (!early) tape.fail(error);
    }
    if (tape.error !== undefined) this.phase = Phase.Done;
    else if (tape.length === 0) {
      tape.release();
      return undefined;
    }
    return tape;
  }

  private openTape(segment: Segment): Tape {
    nameTable.resetIfFull();
    const shared = sharedRecords(this.unread() < this.kernelFrom ? undefined : this.input.kernel);
    return Tape.inShared(shared, nameTable.names, segment, this.document);
  }

  private startDocument(): Tape | undefined {
    const { input, scan, settings } = this;
    const { bytes, length } = input.segment;
    while (this.skipsBlanks && input.position < length && isSpace(bytes[input.position])) input.position++;
    if (input.position < length) this.skipsBlanks = false;
    let tape: Tape;
    try {
      const begun = (this.declaration ??= new DeclarationScanner()).scan(input, settings);
      if (begun === undefined) return undefined;
      this.document = begun.document;
      tape = this.openTape(begun.segment);
      const flags = begun.declaration?.fitsUtf8 === false ? Flag.Rewritten : 0;
      tape.append(EventType.START_DOCUMENT | Flag.Alone | flags, begun.start, begun.end, 0, 0, 0);
    } catch (error) {
      tape = this.openTape(input.segment);
      tape.append(EventType.START_DOCUMENT | Flag.Alone, input.position, input.position, 0, 0, 0);
      tape.fail(error);
    }
    this.declaration = undefined;
    this.phase = settings.mode === 'fragment' ? Phase.Body : Phase.Prolog;
    scan.xml11 = scan.characters11 = input.xml11;
    scan.entities = false;
    return tape;
  }

  private fill(tape: Tape): void {
    const { input, scan } = this;
    const window = scan.xml11 || this.unread() < this.kernelFrom ? undefined : this.window;
    const batchEnd = input.position + input.batchLength;
    scan.tape = tape;
    scan.bytes = tape.segment.bytes;
    if (this.finder !== undefined && !this.isWorthRetrying(this.finder)) return;

    while (input.position < batchEnd && this.phase !== Phase.Start && this.phase !== Phase.Done) {
      if (window !== undefined && this.suitsKernel()) {
        const start = input.position;
        const goOn = window.run(input, tape, this.depth, scan.knowsEntities());
        if (input.position > start) {
          this.depth = input.kernel!.depth();
          this.needsDtd ||= input.kernel!.metEntity();
          this.phase = Phase.Body;
          this.finder = undefined;
        }
        if (!goOn) return;
      }
      if (window === undefined && this.depth > 0 && this.finder === undefined && this.isBetweenTokens()) {
        this.depth += scanPlainTokens(scan, batchEnd);
      }
      if (!this.takeToken(tape)) return;
    }
  }

  private isWorthRetrying(finder: EndFinder): boolean {
    const { segment, position, ended } = this.input;
    if (ended || this.unread() >= this.settings.limits.maxMarkupLength) return true;
    const { bytes, length } = segment;
    return finder.find(classify(bytes, position, length), bytes, position, length) >= 0;
  }

  private suitsKernel(): boolean {
    const { scan, input } = this;
    if (!this.isBetweenTokens()) return false;
    if (this.depth > 0) return input.position < input.segment.length;
    return (
      (this.phase === Phase.Prolog || this.settings.mode === 'fragment') &&
      classify(scan.bytes, input.position, input.segment.length) === Markup.StartTag &&
      scan.bytes[input.position] === Byte.Less
    );
  }

  private isBetweenTokens(): boolean {
    const { scan } = this;
    return scan.textProgress === 0 && scan.referenceProgress === 0 && scan.resumedType === 0;
  }

  /** Returns whether the batch may go on. */
  private takeToken(tape: Tape): boolean {
    const { input, scan } = this;
    const start = input.position;
    const record = tape.length;
    const after = start === tape.segment.length ? Stop.Cut : this.scanToken(start);
    if (after === Stop.Cut) {
      input.starved = true;
      if (input.ended) this.endInput(tape);
      return false;
    }
    this.finder = undefined;
    if ((scan.flags & Flag.Entities) !== 0) this.needsDtd = true;
    if ((scan.flags & Flag.Repaired) !== 0 && this.settings.onWarning !== undefined)
      (this.repairs ??= new Repairs(scan)).add(record);
    const doctype = (tape.records[record] & Flag.TypeMask) === EventType.DTD;
    if (doctype) scan.entities = this.needsDtd = true;
    input.position = after;
    if (tape.length - record < MANY_ATTRIBUTES * Field.Size) return !doctype;
    tape.batchAttributes(record, LONGEST_BATCHED_VALUE);
    return false;
  }

  private scanToken(start: number): number {
    const { scan, input, settings } = this;
    const { bytes, length } = input.segment;
    const outside = this.depth === 0 && settings.mode !== 'fragment';
    scan.end = length;
    scan.pieceSize = this.depth < input.skipDepth ? settings.textPieceSize : skippedPieceSize(settings);
    scan.betweenDocuments = outside && this.phase === Phase.Body && settings.mode === 'documents';
    if (scan.betweenDocuments && startsWith(bytes, start, length, BYTE_ORDER_MARK)) {
      return this.endDocument(start, 0) + BYTE_ORDER_MARK.length;
    }
    if (scan.resumedType !== 0 || bytes[start] !== Byte.Less) {
      scan.final = input.textEnds || (input.ended && this.depth === 0);
      return scanText(scan, start, scan.resumedType || (outside ? EventType.SPACE : EventType.CHARACTERS));
    }
    scan.final = false;
    const kind = classify(bytes, start, length);
    if (kind === Markup.Unknown) return Stop.Cut;
    if (kind === Markup.CData) {
      if (outside) throw scan.fault(start, 'text-outside-root');
      return scanText(scan, start, EventType.CDATA);
    }
    scan.flags = 0;
    if (scan.betweenDocuments) {
      const begins =
        kind === Markup.Instruction
          ? isDeclaration(bytes, start, length)
          : kind === Markup.StartTag || kind === Markup.Doctype;
      if (begins === undefined) return Stop.Cut;
      if (begins) return this.endDocument(start, 0);
    }

    const { maxMarkupLength } = settings.limits;
    scan.end = Math.min(length, start + maxMarkupLength);
    const after = this.scanMarkup(kind, start, outside);
    if (after === Stop.Cut) {
      if (length - start >= maxMarkupLength) throw scan.fault(start, 'markup-limit');
      this.finder ??= new EndFinder();
    }
    return after;
  }

  private scanMarkup(kind: Markup, start: number, outside: boolean): number {
    const { scan } = this;
    let after: number;
    switch (kind) {
      case Markup.StartTag:
        if (outside && this.phase === Phase.Body) {
          const reason =
            "A document has one root element; the option mode: 'fragment' or 'documents' allows more";
          throw scan.fault(start, 'multiple-roots', reason);
        }
        after = scanStartTag(scan, start);
        if (after >= 0) this.phase = Phase.Body;
        if (after >= 0 && (scan.flags & Flag.Empty) === 0) this.depth++;
        return after;
      case Markup.EndTag:
        if (this.depth === 0) throw scan.fault(start, 'mismatched-end-tag', 'The end tag has no start tag');
        after = scanEndTag(scan, start);
        if (after >= 0) this.depth--;
        return after;
      case Markup.Instruction:
        return scanInstruction(scan, start);
      case Markup.Comment:
        return scanComment(scan, start);
      case Markup.Doctype:
        if (this.phase !== Phase.Prolog || scan.entities) throw scan.fault(start, 'misplaced-doctype');
        if (this.settings.refusesDoctype) throw scan.fault(start, 'misplaced-doctype', DOCTYPE_REFUSED);
        after = new EndFinder().find(kind, scan.bytes, start, scan.end);
        return after < 0 ? after : scanDoctype(scan, start, after);
      default:
        throw scan.fault(start, 'malformed-markup');
    }
  }

  private endInput(tape: Tape): void {
    const { scan, settings } = this;
    const { length } = tape.segment;
    if (this.depth > 0 || this.unread() > 0 || scan.resumedType !== 0) {
      const inMarkup = this.unread() > 0 && scan.bytes[this.input.position] === Byte.Less;
      const reason = inMarkup
        ? 'The input ends inside markup'
        : 'The input ends before the root element is closed';
      throw scan.fault(length, 'unexpected-end', reason);
    }
    if (this.phase === Phase.Prolog && settings.ofInput === undefined)
      throw scan.fault(length, 'missing-root');
    this.endDocument(length, Flag.Last);
  }

  private endDocument(at: number, last: number): number {
    this.scan.tape.append(EventType.END_DOCUMENT | Flag.Alone | last, at, at, 0, 0, 0);
    this.scan.flags = 0;
    this.phase = last === 0 ? Phase.Start : Phase.Done;
    return at;
  }
}

function skippedPieceSize({ textPieceSize, limits }: Settings): number {
  return Math.min(textPieceSize, PIECE_SIZE, limits.maxTextLength);
}
