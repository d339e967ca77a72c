import { type AttributeDeclaration, collapseSpaces } from '../reader/dtd/model.js';
import { type Cursor, Flag } from '../reader/wall.js';
import { ValidationError } from '../reader/api/validation-error.js';
import type { Validation } from '../reader/api/xml-stream-reader.js';
import { type ErrorCode, ERRORS, type Location } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import { lexicalProblem } from './attribute-types.js';
import { type ContentState, TooComplex } from './content-automaton.js';
import { dtdProblems } from './dtd-checks.js';
import { type ElementRules, type GivenDtd, Grammar } from './grammar.js';

interface OpenElement {
  readonly name: string;
  readonly path: string;
  readonly parent: OpenElement | undefined;
  readonly rules: ElementRules;
  /** Undefined also once the content has gone wrong, so that one mistake makes one problem. */
  state: ContentState | undefined;
  textReported: boolean;
}

const MOST_EXPECTED = 50;

/** Checks one reader's events against a DTD. Messages name elements and attributes, never values. */
export class DtdValidation implements Validation {
  private grammar: Grammar | undefined = undefined;
  private begun = false;
  private element: OpenElement | undefined = undefined;
  private ids = new Set<string>();
  /** The first reference to each ID that has not been seen yet. */
  private references = new Map<string, { at: Location; path: string }>();

  constructor(
    private readonly cursor: Cursor,
    private readonly given: GivenDtd | undefined,
    private readonly report: (problem: ValidationError) => void,
  ) {}

  event(type: EventType): void {
    if (type === EventType.END_DOCUMENT) return this.endDocument();
    // The reader may have been restarted with elements open.
    if (type === EventType.START_DOCUMENT) return this.begun ? this.forgetDocument() : undefined;
    if (!this.begun && (type === EventType.DTD || type === EventType.START_ELEMENT)) this.begin();
    if (this.grammar === undefined) return;
    try {
      if (type === EventType.START_ELEMENT) this.startElement(this.grammar);
      else if (this.element === undefined) return;
      else if (type === EventType.END_ELEMENT) this.endElement(this.element);
      else this.content(type, this.element);
    } catch (error) {
      throw error instanceof TooComplex ? this.cursor.fault('content-model-limit') : error;
    }
  }

  private begin(): void {
    const { cursor, given } = this;
    const dtd = given?.dtd ?? cursor.token.document.dtd;
    this.begun = true;
    if (dtd === undefined)
      return this.problem('missing-dtd', 'The document has no DOCTYPE; the option dtd gives a DTD to use');
    if (dtd.unread !== undefined)
      return this.problem(
        'missing-dtd',
        `${JSON.stringify(withoutSecrets(dtd.unread))}, a part of the DTD, was not loaded; the option resolveEntity loads it`,
      );
    this.grammar = given?.grammarForDocument() ?? new Grammar(dtd);
    const { namespaces } = cursor.settings;
    for (const { reason, at } of given?.problems(namespaces) ?? dtdProblems(dtd, namespaces)) {
      this.report(
        new ValidationError(
          'invalid-dtd',
          reason,
          given === undefined ? dtd.locate(at) : cursor.location(),
          '',
        ),
      );
    }
  }

  private endDocument(): void {
    for (const { at, path } of this.references.values())
      this.report(new ValidationError('unknown-id', undefined, at, path));
    this.forgetDocument();
  }

  private forgetDocument(): void {
    this.grammar = this.element = undefined;
    this.begun = false;
    this.ids = new Set();
    this.references = new Map();
  }

  private startElement(grammar: Grammar): void {
    const { cursor, element: parent } = this;
    const name = cursor.token.name().text;
    const rules = grammar.rulesOf(name);
    const path = parent === undefined ? cursor.openPath() : `${parent.path}/${name}`;
    this.element = { name, path, parent, rules, state: rules.start, textReported: false };

    const { rootName } = grammar.dtd;
    if (parent !== undefined) this.child(parent, name);
    else if (cursor.depth === 1 && this.given === undefined && name !== rootName) {
      this.problem('invalid-root', `The root must be "${rootName}", as the DOCTYPE says`, [rootName]);
    }
    if (rules.declaration === undefined)
      this.problem('undeclared-element', `The element "${name}" is not declared`);
    this.attributes(rules, grammar);
  }

  private child(parent: OpenElement, name: string): void {
    const content = parent.rules.declaration?.content;
    const { state } = parent;
    parent.state = state?.after(name);
    let expected: string[];
    if (state !== undefined && parent.state === undefined) expected = state.expected(MOST_EXPECTED);
    else if (content?.kind === 'mixed' && !content.names.has(name)) expected = firstFew(content.names);
    else if (content?.kind === 'EMPTY') expected = [];
    else return;
    this.problem(
      'unexpected-element',
      `"${name}" is not allowed here in "${parent.name}"; ${expectation(expected)}`,
      expected,
    );
  }

  private endElement(element: OpenElement): void {
    const { state, name } = element;
    if (state?.accepts === false) {
      const expected = state.expected(MOST_EXPECTED);
      this.problem('incomplete-element', `"${name}" ends too early; ${expectation(expected)}`, expected);
    }
    if (this.cursor.token.has(Flag.Entities) && element.rules.declaration?.content.kind === 'EMPTY')
      this.unexpectedText(element);
    this.element = element.parent;
  }

  private content(type: EventType, element: OpenElement): void {
    const { cursor } = this;
    if (type === EventType.ENTITY_REFERENCE) {
      const declared = cursor.token.document.dtd?.entities.has(cursor.token.name().text);
      return declared
        ? this.problem('missing-dtd', 'An external entity was not loaded; the option resolveEntity loads it')
        : this.problem('undeclared-entity');
    }
    const { declaration } = element.rules;
    if (declaration?.content.kind === 'EMPTY') return this.unexpectedText(element);
    if (
      declaration?.content.kind !== 'children' ||
      (type !== EventType.CHARACTERS && type !== EventType.CDATA)
    )
      return;
    // Between elements only blanks that are written as such may stand.
    if (type === EventType.CDATA || cursor.token.has(Flag.References) || !cursor.token.isBlank())
      return this.unexpectedText(element);
    if (this.isStandalone() && declaration.external && !element.textReported) {
      element.textReported = true;
      this.problem(
        'not-standalone',
        `${ERRORS['not-standalone']}: blanks in the element content of "${element.name}"`,
      );
    }
  }

  private unexpectedText(element: OpenElement): void {
    if (element.textReported) return;
    element.textReported = true;
    const allowed =
      element.rules.declaration!.content.kind === 'EMPTY' ? 'must be empty' : 'may hold elements only';
    this.problem('unexpected-text', `"${element.name}" ${allowed}`, element.state?.expected(MOST_EXPECTED));
  }

  /** To a DTD, namespace declarations are attributes like any other. */
  private attributes({ attributes, required }: ElementRules, grammar: Grammar): void {
    const { token } = this.cursor;
    const written = Array.from({ length: token.attributeCount() + token.declarationCount() }, (_, index) => ({
      name: token.attributeName(index).text,
      byDtd: token.attributeHas(index, Flag.Defaults | Flag.Trimmed),
      value: token.attributeValue(index),
    }));
    if (this.cursor.token.has(Flag.Entities)) this.problem('undeclared-entity');

    for (const { name, byDtd, value } of written) {
      const declaration = attributes.get(name);
      if (declaration === undefined) {
        this.problem(
          'undeclared-attribute',
          `The attribute "${name}" is not declared`,
          firstFew(attributes.keys()),
        );
        continue;
      }
      if (this.isStandalone() && declaration.external && byDtd) {
        this.problem('not-standalone', `${ERRORS['not-standalone']}: that of the attribute "${name}"`);
      }
      this.attributeValue(declaration, declaration.type === 'CDATA' ? value : collapseSpaces(value), grammar);
    }
    if (required.length === 0) return;
    const present = new Set(written.map(({ name }) => name));
    const missing = required.filter((name) => !present.has(name));
    if (missing.length > 0)
      this.problem('missing-attribute', `The attribute "${missing[0]}" is required`, firstFew(missing));
  }

  private attributeValue(declaration: AttributeDeclaration, value: string, { dtd }: Grammar): void {
    const { name, type, fixed, defaultValue, values } = declaration;
    const invalid = (wanted: string, expected?: string[]): void =>
      this.problem('invalid-attribute-value', `The value of "${name}" must be ${wanted}`, expected);
    const wanted = lexicalProblem(declaration, value, this.cursor.settings.namespaces);
    if (wanted !== undefined) return invalid(wanted, firstFew(values ?? []));
    if (fixed && value !== defaultValue) return invalid('the one that the DTD fixes', [defaultValue!]);

    if (type === 'ID') {
      if (this.ids.has(value)) this.problem('duplicate-id');
      this.ids.add(unshared(value));
      this.references.delete(value);
    } else if (type === 'IDREF' || type === 'IDREFS') {
      for (const id of value.split(' ')) {
        if (!this.ids.has(id) && !this.references.has(id))
          this.references.set(unshared(id), { at: this.cursor.location(), path: this.element!.path });
      }
    } else if (type === 'ENTITY' || type === 'ENTITIES') {
      if (value.split(' ').some((entity) => dtd.entities.get(entity)?.notationName === undefined))
        invalid('the name of an unparsed entity');
    }
  }

  private isStandalone(): boolean {
    return this.given === undefined && this.cursor.token.document.standalone === true;
  }

  private problem(code: ErrorCode, reason?: string, expected?: readonly string[]): void {
    this.report(
      new ValidationError(code, reason, this.cursor.location(), this.element?.path ?? '', expected),
    );
  }
}

/** A URL without its user, password and query. */
function withoutSecrets(url: string): string {
  return url.replace(/(?<=\/\/)[^/]*@/, '').replace(/[?#][^]*/, '');
}

function expectation(names: readonly string[]): string {
  return names.length === 0
    ? 'no element was expected'
    : `expected: ${names.slice(0, 10).join(', ')}${names.length > 10 ? ', …' : ''}`;
}

function firstFew(names: Iterable<string>): string[] {
  const first: string[] = [];
  for (const name of names) if (first.push(name) === MOST_EXPECTED) break;
  return first;
}

/** A value is a slice of its batch's string; an ID is kept to the end, and must not keep the batch. */
function unshared(value: string): string {
  return value.length < 13 ? value : JSON.parse(JSON.stringify(value));
}
