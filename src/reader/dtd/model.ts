// What a DTD declares.
import type { WrittenReference } from '../../output/serializer.js';
import type { Location } from '../../xml/errors.js';

/** The type of an attribute. */
export type AttributeType =
  | 'CDATA'
  | 'ID'
  | 'IDREF'
  | 'IDREFS'
  | 'ENTITY'
  | 'ENTITIES'
  | 'NMTOKEN'
  | 'NMTOKENS'
  | 'NOTATION'
  | 'ENUMERATION';

/** A general entity that the DTD declares. */
export interface EntityDeclaration {
  readonly name: string;
  /** The replacement text of an internal entity. */
  readonly value: string | undefined;
  readonly publicId: string | undefined;
  readonly systemId: string | undefined;
  /** The notation of an unparsed entity. */
  readonly notationName: string | undefined;
}

/** A notation that the DTD declares. */
export interface NotationDeclaration {
  readonly name: string;
  readonly publicId: string | undefined;
  readonly systemId: string | undefined;
}

/** What a DOCTYPE says. */
export interface DTDInfo {
  readonly rootName: string;
  readonly publicId: string | undefined;
  readonly systemId: string | undefined;
  /** The text between the brackets. */
  readonly internalSubset: string | undefined;
  readonly entities: readonly EntityDeclaration[];
  readonly notations: readonly NotationDeclaration[];
  readonly processingInstructions: readonly { readonly target: string; readonly data: string }[];
}

export interface Declared {
  /** Its place, for `Dtd.locate`. One in an external part has the place of the reference to that part. */
  readonly at: number;
  /** Whether it stands in the external subset or a parameter entity (section 2.9). */
  readonly external: boolean;
}

export interface Entity extends EntityDeclaration, Declared {
  /** What its system id is relative to. */
  readonly base: string | undefined;
}

export interface EntityText {
  readonly text: string;
  /** Of an external entity. */
  readonly url: string | undefined;
}

/**
 * What a document's entities are made from. A later stage that meets a copied reference shares it, and so neither
 * loads an entity again nor measures its expansion against the few bytes that were written anew.
 */
export class EntitySources {
  /** The external entities, by address, and the length of them all. */
  readonly texts = new Map<string, EntityText | undefined>();
  loaded: number = 0;
  /** How much of the document lies before its latest reference. */
  read: number = 0;
}

export interface Particle {
  /** A name, or a group. */
  readonly name: string | undefined;
  readonly children: readonly Particle[];
  readonly choice: boolean;
  readonly repeat: '' | '?' | '*' | '+';
}

export type ContentSpec =
  | { readonly kind: 'EMPTY' | 'ANY' }
  | { readonly kind: 'mixed'; readonly names: ReadonlySet<string> }
  | { readonly kind: 'children'; readonly particle: Particle };

export interface ElementDeclaration extends Declared {
  readonly content: ContentSpec;
}

export interface AttributeDeclaration extends Declared {
  readonly name: string;
  readonly type: AttributeType;
  /** What an enumeration or a notation type lists. */
  readonly values: ReadonlySet<string> | undefined;
  readonly required: boolean;
  readonly fixed: boolean;
  readonly defaultValue: string | undefined;
  /** The references in that to entities which were not read. */
  readonly unread: readonly WrittenReference[] | undefined;
}

export class Dtd {
  rootName: string = '';
  publicId: string | undefined = undefined;
  systemId: string | undefined = undefined;
  internalSubset: string | undefined = undefined;
  readonly elements = new Map<string, ElementDeclaration>();
  /** By element, then by name. */
  readonly attributes = new Map<string, Map<string, AttributeDeclaration>>();
  readonly entities = new Map<string, Entity>();
  readonly parameterEntities = new Map<string, Entity>();
  readonly notations = new Map<string, NotationDeclaration>();
  readonly instructions: { target: string; data: string }[] = [];
  /** Whether it has an external subset or refers to a parameter entity, which may declare any entity. */
  hasIndirectParts: boolean = false;
  /** The system id of the first external part that was left unread. */
  unread: string | undefined = undefined;
  /** Whether it was only read thanks to a tolerance, so that its text is not well-formed. */
  repaired: boolean = false;
  /** Breaches of validity that only the parser can see. They matter to a validator alone. */
  readonly problems: { readonly reason: string; readonly at: number }[] = [];
  readonly sources: EntitySources = new EntitySources();
  private summary: DTDInfo | undefined = undefined;

  constructor(
    /** The whole DOCTYPE. */
    readonly text: string,
    readonly locate: (at: number) => Location,
  ) {}

  info(): DTDInfo {
    const { rootName, publicId, systemId, internalSubset } = this;
    return (this.summary ??= Object.freeze({
      rootName,
      publicId,
      systemId,
      internalSubset,
      entities: frozen(
        [...this.entities.values()].map(({ name, value, publicId, systemId, notationName }) => ({
          name,
          value,
          publicId,
          systemId,
          notationName,
        })),
      ),
      notations: frozen([...this.notations.values()]),
      processingInstructions: frozen(this.instructions),
    }));
  }
}

/** Section 3.3.3: a value of any type but CDATA loses its outer spaces, and runs of them become one. */
export function collapseSpaces(value: string): string {
  return value.includes(' ') ? value.split(' ').filter(Boolean).join(' ') : value;
}

function frozen<T>(items: T[]): readonly T[] {
  return Object.freeze(items.map((item) => Object.freeze(item)));
}
