// The validity constraints on a DTD itself.
import type { AttributeDeclaration, Dtd } from '../reader/dtd/model.js';
import { lexicalProblem } from './attribute-types.js';

/** In the order of their places. */
export function dtdProblems(dtd: Dtd, namespaces: boolean): Dtd['problems'] {
  const problems = [...dtd.problems];
  for (const { name, notationName, at } of dtd.entities.values()) {
    if (notationName !== undefined && !dtd.notations.has(notationName)) {
      problems.push({ reason: `The notation of the entity "${name}" is not declared`, at });
    }
  }
  for (const [element, attributes] of dtd.attributes) {
    const types = new Set<string>();
    for (const attribute of attributes.values()) {
      const { name, type, at } = attribute;
      const second = (type === 'ID' || type === 'NOTATION') && types.has(type);
      const problem = second
        ? `is a second one of type ${type}`
        : attributeProblem(dtd, element, attribute, namespaces);
      if (problem !== undefined)
        problems.push({ reason: `The attribute "${name}" of "${element}" ${problem}`, at });
      types.add(type);
    }
  }
  return problems.sort((a, b) => a.at - b.at);
}

function attributeProblem(
  dtd: Dtd,
  element: string,
  attribute: AttributeDeclaration,
  namespaces: boolean,
): string | undefined {
  const { name, type, values, defaultValue } = attribute;
  if (type === 'ID' && defaultValue !== undefined) return 'is an ID, and so cannot have a default';
  if (type === 'NOTATION') {
    if (dtd.elements.get(element)?.content.kind === 'EMPTY')
      return 'is a NOTATION, which an EMPTY element cannot have';
    if ([...values!].some((notation) => !dtd.notations.has(notation)))
      return 'lists a notation that is not declared';
  }
  if (
    name === 'xml:space' &&
    (type !== 'ENUMERATION' || [...values!].some((value) => value !== 'default' && value !== 'preserve'))
  ) {
    return 'must be an enumeration of "default", "preserve" or both';
  }
  const wanted = defaultValue === undefined ? undefined : lexicalProblem(attribute, defaultValue, namespaces);
  return wanted === undefined ? undefined : `has a default that is not ${wanted}`;
}
