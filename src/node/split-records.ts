// The records of a split: each is the bytes of an element, and knows the start tags around it.
import { Ancestors } from '../async/ancestors.js';
import type { Gatherer } from '../async/candidates.js';
import { selection, Selector } from '../async/selector.js';
import type { Automaton } from '../paths/automaton.js';
import { Matcher } from '../paths/matcher.js';
import { parsePaths, type PathOptions, type Paths } from '../paths/parse.js';
import { testsContent } from '../paths/syntax.js';
import type { Ancestor } from '../reader/element/element.js';
import type { Cursor } from '../reader/wall.js';
import { formatDoctype } from '../writer/doctype.js';
import { filterOutput, Markup, writeToken } from '../writer/wall.js';
import { EventType } from '../xml/event-type.js';
import { checkType, invalidOption } from '../xml/options.js';
import { type NamePath, parseNamePath, ValueInRecord } from './record-names.js';

export function recordSelector(
  at: Paths,
  having: string | undefined,
  nameBy: string | undefined,
  options: PathOptions,
): Selector<CopiedRecord> {
  const wanted = having === undefined ? undefined : childAutomaton(having, options);
  const ancestors = new Ancestors();
  const namePath = nameBy === undefined ? undefined : parseNamePath(nameBy, options);
  const element = (reader: Cursor): CopiedRecord =>
    new CopiedRecord(reader, ancestors.parentOf(reader), wanted, namePath);
  return new Selector(parsePaths(at, options, false), { element }, ancestors.descend);
}

export class CopiedRecord implements Gatherer<CopiedRecord> {
  readonly xml11: boolean;
  /** Names the document's external subset, if it has one, since the record may refer to its entities. */
  readonly doctype: string | undefined;
  private readonly markup = new Markup(filterOutput('fragment'), undefined);
  private readonly depth: number;
  /** Looks for the child, until it is found. */
  private search: Matcher<true> | undefined;
  private readonly naming: ValueInRecord | undefined;

  constructor(
    private readonly reader: Cursor,
    readonly parent: Ancestor | undefined,
    wanted: Automaton<true> | undefined,
    namePath: NamePath | undefined,
  ) {
    const { token } = reader;
    // The copy will stand inside the same ancestors, which declare what it inherits.
    this.markup.tags.enterScope(token.outerScope(), token.outerScope());
    this.markup.spell.setXml11((this.xml11 = token.document.xml11));
    const { dtd } = token.document;
    if (dtd?.systemId !== undefined) {
      this.doctype = formatDoctype(dtd.rootName, dtd.systemId, dtd.publicId);
      this.markup.order.noteDoctype({ text: this.doctype, namesSubsetOf: dtd });
    }
    this.depth = reader.depth;
    this.search = wanted && new Matcher(wanted);
    this.naming = namePath && new ValueInRecord(namePath, reader);
    this.add();
  }

  /** The value that its file is to be named by, if it has one. */
  get name(): string | undefined {
    return this.naming?.value;
  }

  get size(): number {
    return this.markup.output.size();
  }

  add(): boolean {
    const { search, reader } = this;
    const { token } = reader;
    writeToken(this.markup, token);
    if (this.size > reader.settings.limits.maxTextLength) throw reader.fail(reader.fault('text-limit'));
    this.naming?.add();
    if (token.type === EventType.END_ELEMENT) search?.leave();
    else if (search !== undefined && token.type === EventType.START_ELEMENT && search.enter(token).length > 0)
      this.search = undefined;
    return reader.depth < this.depth;
  }

  result(): CopiedRecord {
    return this;
  }

  hasChild(): boolean {
    return this.search === undefined;
  }

  /** Good until `release`. */
  bytes(): Uint8Array {
    return this.markup.output.held();
  }

  /** Lets the next record use the memory. */
  release(): void {
    this.markup.output.take(() => {});
  }
}

function childAutomaton(having: string, options: PathOptions): Automaton<true> {
  const paths = parsePaths(checkType(having, 'string', 'having'), options, false, true);
  if (paths.some(({ source, steps }) => source.startsWith('/') || steps.some(testsContent)))
    throw invalidOption(
      'having',
      "a child's name or a path from the record; a test of content belongs in at",
    );
  return selection(paths);
}
