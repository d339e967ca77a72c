// libxml2's messages quote values, and a value can imitate any wording. So a message is never edited: it is
// recognised by its start, and said anew. Only its end, which comes from the schema, is taken over.
import { ERRORS } from '../../xml/errors.js';

export interface Explanation {
  readonly reason: string;
  readonly expected: readonly string[];
}

const NAME = String.raw`(?:\{[^{}]*\})?([^\s'{}]+)`;
const SUBJECT = new RegExp(`^Element '${NAME}'(?:, attribute '${NAME}')?: `);
const MISSING_ATTRIBUTE = new RegExp(`^The attribute '${NAME}' is required but missing`);
const TYPE = new RegExp(`' is not a valid value of the (?:atomic|list|union) type '${NAME}'\\.$`);
const CONSTRAINT = new RegExp(`(?:identity-constraint|keyref) '${NAME}'[^']*$`);
/** libxml2 cuts a very long message, and then its end is part of a value. */
const LONGEST_WHOLE = 16000;

const PLAIN: [RegExp, string][] = [
  [/^No matching global (?:element )?declaration/, 'is not declared in the schema'],
  [/^No matching global attribute/, 'is not declared in the schema'],
  [/^The attribute '[^']*' is not allowed/, 'is not allowed'],
  [/^Character content other than whitespace/, 'may hold elements only'],
  [/^(?:Character|Element) content is not allowed, because the content type is empty/, 'must be empty'],
  [/^Element content is not allowed/, 'may hold text only'],
  [/^The element is not 'nillable'/, 'may not be nil'],
  [/^Neither character nor element content is allowed/, 'is nil, and so must be empty'],
  [/^The (?:element declaration|type definition) is abstract/, 'is abstract, or has an abstract type'],
  [
    /^The (?:\w+ )?value '.*does not match the fixed value constraint/s,
    'must have the value that the schema fixes',
  ],
  [/^The QName value '/, 'has a prefix that is not declared, or names a type that is not defined'],
  [/^The type definition '.*specified by xsi:type/s, 'has an xsi:type that is not allowed'],
];

/** Undefined for a message that only follows from the one before it. */
export function explain(message: string, element: string): Explanation | undefined {
  const subject = SUBJECT.exec(message);
  if (subject === null) {
    const reason = message.startsWith('Excessive depth')
      ? 'Elements nest too deeply for schema validation'
      : ERRORS['schema-violation'];
    return { reason, expected: [] };
  }
  const rest = message.slice(subject[0].length);
  if (rest.startsWith('Warning: No precomputed value')) return undefined;
  const who = subject[2] === undefined ? `"${element}"` : `The attribute "${subject[2]}" of "${element}"`;
  const [fault, expected = []] = describe(rest, message.length < LONGEST_WHOLE ? rest : '');
  const list = `${expected.slice(0, 10).join(', ')}${expected.length > 10 ? ', …' : ''}`;
  return { reason: `${who} ${fault}${expected.length > 0 ? `; expected: ${list}` : ''}`, expected };
}

/** `whole` is the same as `text`, or empty if its end cannot be trusted. */
function describe(text: string, whole: string): [fault: string, expected?: string[]] {
  if (text.startsWith('This element is not expected')) return ['is not allowed here', expectedNames(whole)];
  if (text.startsWith('Missing child element')) return ['ends too early', expectedNames(whole)];
  const attribute = MISSING_ATTRIBUTE.exec(text)?.[1];
  if (attribute !== undefined) return [`lacks the attribute "${attribute}"`];
  const facet = /^\[facet '(\w+)'\]/.exec(text)?.[1];
  if (facet === 'enumeration') {
    const values = after(whole, "' is not an element of the set {'")?.slice(0, -3).split("', '");
    return ['has a value that is not listed', values];
  }
  if (facet !== undefined) {
    const bound =
      facet === 'pattern'
        ? after(whole, "' is not accepted by the pattern '")?.slice(0, -2)
        : /'([^']*)'\)?\.$/.exec(whole)?.[1];
    return [`has a value that breaks the facet ${facet}${bound === undefined ? '' : ` (${bound})`}`];
  }
  if (text.startsWith("'"))
    return [`has a value that is not of ${named('the type', TYPE, whole) ?? 'its type'}`];
  const constraint = named('the constraint', CONSTRAINT, whole) ?? 'a constraint';
  if (text.startsWith('Duplicate key-sequence')) return [`repeats a value, against ${constraint}`];
  if (text.startsWith('No match found for key-sequence')) return [`refers to no key, against ${constraint}`];
  if (text.startsWith('Not all fields of key')) return [`lacks a field of ${constraint}`];
  return [PLAIN.find(([pattern]) => pattern.test(text))?.[1] ?? 'is not valid against the schema'];
}

function named(what: string, pattern: RegExp, text: string): string | undefined {
  const name = pattern.exec(text)?.[1];
  return name === undefined ? undefined : `${what} ${name}`;
}

function after(text: string, marker: string): string | undefined {
  const at = text.lastIndexOf(marker);
  return at < 0 ? undefined : text.slice(at + marker.length);
}

/** With their namespaces, as `{uri}name`: a wrong namespace is the commonest mistake. */
function expectedNames(text: string): string[] | undefined {
  return /Expected is (?:one of )?\( (.*) \)\.$/.exec(text)?.[1].split(', ');
}
