import type { Location } from '../../xml/errors.js';
import type { WrittenReference } from '../../output/serializer.js';
import { EventType } from '../../xml/event-type.js';
import { Name } from '../../xml/name.js';
import { Scope } from '../../xml/namespaces.js';
import { Segment } from '../input/segment.js';
import type { DocumentInfo } from './document-info.js';
import { Field, Flag } from './layout.js';
import type { Spelling } from './spelling.js';

/** Without these flags a value has no "<" and no "&". */
export const MAY_HOLD_MARKUP = Flag.References | Flag.Given | Flag.Spliced | Flag.Rewritten | Flag.Defaults;

/**
 * One event: a view of its record on a tape. It is good for as long as that tape is held. A cursor moves its one
 * token along, so an event that is needed later has to be taken with `keep()`.
 */
export interface Token {
  readonly type: EventType;
  /** The index of its record, and the index after its attributes. */
  readonly at: number;
  readonly after: number;
  readonly document: DocumentInfo;
  /** Whether its reader resolves namespaces. */
  readonly namespaces: boolean;
  /** The namespaces in scope after the event. A token of a span knows them only if it is a start tag. */
  readonly scope: Scope;
  /** Whether it has any of these flags. */
  has(flags: Flag): boolean;
  /** Of a tag, an instruction or an entity reference. */
  name(): Name;
  /** The namespace of a name on this tag, if it were an element's. Undefined if that is not known. */
  namespaceOf(name: Name): string | undefined;
  location(): Location;
  /** A token that stays on this event. Call its `release()` when it is not needed any more. */
  keep(): Token;
  release(): void;

  // The value of any event but a tag

  value(): string;
  /** The same, for a caller that wants the values of few events. */
  rareValue(): string;
  /** What it adds to the text of its element. A reference to an entity that was not read stays as it is written. */
  content(): string;
  isUnreadEntity(): boolean;
  isBlank(): boolean;
  /** How many code points a text has. */
  textLength(): number;
  /** The entities whose text is part of its value, or with an index the unread ones in that attribute's. */
  references(index?: number): readonly WrittenReference[] | undefined;
  /** How the document spells an event that entities have made. See `Cursor.keepSpellings`. */
  spelling(): Spelling | undefined;

  // A start tag. Its declarations are numbered on from its attributes.

  attributeCount(): number;
  declarationCount(): number;
  /** The scope that the tag stands in, before its own declarations. */
  outerScope(): Scope;
  attributeName(index: number): Name;
  attributeValue(index: number): string;
  rareAttributeValue(index: number): string;
  attributeHas(index: number, flags: Flag): boolean;
  attributeLocation(index: number): Location;

  // Its bytes, which say what the event says unless it is `Rewritten` or `Spliced`

  readonly segment: Segment;
  readonly start: number;
  /** For a spliced value, where the bytes that it keeps end. */
  readonly end: number;
  /** How many bytes the event takes, or for a value that has none, about how many it would take. */
  size(): number;
  /** A position of an attribute in the segment. */
  attributeField(index: number, field: Field): number;
  /** What a splice has added after the bytes that a value keeps. */
  addedText(): string;
  /** Whether a splice has kept none of the value's bytes. */
  hasNewValue(): boolean;
}
