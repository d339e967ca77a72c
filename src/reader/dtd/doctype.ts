import type { WrittenReference } from '../../output/serializer.js';
import { NOWHERE } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import type { Name } from '../../xml/name.js';
import { type DocumentInfo, withDtd } from '../tape/document-info.js';
import type { Settings } from '../settings/options.js';
import type { Segment } from '../input/segment.js';
import type { TagItem, TapeBuilder } from '../tape/builder.js';
import { Field, Flag } from '../tape/layout.js';
import { passCodePoints } from '../tape/measure.js';
import { kindOf } from '../tape/name-table.js';
import type { Tape } from '../tape/tape.js';
import { tolerate, warn } from '../settings/tolerances.js';
import { AttributeRules, isTrim } from './attribute-rules.js';
import { expandAttributeValue, findEntity, mayBeUndeclared, type Site, suppliedText } from './entities.js';
import { type ContentToken, scanContent, type EntityAttribute } from './entity-content.js';
import { Expansion } from './expansion.js';
import { normalizeLines } from './external.js';
import { collapseSpaces, Dtd, type Entity } from './model.js';
import { parseDoctype } from './parser.js';

const UNREAD = 'A reference to an entity that was not read was kept as it is written';

/** One document's DTD at work on its content: it adds defaults to tags, and replays entities. */
export class Doctype {
  readonly dtd: Dtd;
  readonly attributes: AttributeRules;
  /** The entities that are being replayed, outermost first. */
  readonly frames: { readonly tokens: readonly ContentToken[]; next: number }[] = [];
  /** Whether the last thing seen was a reference, which an element declared EMPTY may not hold. */
  private afterReference: boolean = false;
  private readonly settings: Settings;
  private readonly contents = new Map<Entity, { tokens: ContentToken[]; size: number } | undefined>();
  private unknown: boolean = false;
  private tagNumber: number = 0;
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

    this.attributes = new AttributeRules(dtd, kindOf(settings), mayBeUndeclared(dtd, expansion));
  }

  /** Adds a start tag of the document, whose tape is `source`, or of an entity. */
  addStartTag(head: number, name: Name, written: readonly EntityAttribute[], source: Tape | undefined): void {
    const { expansion } = this;
    const rules = this.attributes.of(name);
    const tagNumber = ++this.tagNumber;
    const items: TagItem[] = [];
    let flags = head & (Flag.Empty | Flag.References | Flag.Rewritten | Flag.Repaired | Flag.Alone);
    this.noteInput();
    this.unknown = expansion.repaired = false;
    for (const attribute of written) {
      const { name, record } = attribute;
      let item: TagItem = { name, flags: 0, value: attribute.value, record, references: undefined };
      if (attribute.unexpanded) {
        item = this.expand(item);
        flags |= expansion.repaired ? Flag.Rewritten : Flag.Defaults;
      }
      const rule = rules?.byName.get(name.text);
      if (rule !== undefined) rule.givenIn = tagNumber;
      if (rule?.trims === true) item = trimmed(item, source);
      if ((item.flags & Flag.Trimmed) !== 0) flags |= Flag.Defaults;
      items.push(item);
    }

    if (rules !== undefined && rules.defaults.length > 0) {
      for (const { givenIn, supplies } of rules.defaults) {
        if (givenIn === tagNumber) continue;
        expansion.charge(supplies!.name.text.length + supplies!.value!.length);
        items.push(supplies!);
        flags |= Flag.Defaults;
      }
      if (items.length > this.settings.limits.maxAttributes) throw expansion.fault('attribute-limit');
    }
    this.builder.addStartTag(flags | (this.unknown ? Flag.Entities | Flag.Unread : 0), name, items, source);
    this.afterReference = false;
  }

  /** The same, more quickly, for a tag of the document whose change is `Change.AllDefaults`. */
  addAllDefaults(source: Tape, at: number): void {
    const { expansion } = this;
    const { records } = source;
    const defaults = this.attributes.of(source.name(at))!.attributes!;
    this.noteInput();
    for (const { name, value } of defaults) expansion.charge(name.text.length + value!.length);
    const count = records[at + Field.AttributeCount] + records[at + Field.DeclarationCount] + defaults.length;
    if (count > this.settings.limits.maxAttributes) throw expansion.fault('attribute-limit');
    this.builder.extendStartTag(source, at, defaults);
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
      builder.joinText(
        supplied ?? `&${name.text};`,
        Flag.References | (supplied === undefined ? Flag.Unread : 0),
      );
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
    else if (type === EventType.CHARACTERS) builder.joinText(value!, head & (Flag.References | Flag.Unread));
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

  /** Replaces the references in a value that is still as it is written. */
  private expand({ name, value, record }: TagItem): TagItem {
    const { dtd, expansion } = this;
    const unread: WrittenReference[] = [];
    // An entity's text has had its line ends normalized.
    const text = record === undefined ? value! : normalizeLines(value!, this.document.xml11);
    const expanded = expandAttributeValue(text, dtd, expansion, this.site, unread);
    const references = unread.length > 0 && mayBeUndeclared(dtd, expansion) ? unread : undefined;
    return { name, flags: unread.length > 0 ? Flag.Unread : 0, value: expanded, record, references };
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

function trimmed(item: TagItem, source: Tape | undefined): TagItem {
  const { name, record } = item;
  if (item.value === undefined && isTrim(source!, record!)) return item;
  const whole = item.value ?? source!.valueSparingly(record!);
  const value = collapseSpaces(whole);
  return value === whole
    ? item
    : { name, flags: item.flags | Flag.Trimmed, value, record, references: undefined };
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
