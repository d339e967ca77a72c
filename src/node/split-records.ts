// The records of a split: each is the bytes of an element, and knows the start tags around it.
import { type Gatherer, Selector, testsChildText } from '../async/selector.js';
import { FILTER_OUTPUT } from '../filters/pipeline.js';
import { Automaton } from '../paths/automaton.js';
import { Matcher } from '../paths/matcher.js';
import { parsePaths, type PathOptions, type Paths } from '../paths/parse.js';
import type { Element } from '../reader/element/element.js';
import { startElement } from '../reader/element/tree-builder.js';
import type { Reader } from '../reader/reader.js';
import { Writer } from '../writer/writer.js';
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
      open[depth] = { element: startElement(reader), parent: open[depth - 1], depth };
    },
  );
}

export class CopiedRecord implements Gatherer<CopiedRecord> {
  readonly xml11: boolean;
  private readonly writer = new Writer(FILTER_OUTPUT.fragment, undefined);
  private readonly depth: number;
  /** Looks for the child, until it is found. */
  private search: Matcher<true> | undefined;

  constructor(
    reader: Reader,
    readonly parent: Ancestor | undefined,
    wanted: Automaton<true> | undefined,
  ) {
    const { markup } = this.writer;
    // The copy will stand inside the same ancestors, which declare what it inherits.
    markup.scope = markup.mirror = reader.outerScope();
    markup.xml11 = this.xml11 = reader.document.xml11;
    this.depth = reader.depth;
    this.search = wanted && new Matcher(wanted);
    this.add(reader);
  }

  get size(): number {
    return this.writer.markup.output.size();
  }

  add(reader: Reader): boolean {
    const { search } = this;
    this.writer.copyEventFromReader(reader);
    if (this.size > reader.settings.limits.maxTextLength) throw reader.fail(reader.fault('text-limit'));
    if (reader.eventType === EventType.END_ELEMENT) search?.leave();
    else if (search !== undefined && reader.isStartElement() && search.enter(reader).length > 0)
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
    return this.writer.markup.output.held();
  }

  /** Lets the next record use the memory. */
  release(): void {
    this.bytes();
    this.writer.markup.output.release();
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
