// What an edit is told of a match, and what it answers.
import type { Token, XMLElement } from '../../reader/wall.js';
import type { AttributeChange, Markup } from '../../writer/wall.js';
import type { XMLStreamWriter } from '../../writer/xml-stream-writer.js';

/** What an edit can put into a document. A string is text, and never markup. */
export type EditContent = string | XMLElement | ((writer: XMLStreamWriter) => void);

/** What the paths match at one start tag. */
export interface Match {
  readonly element: boolean;
  /** The indexes of the attributes. */
  readonly attributes: readonly number[];
  /** Whether they match the element's own text. */
  readonly text: boolean;
}

/** Text that has been held to its end. */
export interface WholeText {
  text(): string;
  /** Whether it all is CDATA. */
  isCData(): boolean;
  /** The entities that were not read, which the text has as `&name;`. */
  entities(): ReadonlySet<string> | undefined;
}

/** An element that has been held to its end. It has either all its text or its tree, as the edit `needs`. */
export interface WholeElement extends WholeText {
  tree(): XMLElement;
}

/** One kind of edit. */
export interface Edit {
  /** What it has to know of an element that matches. */
  readonly needs: 'tag' | 'text' | 'tree';
  /** Undefined leaves the element as it is. */
  decide(tag: Token, match: Match, whole: WholeElement | undefined): Changes | undefined;
  /** For paths to `text()`: what stands in for one run of text. Undefined leaves it. */
  replace?(old: WholeText): EditContent | undefined;
}

/**
 * What becomes of one element.
 *
 *     before <name attributes> prepend content append </name> after
 */
export class Changes {
  before: EditContent[] | undefined = undefined;
  prepend: EditContent[] | undefined = undefined;
  append: EditContent[] | undefined = undefined;
  after: EditContent[] | undefined = undefined;
  /** What stands in for the content. */
  content: EditContent | undefined = undefined;
  /** Whether the element's own comments and instructions stay around that. */
  keepsAsides: boolean = false;
  keepsTags: boolean = true;
  name: { readonly text: string; readonly uri: string | undefined } | undefined = undefined;
  /** For attributes that are written on the tag, by name. */
  attributes: Map<string, AttributeChange> | undefined = undefined;
  /** Further work on the start tag, in order. */
  onTag: ((markup: Markup) => void)[] | undefined = undefined;

  /** Puts this in the place of the element, tags and all. */
  replaceWith(content: EditContent): this {
    this.keepsTags = false;
    this.content = content;
    this.prepend = this.append = undefined;
    return this;
  }

  /** Whether the end tag, or the content, has to be written with these in mind. */
  reachesEnd(): boolean {
    return !this.keepsTags || (this.name ?? this.content ?? this.append ?? this.after) !== undefined;
  }
}
