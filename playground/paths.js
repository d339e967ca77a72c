// What the panel for paths and edits does, apart from the page.
import { editElement, editValue, filterXml, selectElementsSync } from './dist/index.js';

/** Each gives the text to show, and calls `count` for every match. */
const ACTIONS = {
  select: (xml, path, _, options, count) =>
    Array.from(selectElementsSync(xml, path, options), (element) => (count(), element)).join('\n'),
  values(xml, path, _, options, count) {
    const values = [];
    const note = (value) => void values.push((count(), JSON.stringify(value)));
    filterXml(xml, editValue(path, note), options);
    return values.join('\n');
  },
  set: (xml, path, value, options, count) =>
    filterXml(
      xml,
      editValue(path, () => (count(), value)),
      options,
    ),
  rename: editing((element, name) => element.rename(name)),
  remove: editing((element) => element.remove()),
};

export const takesValue = (action) => action === 'set' || action === 'rename';

export function tryPath(action, xml, path, value, options) {
  let matches = 0;
  const text = ACTIONS[action](xml, path, value, options, () => matches++);
  return { text, matches };
}

function editing(change) {
  return (xml, path, value, options, count) =>
    filterXml(
      xml,
      editElement(path, (element) => (count(), change(element, value))),
      options,
    );
}
