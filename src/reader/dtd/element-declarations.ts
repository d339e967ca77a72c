// Element type and attribute-list declarations (sections 3.2 and 3.3).
import type { WrittenReference } from '../../output/serializer.js';
import { expandAttributeValue } from './entities.js';
import type { OpenText, Lexer } from './lexer.js';
import {
  type AttributeType,
  collapseSpaces,
  type ContentSpec,
  type Declared,
  type Particle,
} from './model.js';

/** Groups are read by recursion, so their nesting is bounded. */
const MAX_GROUP_DEPTH = 256;

const TYPE = /CDATA|IDREFS|IDREF|ID|ENTITY|ENTITIES|NMTOKENS|NMTOKEN|NOTATION/y;

/** elementdecl, after its keyword. */
export function parseElementDeclaration(lexer: Lexer, declared: Declared): void {
  const { elements } = lexer.dtd;
  lexer.needSpace();
  const name = lexer.qualifiedName();
  lexer.needSpace();
  const content = parseContentSpec(lexer);
  if (elements.has(name)) lexer.invalid(`The element "${name}" is declared twice`);
  else elements.set(name, { at: declared.at, external: declared.external, content });
}

/** AttlistDecl, after its keyword. `onUnknownEntity` takes a default that refers to an undeclared entity. */
export function parseAttributeList(lexer: Lexer, declared: Declared, onUnknownEntity: () => void): void {
  const { dtd, expansion } = lexer;
  lexer.needSpace();
  const element = lexer.qualifiedName();
  while (lexer.space() && lexer.peek() !== '>') {
    const name = lexer.qualifiedName();
    lexer.needSpace();
    const type = (lexer.match(TYPE) as AttributeType | undefined) ?? 'ENUMERATION';
    if (type === 'NOTATION') lexer.needSpace();
    const values = type === 'NOTATION' || type === 'ENUMERATION' ? parseEnumeration(lexer, type) : undefined;
    lexer.needSpace();

    const required = lexer.accept('#REQUIRED');
    const fixed = !required && lexer.accept('#FIXED');
    if (fixed) lexer.needSpace();
    let defaultValue: string | undefined;
    let unread: WrittenReference[] | undefined;
    if (fixed || (!required && !lexer.accept('#IMPLIED'))) {
      const site = { external: declared.external, onUnknown: onUnknownEntity };
      const whole = expandAttributeValue(lexer.literal(), dtd, expansion, site, (unread = []));
      defaultValue = type === 'CDATA' ? whole : collapseSpaces(whole);
      if (unread.length === 0 || defaultValue !== whole) unread = undefined;
    }
    if (lexer.skipping) continue;
    if (!dtd.attributes.has(element)) dtd.attributes.set(element, new Map());
    const attributes = dtd.attributes.get(element)!;
    if (!attributes.has(name))
      attributes.set(name, {
        at: declared.at,
        external: declared.external,
        name,
        type,
        values,
        required,
        unread,
        fixed,
        defaultValue,
      });
  }
}

function parseContentSpec(lexer: Lexer): ContentSpec {
  if (lexer.accept('EMPTY')) return { kind: 'EMPTY' };
  if (lexer.accept('ANY')) return { kind: 'ANY' };
  const start = lexer.frame;
  lexer.expect('(');
  lexer.space();
  if (!lexer.accept('#PCDATA')) return { kind: 'children', particle: parseGroup(lexer, start, 1) };

  const names = new Set<string>();
  for (lexer.space(); lexer.accept('|'); lexer.space()) {
    lexer.space();
    addOnce(lexer, names, lexer.qualifiedName());
  }
  lexer.expect(')');
  lexer.checkNesting(start, 'A group');
  if (!lexer.accept('*') && names.size > 0) throw lexer.fault('Mixed content with elements must end in ")*"');
  return { kind: 'mixed', names };
}

/** choice or seq, after its "(" and any blanks. */
function parseGroup(lexer: Lexer, start: OpenText, depth: number): Particle {
  if (depth > MAX_GROUP_DEPTH)
    throw lexer.fault(`Groups nest deeper than ${MAX_GROUP_DEPTH}`, 'content-model-limit');
  const children = [parseParticle(lexer, depth)];
  lexer.space();
  const separator = lexer.peek() === '|' ? '|' : ',';
  for (; lexer.accept(separator); lexer.space()) {
    lexer.space();
    children.push(parseParticle(lexer, depth));
  }
  lexer.expect(')');
  lexer.checkNesting(start, 'A group');
  return { name: undefined, children, choice: separator === '|', repeat: parseRepeat(lexer) };
}

function parseParticle(lexer: Lexer, depth: number): Particle {
  const start = lexer.frame;
  if (!lexer.accept('('))
    return { name: lexer.qualifiedName(), children: [], choice: false, repeat: parseRepeat(lexer) };
  lexer.space();
  return parseGroup(lexer, start, depth + 1);
}

function parseRepeat(lexer: Lexer): Particle['repeat'] {
  return (lexer.match(/[?*+]/y) ?? '') as Particle['repeat'];
}

function parseEnumeration(lexer: Lexer, type: AttributeType): Set<string> {
  const values = new Set<string>();
  lexer.expect('(');
  do {
    lexer.space();
    addOnce(lexer, values, type === 'NOTATION' ? lexer.plainName() : lexer.nameToken());
    lexer.space();
  } while (lexer.accept('|'));
  lexer.expect(')');
  return values;
}

function addOnce(lexer: Lexer, names: Set<string>, name: string): void {
  if (names.has(name)) lexer.invalid(`"${name}" is listed twice`);
  names.add(name);
}
