// The shapes that objects.js measures. Each takes every value of its input, so that nothing is skipped.
import { selectElementsSync } from '../dist/index.mjs';
import { parseXml, x } from '../dist/objects.mjs';

/** For the records of record-data.js. */
export const RECORD_SHAPES = {
  staff: {
    path: '/company/staff',
    shape: x.object({
      id: x.attribute(x.int),
      name: x.string,
      email: x.string,
      role: x.string,
      salary: x.object({ currency: x.attribute(x.string), amount: x.text(x.int) }),
      address: x.object({ street: x.string, zip: x.string }),
    }),
  },
  articles: {
    path: '/feed/entry',
    shape: x.object({
      title: x.string,
      link: x.object({ rel: x.attribute(x.string), href: x.attribute(x.string) }),
      author: x.object({ name: x.string }),
      summary: x.object({ type: x.attribute(x.string), text: x.text(x.string) }),
    }),
  },
  points: {
    path: '/map/node',
    shape: x.object({
      id: x.attribute(x.int),
      lat: x.attribute(x.double),
      lon: x.attribute(x.double),
      user: x.attribute(x.string),
      tags: x.list(x.object({ k: x.attribute(x.string), v: x.attribute(x.string) }), { name: 'tag' }),
    }),
  },
};

/** The shape that someone might write for this document, with numbers wherever all values are. */
export function shapeFor(bytes) {
  const [root] = selectElementsSync(bytes, '/*');
  const shape = x.root(root.name, shapeOf([root]));
  parseXml(bytes, shape, { strict: true });
  return shape;
}

function shapeOf(elements) {
  const fields = {};
  const names = (of) => new Set(elements.flatMap(of));
  const maybe = (field, everywhere) => (everywhere ? field : field.optional());
  for (const name of names(({ attributes }) => Object.keys(attributes))) {
    const values = elements.flatMap(({ attributes }) => attributes[name] ?? []);
    fields[`@${name}`] = maybe(x.attribute(valueOf(values)).named(name), values.length === elements.length);
  }
  for (const name of names(({ children }) => children.map((child) => child.name))) {
    const groups = elements.map(({ children }) => children.filter((child) => child.name === name));
    const child = shapeOf(groups.flat());
    const isList = groups.some(({ length }) => length > 1);
    fields[name] = isList
      ? x.list(child)
      : maybe(
          child,
          groups.every(({ length }) => length === 1),
        );
  }
  const texts = elements.map(({ content }) => content.filter((node) => typeof node === 'string').join(''));
  if (Object.keys(fields).length === 0) return valueOf(texts);
  if (texts.some((text) => /[^ \t\r\n]/.test(text))) fields['#text'] = x.text(valueOf(texts));
  return x.object(fields);
}

function valueOf(texts) {
  if (texts.every((text) => /^-?\d{1,9}$/.test(text))) return x.int;
  return texts.every((text) => /^-?\d{1,9}(\.\d+)?$/.test(text)) ? x.double : x.string;
}
