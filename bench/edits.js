// Edits of one element in 40 against a plain rule on the same elements, from bytes to bytes.
import { anonymize, editElement, editValue, filterXmlToBytes } from '../dist/index.mjs';
import { randomness } from './documents.js';
import { printTable } from './table.js';

const ROUNDS = 25;
const PATH = '//price';
const FILTERS = {
  'anonymize, the plain rule': anonymize(PATH),
  'editValue on text': editValue(PATH, (price) => `${price}0`),
  'editValue on an attribute': editValue(`${PATH}/@currency`, () => 'USD'),
  'editElement: setAttribute': editElement(PATH, (element) => element.setAttribute('net', 'yes')),
  'editElement: rename': editElement(PATH, (element) => element.rename('cost')),
  'editElement: remove': editElement(PATH, (element) => element.remove()),
  'editElement: whole, setText': editElement(PATH, (element, { text }) => element.setText(`${text}0`), {
    whole: true,
  }),
};

function catalogue({ below, times }) {
  const field = (i) =>
    `\n    <field${i % 8}${i % 4 === 0 ? ` id="${below(1e4)}"` : ''}>value ${below(1e6)}</field${i % 8}>`;
  const item = () =>
    `\n  <item>${times(38, field)}\n    <price currency="EUR">${below(500)}.5</price>\n  </item>`;
  return Buffer.from(`<catalogue>${times(1500, item)}\n</catalogue>\n`);
}

function cpuSeconds(work) {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

const input = catalogue(randomness(1));
const filters = Object.entries(FILTERS);
for (const [name, filter] of filters)
  if (input.equals(filterXmlToBytes(input, filter))) throw new Error(`${name} has changed nothing`);
// The filters take turns, so that a disturbance of the machine falls on none of them alone.
const rounds = Array.from({ length: 2 * ROUNDS }, () =>
  filters.map(([, filter]) => cpuSeconds(() => filterXmlToBytes(input, filter))),
).slice(ROUNDS);
const medians = filters.map(
  (_, index) => rounds.map((round) => round[index]).sort((a, b) => a - b)[ROUNDS >> 1],
);
printTable(
  ['Filter', 'MB/s', 'Share of the rule'],
  filters.map(([name], index) => [
    name,
    (input.length / 1e6 / medians[index]).toFixed(0),
    (medians[0] / medians[index]).toFixed(2),
  ]),
);
