// Generated records, as data and as XML.
import { randomness } from './documents.js';

const WORDS =
  'the of order ships when stock arrives at north depot and customer pays within thirty days R&D Zürich'.split(
    ' ',
  );
const NAMES = ['Ada Okafor', 'Jiří Novák', 'Mei Tanaka', 'Sam Rivera', 'Ingrid Sørensen', 'Omar Haddad'];

const node = (name, attributes, ...content) => ({ name, attributes, content });
const leaf = (name, text, attributes = {}) => node(name, attributes, String(text));
const words = ({ pick }, count) => Array.from({ length: count }, () => pick(WORDS)).join(' ');

/** Each shape has its root, and makes a record from a source of randomness. */
export const SHAPES = {
  staff: {
    root: 'company',
    record: (random, id) =>
      node(
        'staff',
        { id: String(id) },
        leaf('name', random.pick(NAMES)),
        leaf('email', `user${random.below(1e6)}@example.com`),
        leaf('role', words(random, 2)),
        leaf('salary', 30_000 + random.below(90_000), { currency: 'EUR' }),
        node(
          'address',
          {},
          leaf('street', `${random.below(200)} ${words(random, 2)}`),
          leaf('zip', random.below(99_999)),
        ),
      ),
  },
  articles: {
    root: 'feed',
    record: (random, id) =>
      node(
        'entry',
        {},
        leaf('title', words(random, 8)),
        node('link', { rel: 'alternate', href: `https://example.com/articles/${id}` }),
        node('author', {}, leaf('name', random.pick(NAMES))),
        leaf('summary', words(random, 60 + random.below(120)), { type: 'text' }),
      ),
  },
  points: {
    root: 'map',
    record: (random, id) =>
      node(
        'node',
        {
          id: String(id),
          lat: String(random.below(9e7) / 1e6),
          lon: String(random.below(18e7) / 1e6),
          user: random.pick(NAMES),
        },
        ...Array.from({ length: random.below(4) }, () =>
          node('tag', { k: random.pick(WORDS), v: words(random, 2) }),
        ),
      ),
  },
};

export function generateRecords(shape, count) {
  const random = randomness(5);
  return Array.from({ length: count }, (_, id) => SHAPES[shape].record(random, id));
}

export function toXml(item) {
  if (typeof item === 'string') return item.replaceAll('&', '&amp;');
  const attributes = Object.entries(item.attributes).map(([name, value]) => ` ${name}="${toXml(value)}"`);
  const ending = item.content.length === 0 ? '/>' : `>${item.content.map(toXml).join('')}</${item.name}>`;
  return `<${item.name}${attributes.join('')}${ending}`;
}

export function writeRecord(writer, { name, attributes, content }) {
  writer.writeStartElement(name);
  for (const key in attributes) writer.writeAttribute(key, attributes[key]);
  for (const item of content) {
    if (typeof item === 'string') writer.writeCharacters(item);
    else writeRecord(writer, item);
  }
  writer.writeEndElement();
}
