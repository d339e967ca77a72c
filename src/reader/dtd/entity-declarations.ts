// Entity and notation declarations (sections 4.2 and 4.7).
import { isName } from '../../xml/characters.js';
import { joinHalves, PREDEFINED, referencedCharacter } from './entities.js';
import type { Lexer } from './lexer.js';
import type { Declared } from './model.js';

interface Ids {
  readonly publicId: string | undefined;
  readonly systemId: string | undefined;
}

const NO_IDS: Ids = { publicId: undefined, systemId: undefined };
const NOT_IN_PUBLIC_ID = /[^-'()+,./:=?;!*#@$_% \r\na-zA-Z0-9]/;
const REFERENCE = /([&%])([^ \t\n\r&%;]*)(;?)/g;

/** EntityDecl, after its keyword. */
export function parseEntityDeclaration(lexer: Lexer, declared: Declared): void {
  const { base } = lexer.frame;
  lexer.needSpace();
  const parameter = lexer.accept('%');
  if (parameter) lexer.needSpace();
  const name = lexer.plainName();
  lexer.needSpace();

  const ids = parseExternalId(lexer, false);
  const value = ids === undefined ? parseEntityValue(lexer) : undefined;
  let notationName: string | undefined;
  if (lexer.space() && ids !== undefined && !parameter && lexer.accept('NDATA')) {
    lexer.needSpace();
    notationName = lexer.plainName();
  }
  const entities = parameter ? lexer.dtd.parameterEntities : lexer.dtd.entities;
  if (lexer.skipping || entities.has(name) || (!parameter && PREDEFINED.has(name))) return;
  // Not by spreads, which make objects that are many times slower to build and to read.
  const { publicId, systemId } = ids ?? NO_IDS;
  entities.set(name, {
    at: declared.at,
    external: declared.external,
    publicId,
    systemId,
    name,
    value,
    notationName,
    base,
  });
}

/** NotationDecl, after its keyword. */
export function parseNotationDeclaration(lexer: Lexer): void {
  const { notations } = lexer.dtd;
  lexer.needSpace();
  const name = lexer.plainName();
  lexer.needSpace();
  const ids = parseExternalId(lexer, true);
  if (ids === undefined) throw lexer.fault('"SYSTEM" or "PUBLIC" was expected');
  if (notations.has(name)) lexer.invalid(`The notation "${name}" is declared twice`);
  else notations.set(name, { name, ...ids });
}

/** ExternalID, if one stands here. A notation may have a public id alone. */
export function parseExternalId(lexer: Lexer, inNotation: boolean): Ids | undefined {
  if (lexer.accept('SYSTEM')) {
    lexer.needSpace();
    return { publicId: undefined, systemId: lexer.literal() };
  }
  if (!lexer.accept('PUBLIC')) return undefined;
  lexer.needSpace();
  const written = lexer.literal();
  if (NOT_IN_PUBLIC_ID.test(written))
    throw lexer.fault('The public id has a character that is not allowed in one');
  const publicId = written.replace(/[ \r\n]{2,}|[\r\n]/g, ' ').trim();
  const spaced = lexer.space();
  if (inNotation && lexer.peek() === '>') return { publicId, systemId: undefined };
  if (!spaced) throw lexer.fault('A blank and a system id were expected');
  return { publicId, systemId: lexer.literal() };
}

/** EntityValue, to its replacement text (section 4.5): references to general entities stay in it. */
function parseEntityValue(lexer: Lexer): string {
  const { expansion } = lexer;
  const { external } = lexer.frame;
  const suspended: { text: string; at: number }[] = [];
  let value = '';
  let text = joinHalves(lexer.literal(), expansion);
  let at = 0;
  for (;;) {
    REFERENCE.lastIndex = at;
    const match = REFERENCE.exec(text);
    value += text.slice(at, match?.index);
    if (value.length > expansion.settings.limits.maxMarkupLength) throw expansion.fault('markup-limit');
    if (match === null) {
      if (suspended.length === 0) return value;
      ({ text, at } = suspended.pop()!);
      expansion.leave();
      continue;
    }
    const [whole, sign, body, semicolon] = match;
    at = match.index + whole.length;
    const character = sign === '&' ? referencedCharacter(body, expansion) : undefined;
    if (semicolon === '' || (character === undefined && !isName(body))) {
      throw lexer.fault(`In the value of an entity, "${sign}" must start a reference`, 'malformed-reference');
    }
    if (sign === '&') {
      value += character ?? whole;
      continue;
    }
    if (!external)
      throw lexer.fault(
        'In the internal subset a parameter entity may only be referred to between declarations',
      );
    const found = lexer.parameterEntity(body);
    if (found === undefined) continue;
    expansion.enter(found.entity, found.text.length);
    suspended.push({ text, at });
    text = found.text;
    at = 0;
  }
}
