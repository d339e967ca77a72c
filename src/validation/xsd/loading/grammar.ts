// The schema for schemas (part 1, appendix A): which attributes and children each element may have.
import { isNCName } from '../../../xml/characters.js';
import type { NamespaceContext } from '../../../xml/namespaces.js';
import { BUILT_IN_TYPES } from '../datatypes/built-in.js';
import { isBoundName } from '../datatypes/primitives.js';
import { itemsOf } from '../datatypes/values.js';

export interface Rule {
  readonly attributes: ReadonlyMap<string, ValueRule>;
  readonly required: readonly string[];
  /** The children come in the order of these. */
  readonly slots: readonly Slot[];
}

export interface Slot {
  /** The name of the rule for each element that fits. */
  readonly rules: ReadonlyMap<string, string>;
  readonly optional: boolean;
  readonly repeats: boolean;
}

/** Undefined for a text that is taken as it is. */
export type ValueRule =
  | { readonly expected: string; readonly test: (value: string, scope: NamespaceContext) => boolean }
  | undefined;

const isUri = BUILT_IN_TYPES.get('anyURI')!.test;
const isCount = (value: string): boolean => /^(?:\+?\d+|-0+)$/.test(value);
const oneOf = (...words: string[]): ValueRule => ({
  expected: `one of: ${words.join(', ')}`,
  test: (value) => words.includes(value),
});
const setOf = (...words: string[]): ValueRule => ({
  expected: `#all, or a list of: ${words.join(', ')}`,
  test: (value) => value === '#all' || itemsOf(value).every((word) => words.includes(word)),
});

const VALUES: Record<string, ValueRule> = {
  text: undefined,
  token: { expected: 'a token', test: () => true },
  name: { expected: 'a name without a colon', test: isNCName },
  qname: { expected: 'a name whose prefix is declared', test: isBoundName },
  qnames: {
    expected: 'names whose prefixes are declared',
    test: (value, scope) => itemsOf(value).every((item) => isBoundName(item, scope)),
  },
  uri: { expected: 'a URI', test: isUri },
  boolean: oneOf('true', 'false', '1', '0'),
  count: { expected: 'a whole number, at least 0', test: isCount },
  max: {
    expected: 'a whole number, at least 0, or unbounded',
    test: (value) => value === 'unbounded' || isCount(value),
  },
  form: oneOf('qualified', 'unqualified'),
  use: oneOf('optional', 'required', 'prohibited'),
  process: oneOf('strict', 'lax', 'skip'),
  space: oneOf('preserve', 'replace', 'collapse'),
  derivations: setOf('extension', 'restriction'),
  blocks: setOf('extension', 'restriction', 'substitution'),
  simpleFinals: setOf('restriction', 'list', 'union'),
  finals: setOf('extension', 'restriction', 'list', 'union'),
  namespaces: {
    expected: '##any, ##other, or a list of URIs, ##targetNamespace and ##local',
    test: (value, scope) =>
      value === '##any' ||
      value === '##other' ||
      itemsOf(value).every(
        (item) => item === '##targetNamespace' || item === '##local' || isUri(item, scope),
      ),
  },
};

const OCCURS = 'minOccurs=count maxOccurs=max';
const VALUE = 'type=qname default=text fixed=text';
const WILDCARD = 'namespace=namespaces processContents=process';
const ELEMENT = 'annotation? simpleType|complexType? unique|key|keyref*';
const ATTRIBUTES = 'attribute|attributeGroup* anyAttribute?';
const MODEL = `group|all|choice|sequence? ${ATTRIBUTES}`;
const COMPLEX = `annotation? simpleContent|complexContent|${MODEL}`;
const SIMPLE = 'annotation? restriction|list|union';
const PARTICLES = 'annotation? element|group|choice|sequence|any*';
const REDEFINABLE = 'annotation|simpleType:top|complexType:top|group:top|attributeGroup:top';
const CONSTRAINT = 'annotation? selector field+';
const FACETS =
  'simpleType? minExclusive:bound|minInclusive:bound|maxExclusive:bound|maxInclusive:bound|totalDigits:count|' +
  'fractionDigits:count|length:count|minLength:count|maxLength:count|enumeration:value|pattern:value|whiteSpace*';

/**
 * The attributes, with `!` if required, and the children. An element that has several forms is written
 * `name:form`; a rule `:form` serves every name.
 */
const RULES: Record<string, [attributes: string, children: string]> = {
  schema: [
    'targetNamespace=uri version=token finalDefault=finals blockDefault=blocks attributeFormDefault=form elementFormDefault=form',
    `include|import|redefine|annotation* ${REDEFINABLE}|element:top|attribute:top|notation*`,
  ],
  annotation: ['', 'appinfo:note|documentation:note*'],
  ':note': ['source=uri', ''],
  include: ['schemaLocation!=uri', 'annotation?'],
  import: ['namespace=uri schemaLocation=uri', 'annotation?'],
  redefine: ['schemaLocation!=uri', `${REDEFINABLE}*`],
  notation: ['name!=name public=token system=uri', 'annotation?'],
  'element:top': [
    `name!=name ${VALUE} substitutionGroup=qname nillable=boolean abstract=boolean final=derivations block=blocks`,
    ELEMENT,
  ],
  element: [`name=name ref=qname ${VALUE} ${OCCURS} nillable=boolean block=blocks form=form`, ELEMENT],
  'attribute:top': [`name!=name ${VALUE}`, 'annotation? simpleType?'],
  attribute: [`name=name ref=qname ${VALUE} use=use form=form`, 'annotation? simpleType?'],
  'attributeGroup:top': ['name!=name', `annotation? ${ATTRIBUTES}`],
  attributeGroup: ['ref!=qname', 'annotation?'],
  anyAttribute: [WILDCARD, 'annotation?'],
  'complexType:top': [
    'name!=name mixed=boolean abstract=boolean final=derivations block=derivations',
    COMPLEX,
  ],
  complexType: ['mixed=boolean', COMPLEX],
  simpleContent: ['', 'annotation? restriction:simple|extension:simple'],
  'restriction:simple': ['base!=qname', `annotation? ${FACETS} ${ATTRIBUTES}`],
  'extension:simple': ['base!=qname', `annotation? ${ATTRIBUTES}`],
  complexContent: ['mixed=boolean', 'annotation? restriction:complex|extension:complex'],
  ':complex': ['base!=qname', `annotation? ${MODEL}`],
  'group:top': ['name!=name', 'annotation? all:named|choice:named|sequence:named'],
  group: [`ref!=qname ${OCCURS}`, 'annotation?'],
  all: [OCCURS, 'annotation? element*'],
  'all:named': ['', 'annotation? element*'],
  choice: [OCCURS, PARTICLES],
  sequence: [OCCURS, PARTICLES],
  ':named': ['', PARTICLES],
  any: [`${WILDCARD} ${OCCURS}`, 'annotation?'],
  unique: ['name!=name', CONSTRAINT],
  key: ['name!=name', CONSTRAINT],
  keyref: ['name!=name refer!=qname', CONSTRAINT],
  selector: ['xpath!=token', 'annotation?'],
  field: ['xpath!=token', 'annotation?'],
  'simpleType:top': ['name!=name final=simpleFinals', SIMPLE],
  simpleType: ['', SIMPLE],
  restriction: ['base=qname', `annotation? ${FACETS}`],
  list: ['itemType=qname', 'annotation? simpleType?'],
  union: ['memberTypes=qnames', 'annotation? simpleType*'],
  ':bound': ['value!=text fixed=boolean', 'annotation?'],
  ':count': ['value!=count fixed=boolean', 'annotation?'],
  ':value': ['value!=text', 'annotation?'],
  whiteSpace: ['value!=space fixed=boolean', 'annotation?'],
};

/** The names of the elements and attributes that came with XML Schema 1.1. */
export const NEW_IN_VERSION_11: ReadonlySet<string> = new Set(
  itemsOf(
    'assert assertion alternative openContent defaultOpenContent override explicitTimezone notNamespace notQName ' +
      'defaultAttributes defaultAttributesApply xpathDefaultNamespace inheritable',
  ),
);

const rules = new Map<string, Rule>();

export function ruleNamed(name: string): Rule {
  let rule = rules.get(name);
  if (rule === undefined) rules.set(name, (rule = readRule(name)));
  return rule;
}

function readRule(name: string): Rule {
  const [declared, children] = RULES[name] ?? RULES[name.slice(name.indexOf(':'))];
  const attributes = new Map<string, ValueRule>(name.endsWith(':note') ? [] : [['id', VALUES.name]]);
  const required: string[] = [];
  for (const declaration of itemsOf(declared)) {
    const [attribute, value] = declaration.split(/!?=/);
    attributes.set(attribute, VALUES[value]);
    if (declaration.includes('!')) required.push(attribute);
  }
  const slots = itemsOf(children).map((slot) => ({
    rules: new Map(slot.match(/[\w:]+/g)!.map((rule) => [rule.split(':')[0], rule])),
    optional: /[?*]$/.test(slot),
    repeats: /[+*]$/.test(slot),
  }));
  return { attributes, required, slots };
}
