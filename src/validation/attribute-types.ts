// The form that each type of attribute asks of a value (XML 1.0, section 3.3.1).
import type { AttributeDeclaration } from '../reader/dtd/model.js';
import { isName, isNameToken, isNCName } from '../xml/characters.js';

/** What the normalized value should have been, if it is not that. Namespaces forbid colons in these names. */
export function lexicalProblem(
  { type, values }: AttributeDeclaration,
  value: string,
  namespaces: boolean,
): string | undefined {
  const isPlainName = namespaces ? isNCName : isName;
  switch (type) {
    case 'CDATA':
      return undefined;
    case 'ID':
    case 'IDREF':
    case 'ENTITY':
      return isPlainName(value) ? undefined : 'a name';
    case 'IDREFS':
    case 'ENTITIES':
      return value.split(' ').every(isPlainName) ? undefined : 'a list of names';
    case 'NMTOKEN':
      return isNameToken(value) ? undefined : 'a name token';
    case 'NMTOKENS':
      return value.split(' ').every(isNameToken) ? undefined : 'a list of name tokens';
    default:
      return values!.has(value) ? undefined : 'one of the values that the DTD lists';
  }
}
