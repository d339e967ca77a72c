// The fields of one element that is being read: what has been found for each, and the value that they make.
import type { Token } from '../../reader/wall.js';
import { isBytes } from '../../xml/bytes.js';
import { isBlank } from '../../xml/characters.js';
import type { XMLStreamError } from '../../xml/errors.js';
import { trimBlanks } from '../../xml/lexical.js';
import { type Scope, XSI_NAMESPACE } from '../../xml/namespaces.js';
import { type Data, defineKey, isPlainObject } from '../keys.js';
import type { Problem } from '../problem.js';
import { type Content, type FieldPlan, Place, type Route } from './plan.js';
import type { ValueType } from './value-types.js';

/** What is wrong, in place of a value. */
export class Refusal {
  constructor(readonly problem: Problem) {}
}

export class Fields {
  private readonly values: unknown[];
  /**
   * The fields that so far have only children from another namespace than their parent's. One from the parent's may
   * yet take their place, so what is wrong with them waits here.
   */
  private foreign: Map<FieldPlan, { readonly first: Problem | undefined; problem?: Problem }> | undefined =
    undefined;

  constructor(
    readonly content: Content,
    private readonly strict: boolean,
  ) {
    this.values = noValues(content.fields.length);
  }

  takeAttributes(tag: Token): Problem | undefined {
    const { attributes, requiredAttributes } = this.content;
    let prefixed: [Route, number][] | undefined;
    let problem: Problem | undefined;
    for (let index = 0, count = tag.attributeCount(); index < count; index++) {
      const name = tag.attributeName(index);
      const route = attributes.find(name, name.prefixed ? tag.namespaceOf(name) : '');
      // A field without a namespace prefers the attribute without a prefix, which may come later.
      if (name.prefixed && route?.loose === true) (prefixed ??= []).push([route, index]);
      else problem ??= this.takeAttribute(tag, route, index);
    }
    if (prefixed !== undefined)
      for (const [route, index] of prefixed) problem ??= this.takeAttribute(tag, route, index);
    for (let index = 0; index < requiredAttributes.length; index++)
      if (this.values[requiredAttributes[index].index] === undefined)
        problem ??= missing(requiredAttributes[index], tag);
    return problem;
  }

  /** Whether the child is to be read for this field. It is not if a child in the parent's namespace came first. */
  takesForeign(field: FieldPlan, tag: Token): boolean {
    if (this.foreign?.has(field) === true) return true;
    if (this.values[field.index] !== undefined) return false;
    (this.foreign ??= new Map()).set(field, { first: this.strict ? unknownChild(tag) : undefined });
    return true;
  }

  /** Call for any other child. Under `strict`, a foreign one whose place it takes is a problem. */
  displaceForeign(field: FieldPlan): Problem | undefined {
    const displaced = this.foreign?.get(field);
    if (displaced === undefined) return undefined;
    this.foreign!.delete(field);
    this.values[field.index] = undefined;
    return displaced.first;
  }

  postpone(field: FieldPlan, problem: Problem): void {
    this.foreign!.get(field)!.problem ??= problem;
  }

  isFull(field: FieldPlan): boolean {
    return !field.list && this.values[field.index] !== undefined;
  }

  add({ field, alternative }: Route, value: unknown): void {
    const { values } = this;
    // A computed key is an own one, even `__proto__`.
    const item = alternative === undefined ? value : { [alternative]: value };
    if (!field.list) values[field.index] = item;
    else if (values[field.index] === undefined) values[field.index] = [item];
    else (values[field.index] as unknown[]).push(item);
  }

  takeText(text: string, start: Token): Problem | undefined {
    const { type, absent, index } = this.content.text!;
    if (absent !== undefined && (type!.decode === undefined ? text === '' : isBlank(text))) return undefined;
    const value = decodeValue(type!, text, start);
    if (value instanceof Refusal) return value.problem;
    this.values[index] = value;
    return undefined;
  }

  /** The value of the element, or a `Refusal`. */
  finish(end: Token): unknown {
    const { fields, holder } = this.content;
    if (this.foreign !== undefined)
      for (const { problem } of this.foreign.values()) if (problem !== undefined) return new Refusal(problem);
    const object: Data = {};
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index];
      let value = this.values[index];
      if (value === undefined) {
        if (field.absent === undefined) return new Refusal(missing(field, end));
        if ((value = copyOf(field.absent.value)) === undefined) continue;
      }
      if (holder) return value;
      if (field.inherited) defineKey(object, field.key, value);
      else object[field.key] = value;
    }
    return object;
  }

  private takeAttribute(tag: Token, route: Route | undefined, index: number): Problem | undefined {
    if (route === undefined || this.values[route.field.index] !== undefined)
      return this.strict ? unknownAttribute(tag, index) : undefined;
    const type = route.field.type!;
    try {
      this.values[route.field.index] = decode(type, tag.attributeValue(index), tag.scope);
      return undefined;
    } catch (error) {
      const { code, reason, cause } = error as XMLStreamError;
      return { ...placeOfAttribute(tag, index), code, reason, cause, expected: type.expected };
    }
  }
}

/** The value of an element's text, or a `Refusal`. */
export function decodeValue(type: ValueType, text: string, start: Token): unknown {
  try {
    return decode(type, text, start.scope);
  } catch (error) {
    const { code, reason, cause } = error as XMLStreamError;
    return new Refusal({ code, reason, cause, at: start.location(), path: '', expected: type.expected });
  }
}

export function unknownChild(tag: Token): Problem {
  const reason = 'The shape has no field for this element';
  return { code: 'unexpected-element', reason, at: tag.location(), path: `/${tag.name().text}` };
}

/** For an element whose attributes are not read, such as one that is nil. */
export function firstUnknownAttribute(tag: Token, known?: Content['attributes']): Problem | undefined {
  let problem: Problem | undefined;
  for (let index = 0; index < tag.attributeCount(); index++) {
    const name = tag.attributeName(index);
    if (known?.find(name, name.prefixed ? tag.namespaceOf(name) : '') === undefined)
      problem ??= unknownAttribute(tag, index);
  }
  return problem;
}

/** Those of XML Schema, such as `xsi:schemaLocation`, are allowed everywhere. */
function unknownAttribute(tag: Token, index: number): Problem | undefined {
  const name = tag.attributeName(index);
  if (name.prefixed && tag.namespaceOf(name) === XSI_NAMESPACE) return undefined;
  const reason = 'The shape has no field for this attribute';
  return { ...placeOfAttribute(tag, index), code: 'undeclared-attribute', reason };
}

function placeOfAttribute(tag: Token, index: number): Pick<Problem, 'at' | 'path'> {
  return { at: tag.attributeLocation(index), path: `/@${tag.attributeName(index).text}` };
}

function decode(type: ValueType, text: string, scope: Scope): unknown {
  return type.decode === undefined ? text : type.decode(trimBlanks(text), scope);
}

function missing({ place, routes }: FieldPlan, tag: Token): Problem {
  const at = tag.location();
  const expected = routes.map(({ name }) => name);
  const [{ name, uri }] = routes;
  const where = uri === undefined ? '' : uri === '' ? ' in no namespace' : ` in the namespace "${uri}"`;
  if (place === Place.Attribute)
    return {
      code: 'missing-attribute',
      reason: `The attribute${where} is missing`,
      at,
      path: `/@${name}`,
      expected,
    };
  if (routes.length === 1)
    return {
      code: 'incomplete-element',
      reason: `The element${where} is missing`,
      at,
      path: `/${name}`,
      expected,
    };
  const reason = `One of these elements${where} is missing: ${expected.join(', ')}`;
  return { code: 'incomplete-element', reason, at, path: '', expected };
}

/** Each record gets its own arrays and objects of a default, so that changing one changes no other. */
function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  if (isBytes(value)) return Uint8Array.prototype.slice.call(value);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, copyOf(inner)]));
}

/** `new Array` would start as one of small integers, and be converted when a double or a string is put in. */
function noValues(count: number, none: unknown = undefined): unknown[] {
  if (count <= 4) return [none, none, none, none];
  if (count <= 8) return [none, none, none, none, none, none, none, none];
  const values = [none];
  while (values.length < count) values.push(none);
  return values;
}
