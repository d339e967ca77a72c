import { isName, isNameToken, isQName, isSpace } from '../../xml/characters.js';
import type { ErrorCode, XMLStreamError } from '../../xml/errors.js';
import type { Expansion } from './expansion.js';
import type { Dtd, Entity, EntityText } from './model.js';

/** A text that is being read: the DOCTYPE, the external subset or a parameter entity. */
export interface OpenText {
  readonly text: string;
  at: number;
  readonly parent: OpenText | undefined;
  readonly entity: Entity | undefined;
  /** Whether it is, or is included by, an external entity, where references may stand inside declarations. */
  readonly external: boolean;
  readonly base: string | undefined;
  /** Whether it was included between declarations, and so must hold whole ones. */
  readonly whole: boolean;
}

const NAME_RUN = /[^ \t\n\r!-,/;-@[-^`{-~]+/y;

/** Reads the words of a DTD, and follows parameter entities (sections 2.8 and 4.4). */
export class Lexer {
  frame: OpenText;
  /** The outermost text, whose index is the place of whatever is being read. */
  readonly root: OpenText;
  /** Whether a parameter entity was left unread, so that later declarations might be overridden (5.1). */
  skipping: boolean = false;
  /** How many references to parameter entities could not be followed. */
  unread: number = 0;

  constructor(
    text: string,
    external: boolean,
    readonly dtd: Dtd,
    readonly expansion: Expansion,
  ) {
    const base = expansion.settings.baseURI;
    this.root = this.frame = {
      text,
      at: 0,
      parent: undefined,
      entity: undefined,
      external,
      base,
      whole: true,
    };
    expansion.locate = () => dtd.locate(this.root.at);
  }

  atEnd(): boolean {
    return this.frame.at >= this.frame.text.length;
  }

  peek(): string | undefined {
    return this.frame.text[this.frame.at];
  }

  accept(word: string): boolean {
    const found = this.frame.text.startsWith(word, this.frame.at);
    if (found) this.frame.at += word.length;
    return found;
  }

  expect(word: string): void {
    if (!this.accept(word)) throw this.fault(`"${word}" was expected`);
  }

  match(pattern: RegExp): string | undefined {
    const { frame } = this;
    pattern.lastIndex = frame.at;
    if (!pattern.test(frame.text)) return undefined;
    return frame.text.slice(frame.at, (frame.at = pattern.lastIndex));
  }

  /** The text up to `closing`, which is passed too. */
  until(closing: string, what: string): string {
    const { frame } = this;
    const end = frame.text.indexOf(closing, frame.at);
    if (end < 0) throw this.fault(`${what} is not closed`);
    const text = frame.text.slice(frame.at, end);
    frame.at = end + closing.length;
    return text;
  }

  plainSpace(): boolean {
    const { frame } = this;
    const { text, at } = frame;
    while (frame.at < text.length && isSpace(text.charCodeAt(frame.at))) frame.at++;
    return frame.at > at;
  }

  /** Blanks inside a declaration. A parameter entity counts as having one at each end. */
  space(): boolean {
    for (let found = false; ; found = true) {
      if (this.plainSpace()) continue;
      const { text, at, whole, external } = this.frame;
      if (at >= text.length && !whole) this.leave();
      else if (text[at] !== '%' || /[ \t\n\r%]/.test(text[at + 1] ?? ' ')) return found;
      else if (external) this.include(false);
      else
        throw this.fault(
          'In the internal subset a parameter entity may only be referred to between declarations',
        );
    }
  }

  needSpace(): void {
    if (!this.space()) throw this.fault('A blank was expected');
  }

  nameToken(): string {
    const token = this.match(NAME_RUN);
    if (token === undefined || !isNameToken(token))
      throw this.fault('A name token was expected', 'invalid-name');
    return token;
  }

  /** The name of an element or attribute. */
  qualifiedName(): string {
    const name = this.name();
    if (this.expansion.settings.namespaces && !isQName(name)) throw this.expansion.fault('invalid-qname');
    return name;
  }

  /** The name of an entity, a notation or a processing instruction. */
  plainName(): string {
    const name = this.name();
    if (this.expansion.settings.namespaces && name.includes(':'))
      throw this.fault('This name cannot have a colon', 'invalid-qname');
    return name;
  }

  /** What stands between a pair of quotes, unexpanded. */
  literal(): string {
    const quote = this.peek();
    if (quote !== '"' && quote !== "'") throw this.fault('A value in quotes was expected');
    this.frame.at++;
    return this.until(quote, 'The value');
  }

  /** Reads a reference to a parameter entity, and goes on in its text if that can be had. */
  include(whole: boolean): void {
    this.expect('%');
    const name = this.plainName();
    this.expect(';');
    const found = this.parameterEntity(name);
    if (found === undefined) return;
    this.expansion.enter(found.entity, found.text.length);
    this.push(found, found.entity, whole);
  }

  parameterEntity(name: string): (EntityText & { entity: Entity }) | undefined {
    const { dtd, expansion } = this;
    const entity = dtd.parameterEntities.get(name);
    dtd.hasIndirectParts = true;
    if (entity === undefined && expansion.standalone && this.frame === this.root)
      throw expansion.fault('undeclared-entity');
    if (entity === undefined) this.invalid('A parameter entity is not declared before its use');
    const content = entity && expansion.textOf(entity);
    if (content !== undefined) return { ...content, entity: entity! };
    this.unread++;
    dtd.unread ??= entity?.systemId;
    this.skipping ||= !expansion.standalone;
    return undefined;
  }

  push({ text, url }: EntityText, entity: Entity | undefined, whole: boolean): void {
    const parent = this.frame;
    this.frame = {
      text,
      at: 0,
      parent,
      entity,
      external: parent.external || url !== undefined,
      base: url ?? parent.base,
      whole,
    };
  }

  leave(): void {
    if (this.frame.entity !== undefined) this.expansion.leave();
    this.frame = this.frame.parent!;
  }

  /** Notes a construct that began in `start` and ends in another entity. */
  checkNesting(start: OpenText, what: string): void {
    if (this.frame !== start) this.invalid(`${what} must begin and end in the same entity`);
  }

  invalid(reason: string): void {
    this.dtd.problems.push({ reason, at: this.root.at });
  }

  fault(reason: string, code: ErrorCode = 'malformed-dtd'): XMLStreamError {
    const { frame, root } = this;
    if (frame === root) return this.expansion.fault(code, reason);
    const line = frame.text.slice(0, frame.at).split('\n').length;
    const where =
      frame.entity === undefined ? 'the external subset' : `the parameter entity "${frame.entity.name}"`;
    return this.expansion.fault(code, `${reason} (in ${where}, at its line ${line})`);
  }

  private name(): string {
    const { at } = this.frame;
    const name = this.match(NAME_RUN);
    const { maxNameLength } = this.expansion.settings.limits;
    if (name !== undefined && name.length <= maxNameLength && isName(name)) return name;
    this.frame.at = at;
    throw name !== undefined && name.length > maxNameLength
      ? this.expansion.fault('name-limit')
      : this.fault('An XML name was expected', 'invalid-name');
  }
}
