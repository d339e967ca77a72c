// References to general entities: which are allowed (section 4.1), and attribute values with them (3.3.3).
import { isCharacter, isName } from '../../xml/characters.js';
import type { Expansion } from './expansion.js';
import type { Dtd, Entity } from './model.js';

export const PREDEFINED: ReadonlyMap<string, string> = new Map(
  Object.entries({ lt: '<', gt: '>', amp: '&', apos: "'", quot: '"' }),
);

const IN_ATTRIBUTE = /&([^ \t\n\r&;<]*)(;?)|[\t\n\r<]/g;

/** Where a reference stands. */
export interface Site {
  /** In the external subset or a parameter entity. */
  readonly external: boolean;
  /** Takes a reference to an entity that is not declared. */
  readonly onUnknown: () => void;
}

export function findEntity(name: string, dtd: Dtd, expansion: Expansion, site: Site): Entity | undefined {
  const { settings, standalone } = expansion;
  if (settings.namespaces && name.includes(':'))
    throw expansion.fault('invalid-qname', 'The name of an entity cannot have a colon');
  const entity = dtd.entities.get(name);
  if (entity === undefined) {
    site.onUnknown();
    return undefined;
  }
  if (standalone && entity.external && !site.external) {
    throw expansion.fault(
      'undeclared-entity',
      'A standalone document must declare its entities in the internal subset',
    );
  }
  if (entity.notationName !== undefined)
    throw expansion.fault('misplaced-entity', 'An unparsed entity cannot be referred to');
  return entity;
}

/** Whether an entity may be declared where a reader need not look, so that its lack only breaks validity. */
export function mayBeUndeclared(dtd: Dtd, { standalone }: Expansion): boolean {
  return dtd.hasIndirectParts && !standalone;
}

/** The character that the body of a reference, as `#xA9`, names; undefined if it is no such body. */
export function referencedCharacter(body: string, expansion: Expansion): string | undefined {
  if (!/^#(?:\d+|x[\da-fA-F]+)$/.test(body)) return undefined;
  const code = body[1] === 'x' ? parseInt(body.slice(2), 16) : Number(body.slice(1));
  if (isCharacter(code, expansion.xml11)) return String.fromCodePoint(code);
  expansion.tolerate('control-characters', 'invalid-character');
  return code < 0x20 ? String.fromCharCode(code) : '\ufffd';
}

/** A reference to an entity that is not known stays as it is written. */
export function expandAttributeValue(written: string, dtd: Dtd, expansion: Expansion, site: Site): string {
  const { settings } = expansion;
  const parts: string[] = [];
  let size = 0;
  const add = (part: string): void => {
    if (part === '') return;
    if ((size += part.length) > settings.limits.maxMarkupLength) throw expansion.fault('markup-limit');
    parts.push(part);
  };
  const suspended: { text: string; at: number }[] = [];
  let text = written;
  let at = 0;
  for (;;) {
    IN_ATTRIBUTE.lastIndex = at;
    const match = IN_ATTRIBUTE.exec(text);
    add(text.slice(at, match?.index));
    if (match === null) {
      if (suspended.length === 0) return parts.join('');
      ({ text, at } = suspended.pop()!);
      expansion.leave();
      continue;
    }
    const [whole, body, semicolon] = match;
    at = match.index + whole.length;
    if (whole === '<')
      throw expansion.fault(
        'malformed-attribute',
        'An attribute value cannot have a "<", not even from an entity',
      );
    const character =
      body === undefined
        ? ' '
        : semicolon === ''
          ? undefined
          : (PREDEFINED.get(body) ?? referencedCharacter(body, expansion));
    if (character !== undefined) add(character);
    else if (semicolon === '' || !isName(body)) {
      expansion.tolerate('bare-ampersand', 'malformed-reference');
      add(whole);
    } else {
      const entity = findEntity(body, dtd, expansion, site);
      if (entity === undefined) add(whole);
      else if (entity.value === undefined)
        throw expansion.fault('misplaced-entity', 'An attribute value cannot refer to an external entity');
      else {
        expansion.enter(entity, entity.value.length);
        suspended.push({ text, at });
        text = entity.value;
        at = 0;
      }
    }
  }
}
