import { writePlain } from '../../output/escape.js';
import { asciiToString, base64ToBytes, utf16ToString, view, writeUtf16 } from '../../xml/bytes.js';
import { Byte } from '../../xml/characters.js';
import type { Name } from '../../xml/name.js';
import type { Settings } from '../settings/options.js';
import { Batch, Flag, NameKind } from '../tape/layout.js';
import { kindOf, nameTable } from '../tape/name-table.js';
import { KERNEL_BASE64 } from './binary.generated.js';
import { Address, type Long, NameBits, Result } from './memory-map.js';

/** So many ASCII characters of one class in a row, which every match of a pattern has. */
export interface RequiredCharacters {
  /** The class as 16 bytes: character c is bit `c >> 4` of byte `c & 15`. */
  readonly members: Int32Array;
  /** At least 2. */
  readonly length: number;
}

/** For one byte from 0x80 up, or two as one number: its code unit, or an `Entry`. */
export type CharacterTable = (sequence: number) => number;

export interface InputRange {
  readonly from: number;
  readonly to: number;
}

/** What `emit` needs of a tape. */
interface MarkedTape {
  readonly records: Int32Array;
  readonly segment: { readonly bytes: Uint8Array };
  /** Set while the kernel has its records, and the window its input. */
  readonly kernel: Kernel | undefined;
  addedText(at: number): string;
}

interface Exports {
  mayHaveRun(index: number, length: number, a: number, b: number, c: number, d: number): number;
  prepareVectors(): void;
  forgetNames(): void;
  openWindow(from: number, length: number, kind: NameKind, nameLimit: number, attributeLimit: number): void;
  scan(
    index: number,
    tapeLength: number,
    depth: number,
    room: number,
    regions: number,
    entities: boolean,
  ): number;
  scanAttributes(index: number, length: number, kind: NameKind, nameLimit: number): number;
  decodeBatch(length: number): number;
  decodeStretch(length: number, head: number): number;
  encodeStretch(length: number): number;
  swapUnits(length: number): void;
  forgetCharacters(): void;
  convertStretch(length: number): number;
  countCodePoints(length: number, units: boolean): number;
  isAscii(length: number): number;
  cutValue(record: number, count: number): number;
  markBlanks(from: number, to: number): number;
  emit(record: number, end: number, shift: number, limit: number, oneLine: boolean): number;
  skipPlain(from: number, to: number, flags: number, longest: number): number;
  skipMarkedNames(from: number, to: number, flags: number, mark: number): number;
  restoreWindow(from: number, length: number): void;
  passLongText(length: number, kind: Long | Byte): number;
  countLines(length: number): number;
  countCharacters(length: number, references: boolean): number;
}

const PAGE = 65536;
/** In bytes. An attribute has at least five, so their records fit in the area of decoded values. */
const ATTRIBUTES_AT_ONCE = 8192;
/** Added text is written only before this address, which leaves room for all the bytes of a batch. */
const LAST_ADDED = Address.Output + 65536;

/** Null once it has failed to load. */
let shared: Kernel | null | undefined;

/** The one instance: each `WebAssembly.Memory` reserves gigabytes of address space. */
function loadKernel(): Kernel | undefined {
  if (shared === undefined) {
    try {
      shared = new Kernel();
    } catch {
      // No WebAssembly, no SIMD, a content security policy or a cap on address space.
      shared = null;
    }
  }
  return shared ?? undefined;
}

export function kernelFor({ simd }: Settings): Kernel | undefined {
  return simd ? loadKernel() : undefined;
}

/** Whether the SIMD kernel runs here. If not, readers give the same results, more slowly. */
export function hasSimd(): boolean {
  return loadKernel() !== undefined;
}

/** The host's side of the kernel. It keeps nothing of a reader between calls but the window. */
export class Kernel {
  readonly records: Int32Array;
  /** By the numbers of the names. They are for a `NameSieve`, and are cleared when the names are forgotten. */
  readonly nameMarks: Int32Array;
  /** Changes whenever the window is filled. */
  windowNumber: number = 0;
  private readonly buffer: ArrayBuffer;
  private readonly memory: Uint8Array;
  private readonly results: Int32Array;
  private readonly exports: Exports;
  /** The names that the kernel's cache refers to. */
  private names: Name[] = nameTable.names;
  /** The table that the kernel's own is a part of. */
  private characters: CharacterTable | undefined = undefined;
  /** The range of its segment that the window has. */
  window: InputRange = { from: 0, to: 0 };
  private maxDepth: number = 0;
  private readonly prefixes: Uint16Array;
  /** During `emit`: the tape, the address that its first record would have, and whether the output is one line. */
  private emitted: MarkedTape | undefined = undefined;
  private origin: number = 0;
  private oneLine: boolean = false;

  constructor() {
    const pages = Address.End / PAGE;
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const module = new WebAssembly.Module(base64ToBytes(KERNEL_BASE64) as Uint8Array<ArrayBuffer>);
    const imports = {
      env: { memory },
      names: { intern: this.intern.bind(this) },
      emit: { writeAdded: this.writeAdded.bind(this) },
      convert: { entryOf: (sequence: number) => this.characters!(sequence) },
    };
    this.exports = new WebAssembly.Instance(module, imports).exports as unknown as Exports;
    this.buffer = memory.buffer;
    this.memory = new Uint8Array(memory.buffer);
    this.results = new Int32Array(memory.buffer, Address.Results, Result.End);
    this.records = new Int32Array(memory.buffer, Address.Records, (Address.Characters - Address.Records) / 4);
    this.prefixes = new Uint16Array(memory.buffer, Address.Prefixes, NameBits.Limit);
    this.nameMarks = new Int32Array(memory.buffer, Address.NameMarks, NameBits.Limit);
    this.exports.prepareVectors();
  }

  fillWindow(bytes: Uint8Array, from: number, to: number, settings: Settings): void {
    const { limits } = settings;
    this.windowNumber++;
    this.window = { from, to };
    this.maxDepth = limits.maxDepth;
    this.memory.set(view(bytes, from, to), Address.Window);
    this.exports.openWindow(from, to - from, kindOf(settings), limits.maxNameLength, limits.maxAttributes);
  }

  /** Puts input that has been scanned into the window again. Nothing more can be scanned from it. */
  restoreWindow(bytes: Uint8Array, range: InputRange): void {
    this.windowNumber++;
    this.window = range;
    this.memory.set(view(bytes, range.from, range.to), Address.Window);
    this.exports.restoreWindow(range.from, range.to - range.from);
  }

  /** Whether its marks are for these names. */
  hasNames(names: Name[]): boolean {
    return this.names === names;
  }

  /**
   * Appends tokens to a tape of this length, and returns the index of the input at which it stopped. With `entities`
   * it takes references to any entity in content.
   */
  scan(
    index: number,
    names: Name[],
    tapeLength: number,
    depth: number,
    regions: number,
    entities: boolean,
  ): number {
    this.useNames(names);
    const room = Math.max(0, Math.min(this.maxDepth - depth, Batch.Bytes));
    return this.exports.scan(index, tapeLength, depth, room, regions, entities);
  }

  /** The records of the well-formed attributes that follow at `from`, until the next call. Duplicates are among them. */
  scanAttributes(
    bytes: Uint8Array,
    from: number,
    end: number,
    names: Name[],
    settings: Settings,
  ): Int32Array {
    const to = Math.min(end, from + ATTRIBUTES_AT_ONCE);
    this.useNames(names);
    this.memory.set(view(bytes, from, to), Address.Scratch);
    const length = this.exports.scanAttributes(
      from,
      to - from,
      kindOf(settings),
      settings.limits.maxNameLength,
    );
    return new Int32Array(this.buffer, Address.Chars, length);
  }

  /** The length of the tape after the last scan. */
  tapeLength(): number {
    return this.results[Result.TapeLength];
  }

  /** How many regions the tape has after the last scan. */
  regions(): number {
    return this.results[Result.Regions];
  }

  /** The depth at which the last scan stopped. */
  depth(): number {
    return this.results[Result.Depth];
  }

  /** Whether the last scan took a reference to an entity. */
  metEntity(): boolean {
    return this.results[Result.Flags] !== 0;
  }

  stoppedInText(): boolean {
    return this.results[Result.TextCut] !== 0;
  }

  /** The values of the tape that it scanned last. */
  decode(tapeLength: number): string {
    const size = this.exports.decodeBatch(tapeLength);
    if (this.results[Result.Wide] !== 0) return this.decodedString(size);
    return asciiToString(this.memory, Address.Chars, Address.Chars + size);
  }

  /** Passes a well-formed value, at most `Batch.Bytes` of it, and adds to the flags what it finds. */
  passText(scan: { bytes: Uint8Array; flags: number }, from: number, to: number, kind: Long | Byte): number {
    this.memory.set(view(scan.bytes, from, to), Address.Scratch);
    const length = this.exports.passLongText(to - from, kind);
    scan.flags |= this.results[Result.Flags];
    return from + length;
  }

  /** The index after `count` decoded code points of a value that it scanned itself. `rest` says how many follow. */
  cutValue(record: number, count: number): number {
    return this.exports.cutValue(record, count);
  }

  /** See `Span.markBlanks`. False if it has left any text. */
  markBlanks(from: number, to: number): boolean {
    return this.exports.markBlanks(from, to) !== 0;
  }

  /** See `assembly/skip.ts`. */
  skipPlain(from: number, to: number, flags: number, longest: number): number {
    return this.exports.skipPlain(from, to, flags, longest);
  }

  /** The same. `rest` then says how many elements it has left open. */
  skipMarkedNames(from: number, to: number, flags: number, mark: number): number {
    return this.exports.skipMarkedNames(from, to, flags, mark);
  }

  /** Whether it still has these records, and the bytes from `start` to `end`. */
  has(tape: MarkedTape, start: number, end: number): boolean {
    return tape.kernel === this && start >= this.window.from && end <= this.window.to;
  }

  /**
   * Writes the records from `from` to `to`, whose bytes lie from `start` to `end`, and returns the index of the first
   * that it has left. Unless it `has` them they are copied in, and must fit. `emittedBytes` gives the result.
   */
  emit(tape: MarkedTape, from: number, to: number, start: number, end: number, oneLine: boolean): number {
    let shift = Address.Window - this.window.from;
    let origin: number = Address.Records;
    if (!this.has(tape, start, end)) {
      new Int32Array(this.buffer, Address.Chars, to - from).set(tape.records.subarray(from, to));
      this.memory.set(view(tape.segment.bytes, start, end), Address.Scratch);
      shift = Address.Scratch - start;
      origin = Address.Chars - 4 * from;
    }
    this.emitted = tape;
    this.origin = origin;
    this.oneLine = oneLine;
    const stop = this.exports.emit(origin + 4 * from, origin + 4 * to, shift, end + shift, oneLine);
    this.emitted = undefined;
    return (stop - origin) >> 2;
  }

  emittedBytes(): Uint8Array {
    return new Uint8Array(this.buffer, Address.Output, this.results[Result.Count]);
  }

  /** False if no value that it has scanned from this index of the input on has the run. */
  mayHaveRun(index: number, { members, length }: RequiredCharacters): boolean {
    return (
      this.exports.mayHaveRun(index, Math.min(length, 16), members[0], members[1], members[2], members[3]) !==
      0
    );
  }

  /** What the last `cutValue` left over. */
  rest(): number {
    return this.results[Result.Count];
  }

  /** The code points in a well-formed value of at most `Batch.Bytes`, or -1 if the kernel cannot tell. */
  countCharacters(bytes: Uint8Array, from: number, to: number, references: boolean): number {
    this.memory.set(view(bytes, from, to), Address.Scratch);
    return this.exports.countCharacters(to - from, references);
  }

  isAscii(bytes: Uint8Array, from: number, to: number): boolean {
    for (let at = from; at < to; at += Batch.Bytes) {
      const stop = Math.min(to, at + Batch.Bytes);
      this.memory.set(view(bytes, at, stop), Address.Scratch);
      if (this.exports.isAscii(stop - at) === 0) return false;
    }
    return true;
  }

  /** Decodes at most `Batch.Bytes` of a value. Returns the size of its UTF-16, or -1 if it is not plainly well-formed. */
  decodeStretch(bytes: Uint8Array, from: number, to: number, head: number): number {
    this.memory.set(view(bytes, from, to), Address.Scratch);
    return this.exports.decodeStretch(to - from, head);
  }

  decodedString(size: number): string {
    return utf16ToString(this.memory, Address.Chars, Address.Chars + size);
  }

  decodedBytes(size: number): Uint8Array {
    return new Uint8Array(this.buffer, Address.Chars, size);
  }

  /** A string of at most a third of `Batch.Bytes` in UTF-8, with lone surrogates marked, until the next call. */
  encodeStretch(text: string): Uint8Array {
    writeUtf16!.call(this.memory, text, Address.Chars, 2 * text.length);
    return new Uint8Array(this.buffer, Address.Scratch, this.exports.encodeStretch(text.length));
  }

  /** The same for bytes of UTF-16. */
  encodeUnits(bytes: Uint8Array, from: number, to: number, littleEndian: boolean): Uint8Array {
    this.memory.set(view(bytes, from, to), Address.Chars);
    if (!littleEndian) this.exports.swapUnits((to - from) / 2);
    return new Uint8Array(this.buffer, Address.Scratch, this.exports.encodeStretch((to - from) / 2));
  }

  /** The same for at most half of `Batch.Bytes` in a legacy encoding. It may stop early. */
  convert(bytes: Uint8Array, from: number, to: number, characters: CharacterTable): Uint8Array {
    if (this.characters !== characters) this.exports.forgetCharacters();
    this.characters = characters;
    this.memory.set(view(bytes, from, to), Address.Scratch);
    return new Uint8Array(this.buffer, Address.Chars, this.exports.convertStretch(to - from));
  }

  /** How many bytes the last `convert` has taken. */
  converted(): number {
    return this.results[Result.Count];
  }

  /** See `countCodePoints` in `utf8.ts`. */
  countCodePoints(bytes: Uint8Array, from: number, to: number, units: boolean): number {
    let count = 0;
    for (let at = from; at < to; at += Batch.Bytes) {
      const stop = Math.min(to, at + Batch.Bytes);
      this.memory.set(view(bytes, at, stop), Address.Scratch);
      count += this.exports.countCodePoints(stop - at, units);
    }
    return count;
  }

  /** Moves the place over these bytes. */
  countLines(place: { line: number; column: number }, bytes: Uint8Array, from: number, to: number): void {
    while (from < to) {
      let stop = Math.min(to, from + Batch.Bytes);
      if (stop < to && bytes[stop - 1] === Byte.Return) stop--;
      this.memory.set(view(bytes, from, stop), Address.Scratch);
      const lines = this.exports.countLines(stop - from);
      place.line += lines;
      place.column = (lines === 0 ? place.column : 1) + this.results[Result.Count];
      from = stop;
    }
  }

  private useNames(names: Name[]): void {
    if (this.names === names) return;
    this.exports.forgetNames();
    this.nameMarks.fill(0, 0, this.names.length);
    this.names = names;
  }

  private writeAdded(record: number, out: number): number {
    const tape = this.emitted!;
    const at = (record - this.origin) >> 2;
    const blanks = (tape.records[at] & Flag.Blank) !== 0 && !this.oneLine;
    return out > LAST_ADDED ? 0 : Math.max(0, writePlain(tape.addedText(at), blanks, this.memory, out));
  }

  private intern(at: number, length: number, kind: NameKind): number {
    if (kind === NameKind.Uri && !nameTable.takesUri()) return -1;
    const id = nameTable.internBytes(this.memory, at, at + length, kind);
    if (id < 0 || id >= NameBits.Limit) return -1;
    const { declares, prefixed, prefix } = nameTable.names[id];
    this.prefixes[id] = prefixed ? prefix.number : 0;
    return (
      (id << NameBits.Shift) |
      (declares !== undefined ? NameBits.Declaration : prefixed ? NameBits.Prefixed : 0)
    );
  }
}
