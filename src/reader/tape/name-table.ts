import { utf8ToString } from '../../xml/bytes.js';
import { isName, isQName } from '../../xml/characters.js';
import { Name, Prefix } from '../../xml/name.js';
import { sizes } from '../../xml/sizes.js';
import { NameKind } from './layout.js';

/** Past this size, or `sizes.names`, the table starts afresh, so endless new names take flat memory. */
const MAX_BYTES = 1 << 19;
const SLOT_BITS = 15;
/** Spellings that collide more often than this are found through the map, so hashes cannot be flooded. */
const MAX_PROBES = 4;
/** Namespaces beyond these are read as any other value is, so that ever new ones do not push the names out. */
const MAX_URIS = 1024;
/**
 * Names that overflow the table are likely to go on coming. The next tables are small, so that their names are
 * collected while they are young, which is quick and does not make the heap grow. That ends when a name comes back.
 */
const SMALL_NAMES = 1024;
const SMALL_URIS = 64;
/** One name of each small table is watched for, up to so many of them. */
const MOST_WATCHED = 64;
/** Only the first names of a table that is not small are worth the cost of `internalize`. */
const INTERNALIZED = 2048;

/** Gives each spelling of a name one number and one `Name`, which are checked and made only once. */
class NameTable {
  /** By number. A tape keeps the array that it was scanned with, which a reset leaves intact. */
  names: Name[] = [];
  private spellings: (Uint8Array | undefined)[] = [];
  private kinds: NameKind[] = [];
  /** By kind, then by spelling. */
  private numbers: Map<string, number>[] = [new Map(), new Map(), new Map()];
  private prefixes = new Map<string, Prefix>();
  /** Numbers plus one, by hash. */
  private readonly slots = new Int32Array(1 << SLOT_BITS);
  private size = 0;
  /** The names that are watched for, while the table is small. */
  private watched: Set<string> | undefined = undefined;

  /** Call between batches only: a batch's numbers must stay good while it is scanned. */
  resetIfFull(): void {
    const { names, watched } = this;
    const most = watched === undefined ? sizes.names : Math.min(SMALL_NAMES, sizes.names);
    if (names.length < most && this.size < MAX_BYTES) return;
    if (watched === undefined) this.watched = names.length > 2 * MAX_URIS ? new Set() : undefined;
    else if (names.length < most) this.watched = undefined;
    else {
      if (watched.size === MOST_WATCHED) watched.clear();
      // The first names are those that every table has, and the last may come back in their end tags.
      watched.add(names[names.length >> 1].text);
    }
    this.names = [];
    this.spellings = [];
    this.kinds = [];
    this.numbers = [new Map(), new Map(), new Map()];
    this.prefixes = new Map();
    this.slots.fill(0);
    this.size = 0;
  }

  /** Whether it has room for a namespace. Refusals count towards its size, so that it has room again in the end. */
  takesUri(): boolean {
    if (this.numbers[NameKind.Uri].size < (this.watched === undefined ? MAX_URIS : SMALL_URIS)) return true;
    this.size++;
    return false;
  }

  /** The number of the name in these bytes, which are valid UTF-8, or -1 if they are no such name. */
  lookUp(bytes: Uint8Array, from: number, to: number, hash: number, kind: NameKind): number {
    const { slots } = this;
    const first = Math.imul(hash + kind, 0x9e3779b1) >>> (32 - SLOT_BITS);
    for (let probe = 0; probe < MAX_PROBES; probe++) {
      const slot = (first + probe) & (slots.length - 1);
      const id = slots[slot] - 1;
      if (id < 0) return this.add(bytes, from, to, kind, slot);
      if (this.kinds[id] === kind && isSpelling(this.spellings[id]!, bytes, from, to)) return id;
    }
    return this.internBytes(bytes, from, to, kind);
  }

  /** The same without a hash. */
  internBytes(bytes: Uint8Array, from: number, to: number, kind: NameKind): number {
    const lasting = this.watched === undefined && this.names.length < INTERNALIZED;
    return this.numberOf(utf8ToString(bytes, from, to), kind, lasting ? internalize : String);
  }

  /** The same for a string. That may be a slice of a long one, which the table must not keep alive. */
  intern(text: string, kind: NameKind): number {
    return this.numberOf(text, kind, internalize);
  }

  /** `keep` gives the string that a new name is kept as. */
  private numberOf(text: string, kind: NameKind, keep: (text: string) => string): number {
    const numbers = this.numbers[kind];
    let id = numbers.get(text);
    if (id !== undefined) return id;
    if (kind !== NameKind.Uri && !(kind === NameKind.Plain ? isName(text) : isQName(text))) return -1;
    if (this.watched?.has(text) === true) this.watched = undefined;
    id = idAmong(this.names, this.createName(text, kind, keep));
    this.kinds[id] = kind;
    this.spellings[id] = undefined;
    numbers.set(this.names[id].text, id);
    this.size += text.length;
    return id;
  }

  private add(bytes: Uint8Array, from: number, to: number, kind: NameKind, slot: number): number {
    const id = this.internBytes(bytes, from, to, kind);
    if (id >= 0) {
      this.spellings[id] = new Uint8Array(bytes.subarray(from, to));
      this.slots[slot] = id + 1;
    }
    return id;
  }

  private createName(spelling: string, kind: NameKind, keep: (text: string) => string): Name {
    const text = keep(spelling);
    const colon = kind === NameKind.Qualified ? text.indexOf(':') : -1;
    const prefixText = colon < 0 ? '' : text.slice(0, colon);
    let prefix = this.prefixes.get(prefixText);
    if (prefix === undefined)
      this.prefixes.set(prefixText, (prefix = new Prefix(keep(prefixText), this.prefixes.size + 1)));
    const localName = colon < 0 ? text : keep(text.slice(colon + 1));
    return new Name(text, prefix, localName, kind === NameKind.Qualified);
  }
}

/** All readers share it, so that a small message finds its names already made. */
export const nameTable: NameTable = new NameTable();

/** Of the names of elements and attributes. */
export function kindOf({ namespaces }: { readonly namespaces: boolean }): NameKind {
  return namespaces ? NameKind.Qualified : NameKind.Plain;
}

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
export function internalize(text: string): string {
  const holder: Record<string, true> = Object.create(null);
  holder[text] = true;
  return Object.keys(holder)[0];
}
