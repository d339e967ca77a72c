// References to general entities: which are allowed (section 4.1), and attribute values with them (3.3.3).
import type { WrittenReference } from '../../output/serializer.js';
import { stringToUtf8 } from '../../xml/bytes.js';
import { isCharacter, isName } from '../../xml/characters.js';
import { readLowSurrogate, readReference, reference } from '../tape/references.js';
import { toleranceOfPairs } from '../settings/tolerances.js';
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

/** The text that the option `entities` has for a name that the DTD does not declare. */
export function suppliedText(name: string, dtd: Dtd, expansion: Expansion): string | undefined {
  const text = dtd.entities.has(name) ? undefined : expansion.settings.entities?.(name);
  if (text === undefined) return undefined;
  expansion.charge(text.length);
  // No other reader would know the entity.
  expansion.repaired = true;
  return text;
}

/** The text with one reference for each two that name the halves of a surrogate pair. */
export function joinHalves(text: string, expansion: Expansion): string {
  if (!text.includes(';&#')) return text;
  return text.replace(
    /&#(?:0*5[56]\d{3}|x0*[dD][89abAB]\w\w);&#(?:0*5[67]\d{3}|x0*[dD][c-fC-F]\w\w);/g,
    (both) => {
      const bytes = stringToUtf8(both);
      const half = readReference(bytes, 0, bytes.length);
      if (
        reference.code < 0xd800 ||
        reference.code >= 0xdc00 ||
        readLowSurrogate(bytes, half, bytes.length) < 0
      )
        return both;
      expansion.tolerate(toleranceOfPairs(expansion.settings), 'invalid-character');
      return `&#${reference.code};`;
    },
  );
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

/** A reference to an entity that is not known stays as it is written, and is added to `unknown`. */
export function expandAttributeValue(
  written: string,
  dtd: Dtd,
  expansion: Expansion,
  site: Site,
  unknown?: WrittenReference[],
): string {
  const { settings } = expansion;
  const parts: string[] = [];
  let size = 0;
  const add = (part: string): void => {
    if (part === '') return;
    if ((size += part.length) > settings.limits.maxMarkupLength) throw expansion.fault('markup-limit');
    parts.push(part);
  };
  const suspended: { text: string; at: number }[] = [];
  let text = joinHalves(written, expansion);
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
      const supplied = suppliedText(body, dtd, expansion);
      const entity = supplied === undefined ? findEntity(body, dtd, expansion, site) : undefined;
      if (supplied !== undefined) add(supplied);
      else if (entity === undefined) {
        unknown?.push({ name: body, from: size, to: size + whole.length });
        add(whole);
      } else if (entity.value === undefined)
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
