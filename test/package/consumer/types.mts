// Compiled as an ES module and as CommonJS, in a project that has installed the package.
import {
  anonymize,
  compose,
  createReader,
  EventType,
  filterForLog,
  type FilterFunction,
  type XMLStreamReader,
} from 'staxkit';
import { htmlEntities } from 'staxkit/html-entities';
import { xmlSerializer } from 'staxkit/logging';
import { filterTransform } from 'staxkit/node';
import { type Infer, parseXml, stringifyXml, x } from 'staxkit/objects';
import { createSaxesReader } from 'staxkit/saxes';
import { xsdValidator } from 'staxkit/xsd';

const noComments: FilterFunction = (reader, writer) => {
  for (const type of reader) if (type !== EventType.COMMENT) writer.copyEventFromReader(reader);
};
const filter = compose(anonymize('//pin'), noComments);

export const text: string = filterForLog('<a/>', filter).text;
export const letter: string | undefined = htmlEntities('eacute');
export const overBuffer = createReader(new ArrayBuffer(0));
export const uses = [filterTransform(filter), xmlSerializer(filter)];
export const readers: Promise<XMLStreamReader[]> = xsdValidator('').then((validator) => [
  createReader('', { validator }),
  createSaxesReader(),
]);

export const Order = x.root('order', x.object({ id: x.attribute(x.int), note: x.string.optional() }));
const order: Infer<typeof Order> = parseXml('<order id="7"/>', Order);
export const id: number = order.id;
// @ts-expect-error The types come from the shape.
stringifyXml({ id: '7' }, Order);

// @ts-expect-error An unknown option is refused by the types too.
createReader('', { coalesing: true });
