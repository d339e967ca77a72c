// The records of a split: each is the bytes of an element, and knows the start tags around it.
import { type Gatherer, Selector, testsChildText } from '../async/selector.js';
import { Automaton } from '../paths/automaton.js';
import { Matcher } from '../paths/matcher.js';
import { parsePaths, type PathOptions, type Paths } from '../paths/parse.js';
import type { Element } from '../reader/element/element.js';
import { startElement } from '../reader/element/tree-builder.js';
import type { Engine } from '../reader/engine.js';
import { filterOutput, Markup, writeToken } from '../writer/engine.js';
import { EventType } from '../xml/event-type.js';
import { checkType, invalidOption } from '../xml/options.js';

/** An open element. Records in the same one share the object. */
export interface Ancestor {
  readonly element: Element;
  readonly parent: Ancestor | undefined;
  readonly depth: number;
}

export function recordSelector(
  at: Paths,
  having: string | undefined,
  options: PathOptions,
): Selector<CopiedRecord> {
  const wanted = having === undefined ? undefined : childAutomaton(having, options);
  const open: (Ancestor | undefined)[] = [undefined];
  return new Selector(
    at,
    options,
    (reader) => new CopiedRecord(reader, open[reader.depth - 1], wanted),
    (reader) => {
      const { depth } = reader;
      open[depth] = { element: startElement(reader.token), parent: open[depth - 1], depth };
    },
  );
}

export class CopiedRecord implements Gatherer<CopiedRecord> {
  readonly xml11: boolean;
  private readonly markup = new Markup(filterOutput('fragment'), undefined);
  private readonly depth: number;
  /** Looks for the child, until it is found. */
  private search: Matcher<true> | undefined;

  constructor(
    private readonly reader: Engine,
    readonly parent: Ancestor | undefined,
    wanted: Automaton<true> | undefined,
  ) {
    const { token } = reader;
    // The copy will stand inside the same ancestors, which declare what it inherits.
    this.markup.tags.enterScope(token.outerScope(), token.outerScope());
    this.markup.spell.setXml11((this.xml11 = token.document.xml11));
    this.depth = reader.depth;
    this.search = wanted && new Matcher(wanted);
    this.add();
  }

  get size(): number {
    return this.markup.output.size();
  }

  add(): boolean {
    const { search, reader } = this;
    const { token } = reader;
    writeToken(this.markup, token);
    if (this.size > reader.settings.limits.maxTextLength) throw reader.fail(reader.fault('text-limit'));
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
  const [path] = parsePaths(checkType(having, 'string', 'having'), options, false);
  if (having.startsWith('/') || testsChildText(path))
    throw invalidOption('having', "a child's name or a path from the record, with no test of text");
  const [record] = parsePaths('/*', options, false)[0].steps;
  const steps = [record, { ...path.steps[0], descendant: false }, ...path.steps.slice(1)];
  return new Automaton([{ path: { ...path, steps }, value: true, needsCertainty: true }]);
}
