// Input and options that could take the engine off its quick paths, each beside the same work without them.
// node bench/cliffs.js [PATTERN of the rows to measure] [SECONDS for each]
import iconv from 'iconv-lite';
import * as staxkit from '../dist/index.mjs';
import { loadDocument } from './documents.js';
import { copyAll, read, runOtherWork } from './staxkit-side.js';
import { Strings } from './strings.js';
import { printTable } from './table.js';

const { anonymize, createEventReader, createReader, createWriter, filterXmlToBytes } = staxkit;
const wanted = new RegExp(process.argv[2] ?? '', 'i');
const seconds = Number(process.argv[3] ?? 1);
const ROUNDS = 15;
const strings = new Strings(false);

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
const row = (i, { name = 'row', attributes = '', note = 'sent from the main warehouse' } = {}) =>
  `<${name} id="r${i}" state="open"${attributes}><sku>${7919 * i}</sku><note>${note}</note><price>${i % 500}.95</price></${name}>\n`;
/** A document of 10,000 rows. `change` gives what is special about each. */
const rows = (change = () => undefined, prolog = '') =>
  `${prolog}<rows>\n${times(10_000, (i) => row(i, change(i)))}</rows>`;
const doctype = (subset) => `<!DOCTYPE rows [${subset}]>`;
const noted = (note, every = 1, prolog = '') => rows((i) => (i % every === 0 ? { note } : undefined), prolog);
const encoded = (encoding, note) =>
  iconv.encode(noted(note, 1, `<?xml version="1.0" encoding="${encoding}"?>`), encoding, { addBOM: true });
/** About 1 MB of tokens with this many parts each. */
const repeated = (parts, open, part, close) => {
  const token = open + times(parts, part) + close;
  return `<rows>${token.repeat(Math.ceil(1e6 / token.length))}</rows>`;
};

/** Each of these gives a job: its input, and what is done with it. */
const job = (xml, work) => ({ bytes: Buffer.from(xml), work });
const reading = (xml, options) => job(xml, (bytes) => read(bytes, strings, options));
const filtering = (xml, filter) => job(xml, (bytes) => filterXmlToBytes(bytes, filter));
const copying = (count, options) =>
  job(rows().replaceAll('\n', ''), (bytes) => {
    const reader = createReader(bytes);
    const writers = Array.from({ length: count }, () => createWriter({ ...options, sink() {} }));
    if (count === 1) copyAll(reader, writers[0]);
    else
      while (reader.hasNext()) {
        reader.next();
        for (const writer of writers) writer.copyEventFromReader(reader);
      }
    for (const writer of writers) writer.close();
  });
const events = (xml) =>
  job(xml, (bytes) => {
    for (const event of createEventReader(bytes)) strings.take(event.text ?? event.localName ?? '');
  });

const withDtd = (subset) => () => [reading(rows(undefined, doctype(subset))), reading(rows())];
const withEntity = (every) => () => [
  reading(noted('sent from &place; today', every, doctype('<!ENTITY place "the main warehouse">'))),
  reading(noted('sent from &#233; today', every)),
];
const inEncoding = (encoding, note) => () => [
  reading(encoded(encoding, note)),
  reading(encoded('UTF-8', note)),
];
const withLong = (open, part, close, many, few) => () =>
  [many, few].map((parts) => reading(repeated(parts, open, part, close)));
const inner = (name) => noted(`&lt;login>&lt;${name}>hunter2&lt;/${name}>&lt;/login>`);

/** Each gives the job with the cliff, and the one without. */
const CLIFFS = {
  'a default for an element that never occurs': withDtd('<!ATTLIST other kind CDATA "plain">'),
  'a type other than CDATA in each row': withDtd('<!ATTLIST row id ID #REQUIRED state (open|sent) "open">'),
  'a default in each row': () => [
    reading(rows(undefined, doctype('<!ATTLIST row kind CDATA "plain">'))),
    reading(rows(() => ({ attributes: ' kind="plain"' }))),
  ],
  'an entity in one row of 200': withEntity(200),
  'an entity in each row': withEntity(1),
  'coalescing, with no CDATA': () => [reading(rows(), { coalescing: true }), reading(rows())],
  'lenient, with a warning in each row': () => [
    reading(noted('sent from the&nbsp;warehouse'), { lenient: true, onWarning() {} }),
    reading(noted('sent from the&#160;warehouse')),
  ],
  'ISO-8859-1': inEncoding('ISO-8859-1', 'expédié du dépôt principal'),
  'UTF-16': inEncoding('UTF-16', 'expédié du dépôt principal'),
  'UTF-16BE': inEncoding('UTF-16BE', 'expédié du dépôt principal'),
  Shift_JIS: inEncoding('Shift_JIS', '倉庫から発送されます'),
  '10,000 names': () => [
    reading(rows((i) => ({ name: `row${10_000 + i}` }))),
    reading(rows(() => ({ name: 'row10000' }))),
  ],
  'a new namespace in each row': () => {
    const declaring = (number) => rows((i) => ({ attributes: ` xmlns="urn:example:rows:${number(i)}"` }));
    return [reading(declaring((i) => 100_000 + i * 7)), reading(declaring(() => 100_000))];
  },
  'tags of 100 KB': withLong('<path d="', (i) => `L${100 + (i % 900)},12.5 `, '"/>', 10_000, 1000),
  'comments of 100 KB': withLong('<!--', () => 'some words', '-->', 10_000, 1000),
  '5,000 attributes on a tag': withLong('<row', (i) => ` a${1000 + i}="${i % 10}"`, '/>', 5000, 500),
  'event objects': () => [events(rows()), reading(rows())],
  'filter: inner XML with a sought name in each row': () =>
    ['Password', 'Username'].map((name) => filtering(inner(name), anonymize('//Password'))),
  'copy: to two writers': () => [copying(2), copying(1)],
  'copy: to a writer with indent': () => [copying(1, { indent: 2 }), copying(1)],
};

/** MB/s by the time that the process has had a core for, so that other work on the machine matters less. */
function speed({ bytes, work }, duration) {
  const start = performance.now();
  const before = process.cpuUsage();
  let calls = 0;
  do {
    work(bytes);
    calls++;
  } while (performance.now() - start < duration);
  const { user, system } = process.cpuUsage(before);
  return (calls * bytes.length) / (user + system);
}

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

runOtherWork(loadDocument({ name: 'soap-small' }), strings);
const table = [];
for (const [name, prepare] of Object.entries(CLIFFS)) {
  if (!wanted.test(name)) continue;
  const jobs = prepare();
  for (const each of jobs) speed(each, 200 * seconds);
  const rounds = Array.from({ length: ROUNDS }, () =>
    jobs.map((each) => speed(each, (300 * seconds) / ROUNDS)),
  );
  table.push([
    name,
    ...jobs.map((_, side) => Math.round(median(rounds.map((round) => round[side])))),
    median(rounds.map(([cliff, level]) => cliff / level)).toFixed(2),
  ]);
}
printTable(['MB/s', 'with', 'without', 'ratio'], table);
