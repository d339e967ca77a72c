import type { WrittenReference } from '../../output/serializer.js';
import { NOWHERE } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { Name } from '../../xml/name.js';
import { type DocumentInfo, withDtd } from '../document-info.js';
import type { Settings } from '../options.js';
import type { Segment } from '../segment.js';
import type { TagItem, TapeBuilder } from '../tape/builder.js';
import { Field, Flag, NameKind } from '../tape/layout.js';
import { passCodePoints } from '../tape/measure.js';
import { nameTable } from '../tape/name-table.js';
import type { Tape } from '../tape/tape.js';
import { tolerate, warn } from '../tolerances.js';
import { expandAttributeValue, findEntity, mayBeUndeclared, type Site, suppliedText } from './entities.js';
import { type ContentToken, scanContent, type WrittenAttribute } from './entity-content.js';
import { Expansion } from './expansion.js';
import { normalizeLines } from './external.js';
import { collapseSpaces, Dtd, type Entity } from './model.js';
import { parseDoctype } from './parser.js';

const UNREAD = 'A reference to an entity that was not read was kept as it is written';

/** Elements whose attributes the DTD has a say in. */
interface Defaults {
  readonly values: readonly {
    readonly name: Name;
    readonly value: string;
    readonly references: TagItem['references'];
  }[];
  /** The attributes of a type other than CDATA. */
  readonly tokenized: ReadonlySet<string>;
}

/** One document's DTD at work on its content: it adds defaults to tags, and replays entities. */
export class Doctype {
  readonly dtd: Dtd;
  readonly defaults = new Map<string, Defaults>();
  /** The entities that are being replayed, outermost first. */
  readonly frames: { readonly tokens: readonly ContentToken[]; next: number }[] = [];
  /** Whether the last thing seen was a reference, which an element declared EMPTY may not hold. */
  private afterReference: boolean = false;
  private readonly settings: Settings;
  private readonly contents = new Map<Entity, { tokens: ContentToken[]; size: number } | undefined>();
  private unknown: boolean = false;
  /** The outermost entity that is being replayed, while a copy could refer to it and need no resolver. */
  private outermost: string | undefined = undefined;
  private readonly site: Site = { external: false, onUnknown: () => this.noteUnknown() };

  /** Reads the DOCTYPE token at `at`. */
  static parse(tape: Tape, at: number, settings: Settings, builder: TapeBuilder): Doctype {
    const { segment, document, records } = tape;
    const end = records[at + Field.End];
    const repaired = (records[at] & Flag.Repaired) !== 0;
    const dtd = new Dtd(tape.valueApart(at), locator(segment, records[at + Field.Start], end));
    const expansion = new Expansion(
      settings,
      document.xml11,
      document.standalone === true,
      () => dtd.locate(0),
      dtd.sources,
    );
    expansion.inputSize = segment.base + end;
    parseDoctype(dtd, expansion);
    dtd.repaired = expansion.repaired || repaired;
    return new Doctype(withDtd(document, dtd), expansion, builder);
  }

  /** For a document whose DTD another reader has read, or that has none. */
  static adopt(document: DocumentInfo, settings: Settings, builder: TapeBuilder): Doctype {
    const expansion = new Expansion(
      settings,
      document.xml11,
      document.standalone === true,
      () => NOWHERE,
      document.dtd?.sources,
    );
    return new Doctype(document, expansion, builder);
  }

  private constructor(
    readonly document: DocumentInfo,
    private readonly expansion: Expansion,
    private readonly builder: TapeBuilder,
  ) {
    const dtd = (this.dtd = document.dtd ?? new Dtd('', () => NOWHERE));
    const settings = (this.settings = expansion.settings);
    expansion.locate = () => builder.segment.locate(builder.start as number);

    const kind = settings.namespaces ? NameKind.Qualified : NameKind.Plain;
    for (const [element, declarations] of dtd.attributes) {
      const all = [...declarations.values()];
      const values = all.flatMap(({ name, defaultValue: value, unread }) => {
        if (value === undefined) return [];
        const id = nameTable.intern(name, kind);
        return {
          name: nameTable.names[id],
          value,
          references: mayBeUndeclared(dtd, expansion) ? unread : undefined,
        };
      });
      const tokenized = new Set(all.filter(({ type }) => type !== 'CDATA').map(({ name }) => name));
      if (values.length + tokenized.size > 0) this.defaults.set(element, { values, tokenized });
    }
  }

  /** Adds a start tag of the document, whose tape is `source`, or of an entity. */
  addStartTag(
    head: number,
    name: Name,
    written: readonly WrittenAttribute[],
    source: Tape | undefined,
  ): void {
    const { dtd, expansion, document } = this;
    const defaults = this.defaults.get(name.text);
    let flags = head & (Flag.Empty | Flag.References | Flag.Rewritten | Flag.Repaired);
    this.noteInput();
    this.unknown = expansion.repaired = false;
    const items = written.map(({ name, unexpanded, value, record }): TagItem => {
      let references: WrittenReference[] | undefined;
      if (unexpanded) {
        const text = source === undefined ? value! : normalizeLines(value!, document.xml11);
        value = expandAttributeValue(text, dtd, expansion, this.site, (references = []));
        flags |= expansion.repaired ? Flag.Rewritten : Flag.Defaults;
        if (references.length === 0 || !mayBeUndeclared(dtd, expansion)) references = undefined;
      }
      const item = { name, flags: 0, value, record, references };
      if (defaults?.tokenized.has(name.text) !== true) return item;
      const whole = value ?? source!.valueApart(record!);
      const collapsed = collapseSpaces(whole);
      if (collapsed === whole) return item;
      flags |= Flag.Defaults;
      return { name, flags: Flag.Trimmed, value: collapsed, record };
    });

    if (defaults !== undefined && defaults.values.length > 0) {
      const given = new Set(written.map(({ name }) => name.text));
      for (const { name, value, references } of defaults.values) {
        if (given.has(name.text)) continue;
        expansion.charge(name.text.length + value.length);
        items.push({ name, flags: Flag.Defaults, value, references });
        flags |= Flag.Defaults;
      }
      if (items.length > this.settings.limits.maxAttributes) throw expansion.fault('attribute-limit');
    }
    this.builder.addStartTag(flags | (this.unknown ? Flag.Entities : 0), name, items, source);
    this.afterReference = false;
  }

  /** Adds a reference in content, or starts to replay its entity. */
  addReference(name: Name, replace: boolean): void {
    const { builder, dtd, expansion } = this;
    this.noteInput();
    const supplied = suppliedText(name.text, dtd, expansion);
    const entity = supplied === undefined ? findEntity(name.text, dtd, expansion, this.site) : undefined;
    const content =
      entity === undefined || (!replace && entity.value === undefined) ? undefined : this.contentOf(entity);
    this.afterReference = true;
    if (entity?.value === undefined) this.outermost = undefined;
    if (entity === undefined && (supplied !== undefined || !mayBeUndeclared(dtd, expansion))) {
      builder.joinText(supplied ?? `&${name.text};`, Flag.References);
      builder.spellings?.spoil();
    } else if (content === undefined) {
      if (entity !== undefined && replace) this.warnUnread();
      builder.add(EventType.ENTITY_REFERENCE | Flag.Entities, name, '');
    } else if (!replace) builder.add(EventType.ENTITY_REFERENCE, name, entity!.value);
    else {
      if (this.frames.length === 0 && entity!.value !== undefined) {
        this.outermost = name.text;
        builder.beginEntity();
      }
      if (this.frames.length === 0) builder.enterReference(name.text);
      expansion.enter(entity!, content.size);
      this.frames.push({ tokens: content.tokens, next: 0 });
    }
  }

  /** Adds the next token of the innermost entity. */
  replay(): void {
    const { builder } = this;
    const frame = this.frames.at(-1)!;
    if (frame.next === frame.tokens.length) {
      this.frames.pop();
      if (this.frames.length === 0 && this.outermost !== undefined) builder.endEntity(this.outermost);
      if (this.frames.length === 0) builder.leaveReference();
      return this.expansion.leave();
    }
    const { head, name, value, attributes } = frame.tokens[frame.next++];
    const type = head & Flag.TypeMask;
    if ((head & Flag.Repaired) !== 0) {
      this.outermost = undefined;
      builder.spellings?.spoil();
    }
    if (type === EventType.START_ELEMENT)
      this.addStartTag(head | Flag.Rewritten, name, attributes, undefined);
    else if (type === EventType.ENTITY_REFERENCE) this.addReference(name, true);
    else if (type === EventType.CHARACTERS) builder.joinText(value!, head & Flag.References);
    else if (type === EventType.CDATA && this.settings.coalescing) builder.joinText(value!, Flag.References);
    else
      builder.add(
        head | Flag.Rewritten | (type === EventType.END_ELEMENT ? this.endTagFlags() : 0),
        name,
        value,
      );
  }

  /** Whether it has a say in the next token, whatever that is. */
  isBusy(): boolean {
    return this.afterReference || this.frames.length > 0;
  }

  endTagFlags(): number {
    const { afterReference } = this;
    this.afterReference = false;
    return afterReference ? Flag.Entities : 0;
  }

  private noteUnknown(): void {
    const { dtd, expansion, settings } = this;
    this.unknown = true;
    if (mayBeUndeclared(dtd, expansion)) return this.warnUnread();
    tolerate(settings, 'unknown-entity', expansion.locate(), 'undeclared-entity');
    expansion.repaired = true;
  }

  private warnUnread(): void {
    const { settings, expansion } = this;
    if (settings.onWarning === undefined) return;
    const advice = settings.resolveEntity === undefined ? '; the option resolveEntity loads a DTD' : '';
    warn(settings, 'unknown-entity', expansion.locate(), UNREAD + advice);
  }

  /** The limit depends on where a reference stands, not on how much input happens to have been fed. */
  private noteInput(): void {
    this.expansion.inputSize = this.builder.segment.base + (this.builder.end as number);
  }

  private contentOf(entity: Entity): { tokens: ContentToken[]; size: number } | undefined {
    if (!this.contents.has(entity)) {
      const text = this.expansion.textOf(entity)?.text;
      this.contents.set(
        entity,
        text === undefined ? undefined : { tokens: scanContent(text, this.expansion), size: text.length },
      );
    }
    return this.contents.get(entity);
  }
}

/** Finds the place of an index in the decoded DOCTYPE. Indexes mostly grow, so it goes on from the last one. */
function locator(segment: Segment, start: number, end: number): Dtd['locate'] {
  let index = 0;
  let position = start;
  return (target) => {
    if (target < index) [index, position] = [0, start];
    while (index < target && position < end) {
      index += segment.bytes[position] >= 0xf0 ? 2 : 1;
      position = passCodePoints(segment.bytes, position, end, false, 1);
    }
    return segment.locate(Math.min(position, end));
  };
}
