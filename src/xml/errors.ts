/** A place in the input. Lines and columns count from 1, columns in code points; `offset` is in bytes. */
export interface Location {
  readonly line: number;
  readonly column: number;
  readonly offset: number;
  /** Only for input that is a string, where it fits `slice`. It is not enumerable. */
  readonly index?: number;
}

/** A copy for a caller. The engine's own places are shared, some of them by all readers. */
export function publicLocation(at: Location): Location {
  return withIndex({ line: at.line, column: at.column, offset: at.offset }, at);
}

/** The index is hidden, so that a place equals the same one in bytes. */
export function withIndex<T extends object>(target: T, { index }: Location): T {
  return index === undefined ? target : Object.defineProperty(target, 'index', { value: index });
}

/** Every error code, with a description that holds nothing of the input. */
export const ERRORS = {
  // Well-formedness
  'unexpected-end': 'The input ends too early',
  'missing-root': 'The document has no root element',
  'multiple-roots': 'A document has one root element',
  'text-outside-root': 'Text is not allowed outside the root element',
  'invalid-character': 'This character is not allowed in XML',
  'invalid-name': 'This is not an XML name',
  'malformed-tag': 'The tag is malformed',
  'malformed-attribute': 'The attribute is malformed',
  'duplicate-attribute': 'The element has this attribute twice',
  'mismatched-end-tag': 'The end tag does not match the open element',
  'malformed-reference': 'An "&" must start a reference; write it as "&amp;"',
  'undeclared-entity': 'The entity is not declared',
  'cdata-end-in-text': '"]]>" is not allowed in text; write it as "]]&gt;"',
  'malformed-markup': '"<!" must start a comment, a CDATA section or a DOCTYPE',
  'malformed-comment': '"--" is not allowed inside a comment',
  'malformed-pi': 'The processing instruction is malformed',
  'malformed-declaration': 'The XML declaration is malformed',
  'misplaced-declaration': 'The XML declaration must be at the very start of the input',
  'malformed-doctype': 'The DOCTYPE is malformed',
  'misplaced-doctype': 'A document has at most one DOCTYPE, before the root element',
  'malformed-dtd': 'A declaration in the DTD is malformed',
  'malformed-entity': 'The text of an entity is not well-formed',
  'recursive-entity': 'An entity refers to itself',
  'misplaced-entity': 'This kind of entity cannot be referred to here',

  // Namespaces
  'invalid-qname': 'A colon may only stand once, between a prefix and a local name',
  'undeclared-prefix': 'The prefix is not bound to a namespace',
  'invalid-namespace': 'This namespace declaration is not allowed',

  // Encodings
  'invalid-bytes': 'The bytes are not valid in the encoding of the input',
  'unsupported-encoding': 'The encoding is not supported',
  'encoding-mismatch': 'The declared encoding is not that of the bytes',

  // Limits
  'depth-limit': 'Elements nest deeper than limits.maxDepth',
  'attribute-limit': 'The element has more attributes than limits.maxAttributes',
  'name-limit': 'The name is longer than limits.maxNameLength',
  'markup-limit': 'The tag, comment, processing instruction or DOCTYPE is longer than limits.maxMarkupLength',
  'text-limit': 'The text or element is longer than limits.maxTextLength',
  'entity-depth-limit': 'Entities nest deeper than limits.maxEntityDepth',
  'entity-expansion-limit': 'Entities expand further than limits.maxEntityExpansion allows',
  'content-model-limit': 'A content model is too deep or too complex',
  'schema-limit': 'The schema is too large or too complex to compile',
  'key-limit': 'The IDs and keys of the document take more than maxKeyMemory',

  // Validity
  'missing-dtd': 'There is no DTD to validate against, or a part of it was not loaded',
  'invalid-dtd': 'The DTD breaks a validity constraint',
  'invalid-root': 'The root is not the element that the DOCTYPE names',
  'undeclared-element': 'The element is not declared',
  'unexpected-element': 'The element is not allowed here',
  'unexpected-text': 'The element may not have this content',
  'incomplete-element': 'The element ends before its content is complete',
  'undeclared-attribute': 'The attribute is not declared',
  'missing-attribute': 'A required attribute is missing',
  'invalid-attribute-value': 'The value does not fit the declaration of the attribute',
  'duplicate-id': 'The ID is used twice',
  'unknown-id': 'No element has the ID that is referred to',
  'schema-violation': 'The element is not valid against the schema',
  'invalid-schema': 'The schema cannot be compiled',
  'missing-dependency': 'An optional package is needed and is not installed',
  'not-standalone': 'The document says that it is standalone, but depends on an external declaration',

  // Reading
  'wrong-state': 'The call is not allowed in this state',
  'unexpected-event': 'The reader met another event than the call needs',
  'invalid-value': 'The value is not of the type that was asked for',
  'value-out-of-range': 'The value is outside the range of the type that was asked for',
  'element-incomplete': 'The element has not arrived in full; call bufferElement() first',

  // Writing
  'invalid-content': 'XML cannot hold this value in this place',
  'unencodable-character': 'The output encoding lacks this character, and no reference can stand here',

  // Filtering
  'invalid-path': 'The path is malformed',
  'filter-failed': 'A filter threw an error',

  // Any call
  'file-exists': 'The file exists, and is not to be overwritten',
  'invalid-argument': 'An argument is not valid',
  'invalid-option': 'An option is not valid',
} as const;

/** The stable name of a kind of error. */
export type ErrorCode = keyof typeof ERRORS;

const BRAND = Symbol.for('staxkit.error');
export const NOWHERE: Location = { line: 0, column: 0, offset: 0 };

/** Every error that staxkit raises. `line` and `column` are 0 if it concerns no place in the input. */
export class XMLStreamError extends Error implements Location {
  static {
    nameErrorClass(this, 'XMLStreamError');
  }

  readonly code: ErrorCode;
  /** The message without the position. */
  readonly reason: string;
  readonly line: number;
  readonly column: number;
  readonly offset: number;
  declare readonly index?: number;

  /** A program may load both the ESM and the CJS build, each with a class of its own. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== XMLStreamError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === 'object' && value !== null && BRAND in value;
  }

  get [BRAND](): true {
    return true;
  }

  constructor(
    code: ErrorCode,
    reason: string = ERRORS[code],
    at: Location = NOWHERE,
    options?: ErrorOptions,
  ) {
    super(at.line === 0 ? reason : `${reason} (line ${at.line}, column ${at.column})`, options);
    this.code = code;
    this.reason = reason;
    this.line = at.line;
    this.column = at.column;
    this.offset = at.offset;
    withIndex(this, at);
  }
}

/** An error of ours that has no place, such as a writer's, with this one. Undefined for any other error. */
export function withPlace(error: unknown, at: Location): XMLStreamError | undefined {
  const lacksPlace = error instanceof XMLStreamError && error.line === 0;
  return lacksPlace ? new XMLStreamError(error.code, error.reason, at) : undefined;
}

/** Stack traces and inspection take the name from these two places, and a minifier would change the second. */
export function nameErrorClass(type: { prototype: Error }, name: string): void {
  type.prototype.name = name;
  Object.defineProperty(type, 'name', { value: name });
}
