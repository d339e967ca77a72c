// What predicates, wildcards and namespaces cost beside a plain rule. All sides take turns in one process.
// node bench/paths.js [a part of the rows' names]
import * as staxkit from '../dist/index.mjs';
import { printTable } from './table.js';

const { anonymize, editValue, filterXmlToBytes, skipElement } = staxkit;
const ROUNDS = 15;
const ROWS = 8000;

const rows = (row) => Array.from({ length: ROWS }, (_, n) => row(n)).join('\n');
const wrap = (content) => Buffer.from(`<r xmlns="urn:r" xmlns:s="urn:s">\n${content}\n</r>`);

/** In each document the rules match one element in 40. */
const USERS = wrap(
  rows(
    (n) =>
      `<user id="${n}" role="${n % 5 === 0 ? 'admin' : 'guest'}"><name>User ${n}</name><email>user${n}@example.com</email>` +
      `<address><street>${n} Long Street</street><city>Springfield</city></address>` +
      `<state>${n % 5 === 0 ? 'gone' : 'here'}</state>` +
      (n % 5 === 0 ? `<s:Password newToken="t">hunter${n}</s:Password>` : `<price>${n % 100}</price>`) +
      '</user>',
  ),
);
const keyOf = (n, every) => (n % every === 0 ? 'Password' : `Setting number ${n}`);
const valueOf = (n, every, name) => {
  const tag = n % every === 0 ? `s:${name}` : name;
  return `<${tag}>The value of setting ${n}</${tag}>`;
};
const ENTRIES = wrap(
  rows((n) => `<entry><key>${keyOf(n, 13)}</key>${valueOf(n, 13, 'value')}</entry>`).replaceAll(
    's:value',
    'secret',
  ),
);
const PLIST = wrap(
  `<dict>${rows((n) => `<key>${keyOf(n, 20)}</key>${valueOf(n, 20, 'string')}`)}</dict>`.replaceAll(
    's:string',
    'secret',
  ),
);

const namespaces = { s: 'urn:s' };
const masking = (path) => [`anonymize ${path}`, () => anonymize(path, { namespaces })];

/** A document, the path of its plain rule, and what is measured beside that. */
const GROUPS = [
  [
    USERS,
    '//Password',
    masking("//user[@role='admin']/Password"),
    masking("//state[.='gone']"),
    masking("//user[state='gone']/Password"),
    masking('//price[.>84]'),
    [`skipElement //user[price>98 or Password]`, () => skipElement('//user[price>98 or Password]')],
    [`skipElement //user[state='gone']`, () => skipElement("//user[state='gone']")],
    masking('//*assword*'),
    masking('//@*Token'),
    masking("//*[local-name()='Password']"),
    masking('//s:Password'),
    [`editValue //user[state='gone']/name`, () => editValue("//user[state='gone']/name", () => 'none')],
  ],
  [ENTRIES, '//secret', masking("//entry[key='Password']/secret"), masking("//entry[key='Password']/*[2]")],
  [PLIST, '//secret', masking("//key[.='Password']/following-sibling::*[1]")],
];

/** Processor time, which other work on the machine disturbs less than the clock. */
function time(xml, filter) {
  const before = process.cpuUsage();
  for (let repeat = 0; repeat < 4; repeat++) filterXmlToBytes(xml, filter);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 4;
}

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];
const table = [];
for (const [xml, path, ...sides] of GROUPS) {
  const plain = anonymize(path);
  for (const [name, create] of sides.filter(([name]) => name.includes(process.argv[2] ?? ''))) {
    const filter = create();
    if (Buffer.compare(filterXmlToBytes(xml, filter), xml) === 0) throw new Error(`${name} changes nothing`);
    const rounds = Array.from({ length: ROUNDS + 5 }, () => [time(xml, plain), time(xml, filter)]).slice(5);
    const speed = (side) => Math.round(xml.length / median(rounds.map((times) => times[side])));
    table.push([name, speed(1), speed(0), median(rounds.map(([a, b]) => a / b)).toFixed(2)]);
  }
}
printTable(['Filter', 'MB/s', 'Plain rule', 'Ratio'], table);
