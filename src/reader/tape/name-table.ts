import { utf8ToString } from '../../xml/bytes.js';
import { isName, isQName } from '../../xml/characters.js';
import { Name, Prefix } from '../../xml/name.js';
import { sizes } from '../../xml/sizes.js';
import { NameKind } from './layout.js';

const enum Table {
  /** Past this size, or `sizes.names`, the table starts afresh, so endless new names take flat memory. */
  MaxBytes = 1 << 18,
  Slots = 1 << 14,
  /** Spellings that collide more often than this are found through the map, so hashes cannot be flooded. */
  MaxProbes = 4,
}

/** Gives each spelling of a name one number and one `Name`, which are checked and made only once. */
class NameTable {
  /** By number. A tape keeps the array that it was scanned with, which a reset leaves intact. */
  names: Name[] = [];
  private spellings: (Uint8Array | undefined)[] = [];
  private kinds: NameKind[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly prefixes = new Map<string, Prefix>();
  /** Numbers plus one, by hash. */
  private readonly slots = new Int32Array(Table.Slots);
  private size = 0;

  /** Call between batches only: a batch's numbers must stay good while it is scanned. */
  resetIfFull(): void {
    if (this.names.length < sizes.names && this.size < Table.MaxBytes) return;
    this.names = [];
    this.spellings = [];
    this.kinds = [];
    this.numbers.clear();
    this.prefixes.clear();
    this.slots.fill(0);
    this.size = 0;
  }

  /** The number of the name in these bytes, which are valid UTF-8, or -1 if they are no such name. */
  lookUp(bytes: Uint8Array, from: number, to: number, hash: number, kind: NameKind): number {
    const { slots } = this;
    const first = Math.imul(hash + kind, 0x9e3779b1) >>> 18;
    for (let probe = 0; probe < Table.MaxProbes; probe++) {
      const slot = (first + probe) & (Table.Slots - 1);
      const id = slots[slot] - 1;
      if (id < 0) return this.add(bytes, from, to, kind, slot);
      if (this.kinds[id] === kind && isSpelling(this.spellings[id]!, bytes, from, to)) return id;
    }
    return this.intern(utf8ToString(bytes, from, to), kind);
  }

  /** The number of this name, or -1 if it is no such name. */
  intern(text: string, kind: NameKind): number {
    const key = kind + text;
    let id = this.numbers.get(key);
    if (id !== undefined) return id;
    if (kind !== NameKind.Uri && !(kind === NameKind.Plain ? isName(text) : isQName(text))) return -1;
    id = idAmong(this.names, this.createName(text, kind));
    this.kinds[id] = kind;
    this.spellings[id] = undefined;
    this.numbers.set(key, id);
    this.size += text.length;
    return id;
  }

  private add(bytes: Uint8Array, from: number, to: number, kind: NameKind, slot: number): number {
    const id = this.intern(utf8ToString(bytes, from, to), kind);
    if (id >= 0) {
      this.spellings[id] = new Uint8Array(bytes.subarray(from, to));
      this.slots[slot] = id + 1;
    }
    return id;
  }

  private createName(spelling: string, kind: NameKind): Name {
    const text = internalize(spelling);
    const colon = kind === NameKind.Qualified ? text.indexOf(':') : -1;
    const prefixText = colon < 0 ? '' : internalize(text.slice(0, colon));
    let prefix = this.prefixes.get(prefixText);
    if (prefix === undefined) this.prefixes.set(prefixText, (prefix = new Prefix(prefixText)));
    const localName = colon < 0 ? text : internalize(text.slice(colon + 1));
    return new Name(text, prefix, localName, kind === NameKind.Qualified);
  }
}

/** All readers share it, so that a small message finds its names already made. */
export const nameTable: NameTable = new NameTable();

/** The name's index in a tape's names. One from an older table, such as a DTD's, is added to them. */
export function idAmong(names: Name[], name: Name): number {
  if (name.id >= names.length || names[name.id] !== name) name.id = names.push(name) - 1;
  return name.id;
}

function isSpelling(spelling: Uint8Array, bytes: Uint8Array, from: number, to: number): boolean {
  if (spelling.length !== to - from) return false;
  for (let i = 0; i < spelling.length; i++) if (spelling[i] !== bytes[from + i]) return false;
  return true;
}

/** Engines keep one copy of each property key, so the result compares with a literal by address. */
function internalize(text: string): string {
  const holder: Record<string, true> = Object.create(null);
  holder[text] = true;
  return Object.keys(holder)[0];
}
