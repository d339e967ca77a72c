import { xsdValidator } from 'staxkit/xsd';
import { read } from './reading.js';

const XSD = 'http://www.w3.org/2001/XMLSchema';
export const XSI = `xmlns:i="${XSD}-instance" xmlns:xs="${XSD}"`;

/** Its elements are written without a prefix here, and get one. */
export const schema = (content, attributes = '') =>
  `<xs:schema xmlns:xs="${XSD}" ${attributes}>${content.replace(/<(\/?)(?=[a-z]\w*[ />\n])/g, '<$1xs:')}</xs:schema>`;

/** The element `r`, with this inside its type. */
export const root = (content, constraints = '') =>
  `<element name="r"><complexType>${content}</complexType>${constraints}</element>`;

/** `facets` maps names to a value or several. */
export const restriction = (name, base, facets = {}) =>
  `<simpleType name="${name}"><restriction base="${base}">${Object.entries(facets)
    .flatMap(([facet, values]) => [values].flat().map((value) => `<${facet} value="${value}"/>`))
    .join('')}</restriction></simpleType>`;

/** A function from a document to its problems. */
export async function checker(xsd, options = {}) {
  let problems;
  const validator = await xsdValidator(xsd, { ...options, onInvalid: (problem) => problems.push(problem) });
  return (xml, readerOptions = {}) => {
    problems = [];
    read(xml, { validator, ...readerOptions });
    return problems;
  };
}

/** The reasons of a document's problems, on one line. It is empty for a valid one. */
export async function reasons(content, xml, options = {}) {
  const check = await checker(schema(content), options);
  return check(xml)
    .map(({ reason }) => reason)
    .join(' | ');
}

/** The error that a schema is refused with, or undefined. */
export function refusal(xsd, options = {}) {
  return xsdValidator(xsd, options).then(
    () => undefined,
    (error) => error,
  );
}

/** A content model in short: `a`, `(a,b)`, `(a|b)` and `~` for a wildcard, each with `?`, `*`, `+` or `{2,3}`. */
export function model(text) {
  const tokens = text.match(/\{.*?\}|\S/g);
  const particle = () => {
    const token = tokens.shift();
    let [name, attributes, inner] = ['element', `name="${token}"`, ''];
    if (token === '~') [name, attributes] = ['any', 'processContents="lax"'];
    else if (token === '(') {
      [name, attributes] = ['sequence', ''];
      for (let next = ','; next !== ')'; next = tokens.shift()) {
        if (next === '|') name = 'choice';
        inner += particle();
      }
    }
    const count = /^[?*+{]/.test(tokens[0]) ? tokens.shift() : '{1}';
    const [min, max = min] = ({ '?': '{0,1}', '*': '{0,}', '+': '{1,}' }[count] ?? count)
      .slice(1, -1)
      .split(',');
    return `<${name} ${attributes} minOccurs="${min}" maxOccurs="${max || 'unbounded'}">${inner}</${name}>`;
  };
  return particle();
}

/** `r` with an empty child for each letter. */
export const children = (letters) => `<r>${letters.replace(/./g, '<$&/>')}</r>`;
