// The filters that edit. Each is a stage of its own, so the next one reads what it has written.
import { Automaton } from '../../paths/automaton.js';
import { parsePaths, PATH_OPTION_KEYS, type PathOptions, type Paths } from '../../paths/parse.js';
import type { Token, XMLElement } from '../../reader/wall.js';
import {
  type AttributeChange,
  changeAttributes,
  setAttribute,
  splitAtReferences,
  splitName,
} from '../../writer/wall.js';
import { XMLStreamError } from '../../xml/errors.js';
import { checkKeys, checkType } from '../../xml/options.js';
import { filterOf } from '../compose.js';
import type { XMLStreamFilter } from '../filter.js';
import { checkCalled } from '../pipeline/parts.js';
import { Changes, type Edit, type EditContent, type WholeText } from './changes.js';
import { editPlan } from './edit-step.js';
import { type EditableElement, isSupplied, MatchedElement, newName, unreadIn } from './editable-element.js';
import { checkSynchronous } from './rewriter.js';

/** Options of `editElement`. */
export interface EditElementOptions extends PathOptions {
  /** Hold each element to its end, and give the handler its tree. Default false. */
  whole?: boolean;
}

/**
 * Calls the handler once for each element that matches, and makes the changes that it asks for. All else stays
 * byte for byte.
 *
 * ```ts
 * editElement('//old', (element) => element.rename('new').setAttribute('v', '2'));
 * editElement('//item', (element, tree) => tree.getChild('price') ?? element.remove(), { whole: true });
 * ```
 */
export function editElement(
  paths: Paths,
  handler: (element: EditableElement, tree: XMLElement) => void,
  options: EditElementOptions & { whole: true },
): XMLStreamFilter;
export function editElement(
  paths: Paths,
  handler: (element: EditableElement) => void,
  options?: EditElementOptions,
): XMLStreamFilter;
export function editElement(
  paths: Paths,
  handler: (element: EditableElement, tree: XMLElement) => void,
  options: EditElementOptions = {},
): XMLStreamFilter {
  checkCalled('editElement', paths);
  checkKeys(options, ['whole', ...PATH_OPTION_KEYS], 'option');
  checkHandler(handler, 'editElement');
  const givesTree = checkType(options.whole, 'boolean', 'whole') === true;
  const decide: Edit['decide'] = (tag, _, whole) => {
    const element = new MatchedElement(tag);
    checkSynchronous(handler(element, whole?.tree() as XMLElement));
    return MatchedElement.finish(element);
  };
  return editing(paths, options, false, { needs: givesTree ? 'tree' : 'tag', decide }, ['element', handler]);
}

/**
 * Gives the handler the value of each attribute or `text()`, or the whole text of each element, that matches. What it returns
 * is the new value, and `undefined` leaves the old one.
 *
 * ```ts
 * editValue('/project/version', () => '2.0.0');
 * editValue('//a/@href', (href) => href.replace('http:', 'https:'));
 * ```
 */
export function editValue(
  paths: Paths,
  handler: (value: string) => string | undefined,
  options: PathOptions = {},
): XMLStreamFilter {
  checkCalled('editValue', paths);
  checkKeys(options, PATH_OPTION_KEYS, 'option');
  checkHandler(handler, 'editValue');
  const changed = (old: string): string | undefined => {
    const value = handler(old);
    if (value === undefined || typeof value === 'string') return value === old ? undefined : value;
    checkSynchronous(value);
    throw new XMLStreamError('invalid-argument', 'The handler of editValue() returns a string, or undefined');
  };
  const decide: Edit['decide'] = (tag, { element, attributes }, whole) => {
    let changes: Changes | undefined;
    for (const index of attributes) {
      const value = changed(tag.rareAttributeValue(index));
      if (value !== undefined)
        changeAttribute((changes ??= new Changes()), tag, index, { value, entities: unreadIn(tag, index) });
    }
    const text = element ? changed(whole!.text()) : undefined;
    if (text === undefined) return changes;
    return Object.assign(changes ?? new Changes(), { keepsAsides: true, content: spelledLike(whole!, text) });
  };
  const replace: Edit['replace'] = (old) => {
    const text = changed(old.text());
    return text === undefined ? undefined : spelledLike(old, text);
  };
  return editing(paths, options, true, { needs: 'text', decide, replace }, ['value', handler]);
}

/** Removes elements, attributes and text, for the command. */
export function deleting(paths: Paths, options: PathOptions, onMatch: () => void): XMLStreamFilter {
  const decide: Edit['decide'] = (tag, { element, attributes }) => {
    if (!element && attributes.length === 0) return undefined;
    const changes = new Changes();
    onMatch();
    for (const index of attributes) changeAttribute(changes, tag, index, {});
    return element ? changes.replaceWith('') : changes;
  };
  return editing(paths, options, true, { needs: 'tag', decide, replace: () => (onMatch(), '') }, ['delete']);
}

/** Renames elements and attributes, for the command. Unless the name has a prefix, each keeps its own. */
export function renaming(
  paths: Paths,
  name: string,
  options: PathOptions,
  onMatch: () => void,
): XMLStreamFilter {
  const { prefix } = splitName(name);
  const uri = prefix === '' ? undefined : new Map(Object.entries(options.namespaces ?? {})).get(prefix);
  const decide: Edit['decide'] = (tag, { element, attributes }) => {
    const changes = new Changes();
    onMatch();
    if (element) changes.name = newName(name, uri, tag.name().prefix.text, tag.scope);
    for (const index of attributes) {
      const own = tag.attributeName(index).prefix.text;
      changeAttribute(changes, tag, index, { name: prefix === '' && own !== '' ? `${own}:${name}` : name });
    }
    if (attributes.length > 0 && uri !== undefined && tag.scope.getNamespaceURI(prefix) !== uri)
      (changes.onTag ??= []).push((markup) =>
        setAttribute(markup, `xmlns:${prefix}`, uri, undefined, undefined),
      );
    return changes;
  };
  return editing(paths, options, true, { needs: 'tag', decide }, ['rename', name]);
}

function editing(
  paths: Paths,
  options: PathOptions,
  valuesAllowed: boolean,
  edit: Edit,
  from: unknown[],
): XMLStreamFilter {
  const parsed = parsePaths(paths, options, valuesAllowed);
  if (edit.replace === undefined && parsed.some(({ steps }) => steps.at(-1)!.text))
    throw new XMLStreamError('invalid-path', 'A text has no name');
  const targets = parsed.map((path) => ({ path, value: true }));
  const plan = editPlan(new Automaton(targets), edit);
  return filterOf({
    kind: 'step',
    plans: [plan],
    alone: true,
    handler: edit,
    from: [...from, paths, { ...options }],
  });
}

function checkHandler(handler: unknown, call: string): void {
  if (typeof handler !== 'function')
    throw new XMLStreamError('invalid-argument', `${call}() takes paths, and then a function`);
}

/** The new text is spelled as the old one was: as CDATA, or with its references to unread entities. */
function spelledLike(old: WholeText, text: string): EditContent {
  const entities = old.entities();
  const withReferences: EditContent = (writer) =>
    splitAtReferences(text, entities).forEach((part, index) =>
      index % 2 === 1 ? writer.writeEntityRef(part) : writer.writeCharacters(part),
    );
  if (old.isCData()) return (writer) => writer.writeCData(text);
  return entities === undefined ? text : withReferences;
}

function changeAttribute(changes: Changes, tag: Token, index: number, change: AttributeChange): void {
  const { text } = tag.attributeName(index);
  if (!isSupplied(tag, index)) {
    (changes.attributes ??= new Map()).set(text, change);
  } else if (change.name !== undefined || change.value !== undefined) {
    const own = { value: tag.attributeValue(index), entities: unreadIn(tag, index), ...change };
    (changes.onTag ??= []).push((markup) => {
      setAttribute(markup, text, '', undefined, undefined);
      changeAttributes(markup, new Map([[text, own]]));
    });
  }
}
