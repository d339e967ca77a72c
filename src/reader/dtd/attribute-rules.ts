// What a DTD does to attributes: it supplies defaults (section 3.3.2), and trims values by their type (3.3.3).
import { Byte } from '../../xml/characters.js';
import type { Name } from '../../xml/name.js';
import type { TagItem } from '../tape/builder.js';
import { isVerbatim } from '../tape/decode.js';
import { Field, Flag, type NameKind } from '../tape/layout.js';
import { nameTable } from '../tape/name-table.js';
import { afterStartTag, type Tape } from '../tape/tape.js';
import type { AttributeDeclaration, Dtd } from './model.js';

/** An attribute that has a default, a type other than CDATA, or both. */
export interface AttributeRule {
  readonly trims: boolean;
  readonly supplies: TagItem | undefined;
  /** The number of the last start tag that had the attribute. */
  givenIn: number;
}

/** The rules of one element's attributes. */
export interface ElementRules {
  readonly byName: ReadonlyMap<string, AttributeRule>;
  /** Those that supply a default. */
  readonly defaults: readonly AttributeRule[];
  /** What they supply, unless a namespace declaration is among it. */
  readonly attributes: readonly TagItem[] | undefined;
}

export const enum Change {
  None,
  /** The tag gets all the `attributes` of its element, and is otherwise as it is written. */
  AllDefaults,
  Other,
}

let dtdCount = 0;

export class AttributeRules {
  private readonly number: number = ++dtdCount;
  private readonly elements: ElementRules[] = [];
  private readonly indexes = new Map<string, number>();

  /** With `keepsUnread` a default remembers its references to entities that were not read. */
  constructor(dtd: Dtd, kind: NameKind, keepsUnread: boolean) {
    for (const [element, declarations] of dtd.attributes) {
      const byName = new Map<string, AttributeRule>();
      for (const [name, declaration] of declarations) {
        const trims = declaration.type !== 'CDATA';
        const supplies = defaultOf(declaration, kind, keepsUnread);
        if (trims || supplies !== undefined) byName.set(name, { trims, supplies, givenIn: 0 });
      }
      const defaults = [...byName.values()].filter(({ supplies }) => supplies !== undefined);
      const items = defaults.map(({ supplies }) => supplies!);
      const attributes = items.some(({ name }) => name.declares !== undefined) ? undefined : items;
      if (byName.size > 0)
        this.indexes.set(element, this.elements.push({ byName, defaults, attributes }) - 1);
    }
  }

  isEmpty(): boolean {
    return this.elements.length === 0;
  }

  of(element: Name): ElementRules | undefined {
    if (element.dtdNumber !== this.number) {
      element.dtdNumber = this.number;
      element.dtdIndex = this.indexes.get(element.text) ?? -1;
    }
    return element.dtdIndex < 0 ? undefined : this.elements[element.dtdIndex];
  }

  /** What the DTD does to the start tag at `at`. Most stay as they are written. */
  changeOf(tape: Tape, at: number): Change {
    const rules = this.of(tape.name(at));
    if (rules === undefined) return Change.None;
    let missing = rules.defaults.length;
    const end = afterStartTag(tape.records, at);
    for (let record = at + Field.Size; record < end; record += Field.Size) {
      const rule = rules.byName.get(tape.name(record).text);
      if (rule === undefined) continue;
      if (rule.trims && !isTrim(tape, record)) return Change.Other;
      if (rule.supplies !== undefined) missing--;
    }
    if (missing === 0) return Change.None;
    return missing === rules.attributes?.length ? Change.AllDefaults : Change.Other;
  }
}

/** Whether the bytes of an attribute show that its value has no space to lose. */
export function isTrim({ records, segment: { bytes } }: Tape, record: number): boolean {
  const from = records[record + Field.From];
  const to = records[record + Field.To];
  for (let at = from; at < to; at++) {
    if (bytes[at] === Byte.Space && (at === from || at + 1 === to || bytes[at + 1] === Byte.Space))
      return false;
  }
  return isVerbatim(records[record]);
}

function defaultOf(
  { name, defaultValue: value, unread }: AttributeDeclaration,
  kind: NameKind,
  keepsUnread: boolean,
): TagItem | undefined {
  if (value === undefined) return undefined;
  const id = nameTable.intern(name, kind);
  const references = keepsUnread ? unread : undefined;
  return { name: nameTable.names[id], flags: Flag.Defaults, value, record: undefined, references };
}
