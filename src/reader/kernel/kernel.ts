import { base64ToBytes, utf16ToString, utf8ToString, view } from '../../xml/bytes.js';
import { Byte } from '../../xml/characters.js';
import type { Name } from '../../xml/name.js';
import type { Settings } from '../options.js';
import type { Segment } from '../segment.js';
import { Batch, NameKind } from '../tape/layout.js';
import { nameTable } from '../tape/name-table.js';
import type { BatchDecoder, Tape } from '../tape/tape.js';
import { KERNEL_BASE64 } from './binary.generated.js';
import { Address, NameBits, Result } from './memory-map.js';

interface Exports {
  prepareVectors(): void;
  forgetNames(): void;
  openWindow(from: number, length: number, kind: NameKind, nameLimit: number, attributeLimit: number): void;
  scan(index: number, tapeLength: number, depth: number): number;
  decodeBatch(first: number, length: number): number;
  decodeValue(length: number, head: number): number;
  passLongText(length: number, cdata: boolean): number;
  countLines(length: number): number;
  countCharacters(length: number, references: boolean): number;
}

const PAGE = 65536;

/** Null once it has failed to load. */
let shared: Kernel | null | undefined;

/** The one instance: each `WebAssembly.Memory` reserves gigabytes of address space. */
export function loadKernel(): Kernel | undefined {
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

/** Whether the SIMD kernel runs here. If not, readers give the same results, more slowly. */
export function hasSimd(): boolean {
  return loadKernel() !== undefined;
}

/** The host's side of the kernel. It keeps nothing of a reader between calls but the window. */
export class Kernel implements BatchDecoder {
  readonly records: Int32Array;
  /** Changes whenever the window is filled. */
  windowNumber: number = 0;
  private readonly memory: Uint8Array;
  private readonly results: Int32Array;
  private readonly exports: Exports;
  /** The names that the kernel's cache refers to. */
  private names: Name[] = nameTable.names;

  constructor() {
    const pages = Address.End / PAGE;
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const module = new WebAssembly.Module(base64ToBytes(KERNEL_BASE64) as Uint8Array<ArrayBuffer>);
    const imports = { env: { memory }, names: { intern: this.intern.bind(this) } };
    this.exports = new WebAssembly.Instance(module, imports).exports as unknown as Exports;
    this.memory = new Uint8Array(memory.buffer);
    this.results = new Int32Array(memory.buffer, Address.Results, 4);
    this.records = new Int32Array(memory.buffer, Address.Records);
    this.exports.prepareVectors();
  }

  fillWindow(segment: Segment, from: number, to: number, { namespaces, limits }: Settings): void {
    this.windowNumber++;
    this.memory.set(view(segment.bytes, from, to), Address.Window);
    const kind = namespaces ? NameKind.Qualified : NameKind.Plain;
    this.exports.openWindow(from, to - from, kind, limits.maxNameLength, limits.maxAttributes);
  }

  /** Appends tokens to the tape, and returns the index at which it stopped. */
  scan(index: number, tape: Tape, depth: number): number {
    if (this.names !== tape.names) {
      this.names = tape.names;
      this.exports.forgetNames();
    }
    const stop = this.exports.scan(index, tape.length, depth);
    tape.length = this.results[Result.TapeLength];
    tape.decoder = this;
    return stop;
  }

  /** The depth at which the last scan stopped. */
  depth(): number {
    return this.results[Result.Depth];
  }

  decode(tape: Tape): string {
    const size = this.exports.decodeBatch(tape.at, tape.length);
    return utf16ToString(this.memory, Address.Chars, Address.Chars + size);
  }

  /** Passes well-formed text, at most `Batch.Bytes` of it, and adds to the flags what it finds. */
  passText(scan: { bytes: Uint8Array; flags: number }, from: number, to: number, cdata: boolean): number {
    this.memory.set(view(scan.bytes, from, to), Address.Scratch);
    const length = this.exports.passLongText(to - from, cdata);
    scan.flags |= this.results[Result.Flags];
    return from + length;
  }

  /** The code points in a well-formed value of at most `Batch.Bytes`, or -1 if the kernel cannot tell. */
  countCharacters(bytes: Uint8Array, from: number, to: number, references: boolean): number {
    this.memory.set(view(bytes, from, to), Address.Scratch);
    return this.exports.countCharacters(to - from, references);
  }

  /** Moves the place over these bytes. */
  countLines(place: { line: number; column: number }, bytes: Uint8Array, from: number, to: number): void {
    while (from < to) {
      let stop = Math.min(to, from + Batch.Bytes);
      if (stop < to && bytes[stop - 1] === Byte.Return) stop--;
      this.memory.set(view(bytes, from, stop), Address.Scratch);
      const lines = this.exports.countLines(stop - from);
      place.line += lines;
      place.column = (lines === 0 ? place.column : 1) + this.results[Result.Column];
      from = stop;
    }
  }

  private intern(at: number, length: number, kind: NameKind): number {
    const id = nameTable.intern(utf8ToString(this.memory, at, at + length), kind);
    if (id < 0 || id >= NameBits.Limit) return -1;
    const { declares, prefixed } = nameTable.names[id];
    return (
      (id << NameBits.Shift) |
      (declares !== undefined ? NameBits.Declaration : prefixed ? NameBits.Prefixed : 0)
    );
  }
}
