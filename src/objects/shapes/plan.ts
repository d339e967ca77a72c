// Compiles definitions to the tables that reading and writing follow: names, namespaces and fields, all decided.
import { isQName } from '../../xml/characters.js';
import { asElement, badShape, type Body, type Definition, type Member, resolve } from './definition.js';
import { RouteIndex } from './route-index.js';
import type { ValueType } from './value-types.js';

/** The name of an `x.element` that takes any child. */
export const ANY_NAME = '*';

export interface PlannedName {
  /** As it is written. */
  readonly name: string;
  readonly prefix: string;
  readonly localName: string;
  /** If it has none, a name with a prefix must be written so, and any other matches by its local name. */
  readonly uri: string | undefined;
}

/** The namespace that elements inherit, with the prefix that was chosen for it. */
type Inherited = Pick<PlannedName, 'prefix' | 'uri'>;

export const enum Place {
  Attribute,
  Text,
  Child,
}

export interface FieldPlan {
  readonly key: string;
  readonly index: number;
  /** Whether every object inherits this key, as `constructor` and `__proto__`. */
  readonly inherited: boolean;
  readonly place: Place;
  readonly list: boolean;
  /** A list that is not optional is empty if it is absent. */
  readonly absent: Definition['absent'];
  /** Of an attribute or the text. */
  readonly type: ValueType | undefined;
  /** One for each alternative of a choice, none for the text, and otherwise one. */
  readonly routes: Route[];
}

/** Leads from a name in the XML to a field. */
export interface Route extends PlannedName {
  readonly field: FieldPlan;
  /** Undefined for an attribute. */
  readonly element: ElementPlan | undefined;
  /** Its key in a choice. */
  readonly alternative: string | undefined;
  /** Whether any namespace will do. */
  readonly loose: boolean;
}

/** The fields of an element. */
export interface Content {
  readonly fields: readonly FieldPlan[];
  /** Whether the element's value is that of its one field, and no object. */
  readonly holder: boolean;
  readonly attributes: RouteIndex<Route>;
  readonly children: RouteIndex<Route>;
  readonly attributeFields: readonly FieldPlan[];
  readonly requiredAttributes: readonly FieldPlan[];
  readonly text: FieldPlan | undefined;
  readonly anyChild: Route | undefined;
}

/** An element is a value if it has a `type`, a tree if it `isTree`, and otherwise has `content`. */
export class ElementPlan {
  readonly type: ValueType | undefined;
  readonly isTree: boolean;
  readonly nullable: boolean;
  private readonly body: Body;
  private compiled: Content | undefined = undefined;

  constructor(
    { body, nullable }: Definition,
    private readonly passesOn: Inherited,
  ) {
    this.type = body.kind === 'value' ? body.type : undefined;
    this.isTree = body.kind === 'tree';
    this.nullable = nullable === true;
    this.body = body;
  }

  /** It is compiled when it is first needed, since a recursive shape has no end. */
  get content(): Content {
    return (this.compiled ??= contentOf(this.body, this.passesOn));
  }
}

/** A shape as a whole: the one element that it stands for, or the alternatives of a choice that has no name. */
export interface Plan {
  readonly content: Content;
  /** Undefined for such a choice. */
  readonly route: Route | undefined;
  /** Whether the shape says what its element is called. */
  readonly named: boolean;
}

export const NOTHING_INHERITED: Inherited = { prefix: '', uri: undefined };
/** Stands in for the name of an element that may have any. */
const UNNAMED = 'element';
const MOST_NAMES = 64;

const plans = new WeakMap<Definition, Map<string | undefined, Plan>>();
const contents = new WeakMap<Body, Map<string, Content>>();

/** With a `name`, the shape is that of an element which is called so. */
export function planOf(definition: Definition, name?: string): Plan {
  const known = tableOf(plans, definition);
  let plan = known.get(name);
  if (plan !== undefined) return plan;
  const resolved = resolve(definition);
  const isChoice = resolved.body.kind === 'choice' && (name ?? resolved.name) === undefined;
  const element = isChoice ? resolved : asElement(resolved);
  const own = name ?? element.name;
  const content = compile([[UNNAMED, { ...element, name: own, absent: undefined }]], NOTHING_INHERITED, true);
  plan = { content, route: isChoice ? undefined : content.fields[0].routes[0], named: own !== undefined };
  if (known.size === MOST_NAMES) known.clear();
  known.set(name, plan);
  return plan;
}

/** Each is compiled once, or a recursive shape would grow with every new way through it that an input takes. */
export function contentOf(body: Body, inherited: Inherited): Content {
  const holder = body.kind === 'holder' ? body : undefined;
  const known = tableOf(contents, holder?.inner.body ?? body);
  const key = JSON.stringify([
    inherited.prefix,
    inherited.uri,
    holder?.inner.name,
    holder?.inner.uri,
    holder?.wraps,
  ]);
  if (!known.has(key)) {
    const members: readonly Member[] =
      holder === undefined
        ? (body as { members: readonly Member[] }).members
        : [[holder.wraps ?? '', holder.wraps === undefined ? holder.inner : withoutWrapper(holder.inner)]];
    known.set(key, compile(members, inherited, holder !== undefined));
  }
  return known.get(key)!;
}

export function checkName(name: string): string {
  if (typeof name === 'string' && isQName(name) && name !== 'xmlns' && !name.startsWith('xmlns:'))
    return name;
  throw badShape(`A shape cannot have the name ${JSON.stringify(name)}; give it an XML name with named()`);
}

function tableOf<Owner extends object, K, V>(tables: WeakMap<Owner, Map<K, V>>, owner: Owner): Map<K, V> {
  if (!tables.has(owner)) tables.set(owner, new Map());
  return tables.get(owner)!;
}

function compile(members: readonly Member[], inherited: Inherited, holder: boolean): Content {
  const fields = members.map(([key, definition], index) => planField(key, index, definition, inherited));
  const at = (place: Place): FieldPlan[] => fields.filter((field) => field.place === place);
  if (at(Place.Text).length > 1) throw badShape('An object can have only one x.text');
  const children = routeTable(at(Place.Child));
  if ((children.get(ANY_NAME)?.length ?? 0) > 1) throw badShape('Only one field can have the name "*"');
  return {
    fields,
    holder,
    attributes: new RouteIndex(routeTable(at(Place.Attribute))),
    children: new RouteIndex(children),
    attributeFields: at(Place.Attribute),
    requiredAttributes: at(Place.Attribute).filter(({ absent }) => absent === undefined),
    text: at(Place.Text)[0],
    anyChild: children.get(ANY_NAME)?.[0],
  };
}

function planField(key: string, index: number, given: Definition, inherited: Inherited): FieldPlan {
  const definition = wrapped(resolve(given), key);
  const { body, name, uri } = definition;
  const list = body.kind === 'list';
  const field: FieldPlan = {
    key,
    index,
    inherited: key in Object.prototype,
    place: body.kind === 'attribute' ? Place.Attribute : body.kind === 'text' ? Place.Text : Place.Child,
    list,
    absent: definition.absent ?? (list ? { value: [] } : undefined),
    type: body.kind === 'attribute' || body.kind === 'text' ? body.type : undefined,
    routes: [],
  };
  if (field.place === Place.Attribute)
    field.routes.push(routeTo(field, planName(checkName(name ?? key), uri, NOTHING_INHERITED)));
  else if (body.kind === 'list') {
    if (definition.nullable) throw badShape('A list can be nullable only if it has a wrapper');
    const item = resolve(body.item);
    const element = item.body.kind === 'list' ? asElement(item) : item;
    addElements(field, { ...element, name: name ?? element.name, uri: element.uri ?? uri }, inherited);
  } else if (field.place === Place.Child) addElements(field, definition, inherited);
  return field;
}

/** A list with a wrapper is an element that holds a list without one. */
function wrapped(definition: Definition, key: string): Definition {
  const { body, name, uri, absent = { value: [] } } = definition;
  if (body.kind !== 'list' || body.wrapper === undefined) return definition;
  return {
    ...definition,
    body: { kind: 'holder', inner: { body, name, uri }, wraps: key },
    name: body.wrapper,
    absent,
  };
}

function withoutWrapper(list: Definition): Definition {
  return { ...list, body: { ...list.body, wrapper: undefined } as Body };
}

function addElements(field: FieldPlan, definition: Definition, inherited: Inherited): void {
  const { body, uri } = definition;
  if (body.kind !== 'choice' || definition.name !== undefined)
    return addElement(field, definition, undefined, inherited);
  if (definition.nullable) throw badShape('A choice can be nullable only if it has a name');
  for (const [key, member] of body.members) {
    const alternative = resolve(member);
    addElement(field, { ...alternative, uri: alternative.uri ?? uri }, key, inherited);
  }
}

function addElement(field: FieldPlan, given: Definition, key: string | undefined, outer: Inherited): void {
  const definition = asElement(given);
  const name = definition.name ?? key ?? field.key;
  if (name === '') throw badShape('The items of this list need a name, as in x.list(item, { name })');
  const isAny = name === ANY_NAME && definition.body.kind === 'tree';
  const planned = planName(isAny ? name : checkName(name), definition.uri, isAny ? NOTHING_INHERITED : outer);
  field.routes.push(routeTo(field, planned, new ElementPlan(definition, planned), key));
}

function planName(name: string, own: string | undefined, inherited: Inherited): PlannedName {
  const colon = name.indexOf(':');
  const localName = name.slice(colon + 1);
  const written = name.slice(0, Math.max(colon, 0));
  const uri = own ?? (colon < 0 || written === inherited.prefix ? inherited.uri : undefined);
  const prefix = colon < 0 && uri !== undefined && uri === inherited.uri ? inherited.prefix : written;
  return { name: prefix === written ? name : `${prefix}:${localName}`, prefix, localName, uri };
}

function routeTo(field: FieldPlan, planned: PlannedName, element?: ElementPlan, alternative?: string): Route {
  const { name, prefix, localName, uri } = planned;
  return {
    name,
    prefix,
    localName,
    uri,
    field,
    element,
    alternative,
    loose: uri === undefined && prefix === '',
  };
}

function routeTable(fields: readonly FieldPlan[]): Map<string, Route[]> {
  const table = new Map<string, Route[]>();
  const add = (key: string, route: Route): void => {
    const others = table.get(key) ?? [];
    if (others.some(({ name, uri }) => uri === route.uri && (uri !== undefined || name === route.name)))
      throw badShape(`Two fields of one object have the name "${route.name}"`);
    table.set(key, route.loose ? [...others, route] : [route, ...others]);
  };
  for (const route of fields.flatMap(({ routes }) => routes)) {
    add(route.localName, route);
    // To a reader without namespaces, the whole of `p:name` is the local name.
    if (route.uri === undefined && !route.loose) add(route.name, route);
  }
  return table;
}
