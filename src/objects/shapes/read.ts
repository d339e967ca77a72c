// Reads one element by a shape, event by event, so that input may be cut anywhere and nest to any depth.
import type { Gatherer } from '../../async/candidates.js';
import { TreeBuilder } from '../../reader/element/tree-builder.js';
import { type Cursor, Flag, type Token } from '../../reader/wall.js';
import type { ErrorCode } from '../../xml/errors.js';
import { EventType } from '../../xml/event-type.js';
import { trimBlanks } from '../../xml/lexical.js';
import type { Name } from '../../xml/name.js';
import { XSI_NAMESPACE } from '../../xml/namespaces.js';
import { errorOf, type Problem } from '../problem.js';
import { RecordSize, tagSize } from '../record-size.js';
import { decodeValue, Fields, firstUnknownAttribute, Refusal, unknownChild } from './fields.js';
import type { ElementPlan, Plan, Route } from './plan.js';
import { STRING } from './value-types.js';

/** An open element that the shape has a place for. */
interface Frame {
  readonly parent: Frame | undefined;
  readonly route: Route;
  readonly name: Name;
  readonly uri: string | undefined;
  /** Whether its parent may yet prefer another child. See `Fields`. */
  readonly foreign: boolean;
  nil: boolean;
  /** Undefined for a value, a tree, or an element that is nil. */
  fields: Fields | undefined;
  /** Undefined if its text is not wanted. */
  text: string | undefined;
  /** Its start tag, if its text may turn out to be no valid value. */
  start: Token | undefined;
}

/** Reads the element whose start tag the reader is on, which must have arrived. */
export function readShaped(reader: Cursor, plan: Plan, strict: boolean, isRoot: boolean = false): unknown {
  const record = new ShapedRecord(reader, true, plan, strict, isRoot);
  do reader.next();
  while (!record.add());
  const result = record.result();
  if (result instanceof Refusal) throw errorOf(result.problem);
  return result;
}

/** It is made on the start tag. After a problem it still takes the rest of its element, so that a reader can go on. */
export class ShapedRecord implements Gatherer<unknown> {
  private readonly held: RecordSize;
  private readonly depth: number;
  private frame: Frame | undefined = undefined;
  private tree: TreeBuilder | undefined = undefined;
  /** How many of the open elements are being skipped. */
  private skipped: number = 0;
  private outcome: unknown = undefined;

  /** Only a root must have the name that the shape gives it. Any other record has been chosen by its caller. */
  constructor(
    private readonly reader: Cursor,
    private readonly alone: boolean,
    plan: Plan,
    private readonly strict: boolean,
    isRoot: boolean,
  ) {
    this.held = new RecordSize(reader);
    this.depth = reader.depth;
    const { token } = reader;
    const name = token.name();
    const uri = token.namespaceOf(name);
    const route =
      plan.route !== undefined && !(isRoot && plan.named)
        ? plan.route
        : (plan.content.children.find(name, uri) ?? plan.content.anyChild);
    if (route !== undefined) this.open(token, route, uri, false);
    else this.refuseChild(otherElement(token, plan, isRoot));
  }

  get size(): number {
    return this.held.size;
  }

  add(): boolean {
    const { token } = this.reader;
    const { type } = token;
    if (this.skipped > 0) {
      if (type === EventType.START_ELEMENT) this.skipped++;
      else if (type === EventType.END_ELEMENT) this.skipped--;
    } else if (this.tree !== undefined) this.addToTree(this.tree);
    else if (type === EventType.START_ELEMENT) this.startChild(token, this.frame!);
    else if (type === EventType.END_ELEMENT) this.end(token, this.frame!);
    else if (type !== EventType.COMMENT && type !== EventType.PROCESSING_INSTRUCTION)
      this.addText(token, this.frame!);
    return this.frame === undefined && this.skipped === 0;
  }

  /** The value, or a `Refusal`. */
  result(): unknown {
    return this.outcome;
  }

  private startChild(tag: Token, parent: Frame): void {
    const { fields } = parent;
    if (fields === undefined) {
      const reason = parent.nil
        ? 'A nil element must be empty'
        : 'Only text was expected; x.element takes markup';
      return this.refuseChild({ ...unknownChild(tag), reason });
    }
    const name = tag.name();
    const uri = tag.namespaceOf(name);
    const { children, anyChild } = fields.content;
    let route = children.find(name, uri);
    let foreign = route !== undefined && route.loose && uri !== parent.uri;
    if (anyChild !== undefined && (route === undefined || foreign) && (anyChild.uri ?? uri) === uri) {
      route = anyChild;
      foreign = false;
    }
    if (route === undefined || (foreign && !fields.takesForeign(route.field, tag))) {
      if (this.strict) return this.refuseChild(unknownChild(tag));
      this.skipped = 1;
      return;
    }
    const displaced = foreign ? undefined : fields.displaceForeign(route.field);
    if (displaced !== undefined) return this.refuseChild(displaced);
    if (!fields.isFull(route.field)) return this.readChild(tag, fields, route, uri, foreign);
    if (!foreign) return this.refuseChild(repeated(tag, route));
    fields.postpone(route.field, repeated(tag, route));
    this.skipped = 1;
  }

  /** Most children are a string in one piece, which needs no frame. */
  private readChild(
    tag: Token,
    fields: Fields,
    route: Route,
    uri: string | undefined,
    foreign: boolean,
  ): void {
    const size = tagSize(tag);
    const text =
      this.alone && route.element!.type === STRING && tag.attributeCount() === 0
        ? this.reader.passLeaf()
        : undefined;
    if (text === undefined) return this.open(tag, route, uri, foreign);
    this.held.add(size + text.length);
    fields.add(route, text);
  }

  private open(tag: Token, route: Route, uri: string | undefined, foreign: boolean): void {
    const element = route.element!;
    const frame: Frame = {
      parent: this.frame,
      route,
      name: tag.name(),
      uri,
      foreign,
      nil: false,
      fields: undefined,
      text: undefined,
      start: undefined,
    };
    this.frame = frame;
    this.held.add(tagSize(tag));
    const hasAttributes = tag.attributeCount() > 0;
    if (hasAttributes && isNil(tag) && !readsNilItself(element)) {
      frame.nil = true;
      if (!element.nullable)
        return this.refuseHere('invalid-value', 'The element is nil, but its shape is not nullable()');
      if (!this.strict || element.isTree) return;
      const unknown = firstUnknownAttribute(
        tag,
        element.type === undefined ? element.content.attributes : undefined,
      );
      return unknown && this.refuse(unknown);
    }
    if (element.isTree) {
      this.tree = new TreeBuilder(this.reader);
      return;
    }
    let { type } = element;
    let problem: Problem | undefined;
    if (type === undefined) {
      frame.fields = new Fields(element.content, this.strict);
      type = element.content.text?.type;
      if (hasAttributes || element.content.requiredAttributes.length > 0)
        problem = frame.fields.takeAttributes(tag);
    } else if (this.strict) problem = firstUnknownAttribute(tag);
    if (problem !== undefined) return this.refuse(problem);
    if (type === undefined) return;
    frame.text = '';
    if (type.decode !== undefined) frame.start = tag.keep();
  }

  private addText(token: Token, frame: Frame): void {
    if (frame.text !== undefined) {
      const text = token.content();
      this.held.add(text.length);
      frame.text += text;
    } else if ((this.strict || frame.nil) && trimBlanks(token.content()) !== '')
      this.refuseHere(
        'unexpected-text',
        frame.nil ? 'A nil element must be empty' : 'The shape has no field for text',
      );
  }

  private addToTree(tree: TreeBuilder): void {
    const { size } = tree;
    if (!tree.add()) return this.held.add(tree.size - size);
    this.tree = undefined;
    this.close(this.frame!, tree.result());
  }

  private end(endTag: Token, frame: Frame): void {
    const { fields, text, start } = frame;
    let value: unknown = frame.nil ? null : text;
    if (fields !== undefined) {
      const problem = text === undefined ? undefined : fields.takeText(text, start ?? endTag);
      value = problem === undefined ? fields.finish(endTag) : new Refusal(problem);
    } else if (start !== undefined) value = decodeValue(frame.route.element!.type!, text!, start);
    if (!(value instanceof Refusal)) return this.close(frame, value);
    this.refuse(value.problem);
    // Its own end tag is not to be waited for.
    this.skipped--;
  }

  private close({ parent, route, start }: Frame, value: unknown): void {
    start?.release();
    this.frame = parent;
    if (parent !== undefined) parent.fields!.add(route, value);
    else this.outcome = route.alternative === undefined ? value : { [route.alternative]: value };
  }

  private refuseHere(code: ErrorCode, reason: string): void {
    this.refuse({ code, reason, at: this.reader.token.location(), path: '' });
  }

  /** For a problem on a start tag that has no frame. */
  private refuseChild(problem: Problem): void {
    this.skipped = 1;
    this.refuse(problem);
  }

  /** Gives up the open elements, as far as the innermost that is foreign or else all. The path starts inside them. */
  private refuse(problem: Problem): void {
    let { path } = problem;
    while (this.frame !== undefined) {
      const { parent, route, name, foreign, start } = this.frame;
      start?.release();
      path = `/${name.text}${path}`;
      this.frame = parent;
      this.skipped++;
      if (foreign) return parent!.fields!.postpone(route.field, { ...problem, path });
    }
    for (let depth = this.depth - 1; depth > 0; depth--) path = `/${this.reader.openName(depth).text}${path}`;
    this.outcome = new Refusal({ ...problem, path });
  }
}

function isNil(tag: Token): boolean {
  if (tag.namespaces && !tag.has(Flag.PrefixedAttributes)) return false;
  for (let index = tag.attributeCount() - 1; index >= 0; index--) {
    const name = tag.attributeName(index);
    if (
      name.localName === 'nil'
        ? name.prefixed && tag.namespaceOf(name) === XSI_NAMESPACE
        : name.text === 'xsi:nil'
    )
      return ['true', '1'].includes(trimBlanks(tag.attributeValue(index)));
  }
  return false;
}

/** Whether `xsi:nil` is an attribute like any other to it. */
function readsNilItself(element: ElementPlan): boolean {
  if (element.nullable || element.type !== undefined) return false;
  return element.isTree || element.content.attributes.has('nil');
}

function repeated(tag: Token, { alternative }: Route): Problem {
  const reason =
    alternative === undefined
      ? 'The element is repeated, but its field is no list'
      : 'The element is a second one for its choice';
  return { ...unknownChild(tag), reason };
}

function otherElement(tag: Token, { content }: Plan, isRoot: boolean): Problem {
  const { routes } = content.fields[0];
  const names = routes.map(
    ({ name, uri }) => `"${name}"${uri === undefined ? '' : ` in the namespace "${uri}"`}`,
  );
  return {
    ...unknownChild(tag),
    code: isRoot ? 'invalid-root' : 'unexpected-element',
    reason: `The element must be ${names.join(' or ')}`,
    expected: routes.map(({ name }) => name),
  };
}
