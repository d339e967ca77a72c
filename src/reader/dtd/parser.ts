// The DOCTYPE and its subsets (section 2.8), with conditional sections (3.4).
import { XMLStreamError } from '../../xml/errors.js';
import { tolerate } from '../settings/tolerances.js';
import { parseAttributeList, parseElementDeclaration } from './element-declarations.js';
import { mayBeUndeclared } from './entities.js';
import { parseEntityDeclaration, parseExternalId, parseNotationDeclaration } from './entity-declarations.js';
import type { Expansion } from './expansion.js';
import { type OpenText, Lexer } from './lexer.js';
import type { Dtd } from './model.js';

const SECTION_MARK = /<!\[|\]\]>/g;

/** Fills the DTD from its text, a whole DOCTYPE. */
export function parseDoctype(dtd: Dtd, expansion: Expansion): void {
  const lexer = new Lexer(dtd.text, false, dtd, expansion);
  const subsets = new SubsetParser(lexer);
  lexer.expect('<!DOCTYPE');
  if (!lexer.plainSpace()) throw lexer.fault('A blank was expected after "<!DOCTYPE"', 'malformed-doctype');
  dtd.rootName = lexer.qualifiedName();
  const ids = lexer.plainSpace() ? parseExternalId(lexer, false) : undefined;
  dtd.publicId = ids?.publicId;
  dtd.systemId = ids?.systemId;
  dtd.hasIndirectParts = ids !== undefined;
  lexer.plainSpace();
  if (lexer.accept('[')) {
    const from = lexer.root.at;
    subsets.parse();
    dtd.internalSubset = dtd.text.slice(from, lexer.root.at);
    lexer.expect(']');
    lexer.plainSpace();
  }
  if (lexer.root.at !== dtd.text.length - 1)
    throw lexer.fault('">" was expected to end the DOCTYPE', 'malformed-doctype');

  if (ids !== undefined) {
    lexer.root.at = 0;
    const content = expansion.textOf({
      publicId: ids.publicId,
      systemId: ids.systemId,
      value: undefined,
      base: lexer.root.base,
    });
    if (content === undefined) dtd.unread ??= ids.systemId;
    else {
      lexer.push(content, undefined, true);
      subsets.parse();
    }
  }
  subsets.settleUnknownEntities();
}

/** Fills the DTD from its text, which is that of an external subset. */
export function parseExternalSubset(dtd: Dtd, expansion: Expansion): void {
  dtd.hasIndirectParts = true;
  const subsets = new SubsetParser(new Lexer(dtd.text, true, dtd, expansion));
  subsets.parse();
  subsets.settleUnknownEntities();
}

class SubsetParser {
  /** For each open INCLUDE section, the text that it began in. */
  private readonly sections: OpenText[] = [];
  /** Where a default first referred to an undeclared entity. Whether that is fatal depends on what follows. */
  private unknownEntity: { at: number; external: boolean } | undefined = undefined;

  constructor(private readonly lexer: Lexer) {}

  /** Reads declarations to the end of the current text, or to the "]" of the internal subset. */
  parse(): void {
    const { lexer, sections } = this;
    const subset = lexer.frame;
    for (;;) {
      lexer.plainSpace();
      const { frame } = lexer;
      if (lexer.atEnd()) {
        if (frame.whole && sections.length > 0 && wholeFrame(sections.at(-1)!) === frame)
          throw lexer.fault('A conditional section is not closed');
        if (frame === subset) return;
        lexer.leave();
      } else if (lexer.peek() === '%') lexer.include(true);
      else if (lexer.peek() !== ']') this.parseMarkup();
      else if (frame === subset && !frame.external) return;
      else if (sections.length > 0 && wholeFrame(sections.at(-1)!) === wholeFrame(frame)) {
        lexer.expect(']]>');
        lexer.checkNesting(sections.pop()!, 'A conditional section');
      } else throw lexer.fault('A declaration was expected');
    }
  }

  settleUnknownEntities(): void {
    const { dtd, expansion } = this.lexer;
    if (this.unknownEntity === undefined) return;
    const { at, external } = this.unknownEntity;
    const reason = 'A default value refers to an entity that is not declared before it';
    if (external || mayBeUndeclared(dtd, expansion)) dtd.problems.push({ reason, at });
    else {
      tolerate(expansion.settings, 'unknown-entity', dtd.locate(at), 'undeclared-entity', reason);
      expansion.repaired = true;
    }
  }

  private parseMarkup(): void {
    const { lexer } = this;
    const start = lexer.frame;
    if (lexer.accept('<!--')) return this.parseComment();
    if (lexer.accept('<?')) return this.parseInstruction();
    if (lexer.accept('<![')) return this.parseSection(start);

    const declared = { at: lexer.root.at, external: start !== lexer.root || start.external };
    const unread = lexer.unread;
    try {
      if (lexer.accept('<!ELEMENT')) parseElementDeclaration(lexer, declared);
      else if (lexer.accept('<!ATTLIST'))
        parseAttributeList(lexer, declared, () => void (this.unknownEntity ??= declared));
      else if (lexer.accept('<!ENTITY')) parseEntityDeclaration(lexer, declared);
      else if (lexer.accept('<!NOTATION')) parseNotationDeclaration(lexer);
      else throw lexer.fault('A declaration was expected');
      lexer.space();
      lexer.expect('>');
    } catch (error) {
      // With a part of it missing, nothing can be said about the declaration's form.
      if (lexer.unread === unread || !(error instanceof XMLStreamError) || error.code.endsWith('-limit'))
        throw error;
      while (lexer.frame !== start && !lexer.frame.whole) lexer.leave();
      while (lexer.match(/[^>"']+|"[^"]*"|'[^']*'/y) !== undefined);
      lexer.expect('>');
    }
    lexer.checkNesting(start, 'A declaration');
  }

  private parseComment(): void {
    const { lexer } = this;
    lexer.until('--', 'The comment');
    if (!lexer.accept('>')) throw lexer.fault('"--" is not allowed inside a comment', 'malformed-comment');
  }

  private parseInstruction(): void {
    const { lexer } = this;
    const target = lexer.plainName();
    if (target.toLowerCase() === 'xml') throw lexer.fault('The target "xml" is reserved', 'malformed-pi');
    const spaced = lexer.plainSpace();
    const data = lexer.until('?>', 'The processing instruction');
    if (!spaced && data !== '')
      throw lexer.fault('A blank or "?>" was expected after the target', 'malformed-pi');
    lexer.dtd.instructions.push({ target, data });
  }

  private parseSection(start: OpenText): void {
    const { lexer } = this;
    if (start === lexer.root && !start.external)
      throw lexer.fault('A conditional section is not allowed in the internal subset');
    const { unread } = lexer;
    lexer.space();
    const included = lexer.accept('INCLUDE');
    if (!included && !lexer.accept('IGNORE') && lexer.unread === unread)
      throw lexer.fault('"INCLUDE" or "IGNORE" was expected');
    lexer.space();
    lexer.expect('[');
    lexer.checkNesting(start, 'A conditional section');
    if (included) return void this.sections.push(start);

    for (let depth = 1; depth > 0;) {
      SECTION_MARK.lastIndex = lexer.frame.at;
      const mark = SECTION_MARK.exec(lexer.frame.text);
      if (mark !== null) {
        lexer.frame.at = SECTION_MARK.lastIndex;
        depth += mark[0] === ']]>' ? -1 : 1;
      } else if (lexer.frame.whole) throw lexer.fault('A conditional section is not closed');
      else lexer.leave();
    }
  }
}

/** The innermost text around this one that has to hold whole declarations. */
function wholeFrame(frame: OpenText): OpenText {
  while (!frame.whole) frame = frame.parent!;
  return frame;
}
