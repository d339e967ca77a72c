// What hostile input costs until it is refused, and how the cost grows just under the limits.
import { createAsyncReader, dtdValidator } from '../dist/index.mjs';
import { randomness } from './documents.js';
import { inProcess, peakMemory } from './processes.js';
import { printTable } from './table.js';

const { times, pick } = randomness(1);
const doctype = (subset, body) => `<!DOCTYPE r [${subset}]>${body}`;
const tower = (leaf, sign = '&') =>
  times(
    12,
    (i) => `<!ENTITY ${sign === '&' ? '' : '% '}e${i} "${i === 0 ? leaf : `${sign}e${i - 1};`.repeat(10)}">`,
  );
const attributes = (n) => times(n, (i) => ` a${i}=""`);

function* long(start, unit, size, end = '') {
  const block = Buffer.from(unit.repeat(Math.ceil(Math.min(size, 65_536) / unit.length)));
  yield Buffer.from(start);
  for (let sent = 0; sent < size; sent += block.length) yield block;
  yield Buffer.from(end);
}

/** Each gives the input, whole or in chunks. */
const HOSTILE = {
  'nested entities': () => doctype(tower('lol'), '<r>&e11;</r>'),
  'empty entities': () => doctype(tower(''), '<r>&e11;</r>'),
  'entities of markup': () => doctype(tower('<a/>'.repeat(50)), '<r>&e11;</r>'),
  'one wide entity': () => doctype(`<!ENTITY e "${'x'.repeat(100_000)}">`, `<r>${'&e;'.repeat(100_000)}</r>`),
  'entities in an attribute': () => doctype(tower('lol'), '<r k="&e11;"/>'),
  'parameter entities': () => doctype(`${tower('<!---->', '&#37;')}%e11;`, '<r/>'),
  'default attributes': () =>
    doctype(`<!ATTLIST a${times(1000, (i) => ` a${i} CDATA ""`)}>`, `<r>${'<a/>'.repeat(100_000)}</r>`),
  depth: () => long('', '<a>', Infinity),
  attributes: () => `<r${attributes(200_000)}/>`,
  'a name': () => long('<', 'n', Infinity),
  'an attribute value': () => long('<r k="', 'v', Infinity),
  'a comment': () => long('<r><!--', 'c', Infinity),
  'a DOCTYPE': () => long('<!DOCTYPE r [', '<!--c-->', Infinity),
  'a content model': () =>
    doctype(
      `<!ELEMENT r ((a|b)*,a${',(a|b)'.repeat(40)})><!ELEMENT a EMPTY><!ELEMENT b EMPTY>`,
      `<r>${times(200_000, () => pick(['<a/>', '<b/>']))}</r>`,
    ),
};

/** Each takes a tenth of its size or all of it, as 1 or 10. */
const ALLOWED = {
  depth: (n) => `${'<a>'.repeat(990 * n)}${'</a>'.repeat(990 * n)}`,
  'depth, each level declaring': (n) =>
    `<p:r xmlns:p="u">${times(990 * n, (i) => `<p:a xmlns:q${i}="u${i}">`)}${'</p:a>'.repeat(990 * n)}</p:r>`,
  attributes: (n) => `<r${attributes(990 * n)}/>`,
  'attributes in one namespace': (n) =>
    `<r xmlns:p="u" xmlns:q="u"${times(990 * n, (i) => ` ${i % 2 ? 'p' : 'q'}:a${i}=""`)}/>`,
  'an attribute value': (n) => long('<r k="', 'v', 6e6 * n, '"/>'),
  'a comment': (n) => long('<r><!--', 'c', 6e6 * n, '--></r>'),
  'a text': (n) => long('<r>', 't', 25e6 * n, '</r>'),
  'entity references': (n) => doctype('<!ENTITY e "x">', `<r>${'&e;'.repeat(40_000 * n)}</r>`),
  'entity declarations': (n) =>
    doctype(
      times(10_000 * n, (i) => `<!ENTITY e${i} "x">`),
      '<r/>',
    ),
  'a content model': (n) =>
    doctype(
      `<!ELEMENT r (${times(1000 * n, () => 'a', ',')})><!ELEMENT a EMPTY>`,
      `<r>${'<a/>'.repeat(1000 * n)}</r>`,
    ),
};

function read(name, input) {
  const reader = createAsyncReader({ validator: name === 'a content model' ? dtdValidator() : undefined });
  const began = performance.now();
  const drain = () => {
    while (reader.hasNext()) reader.next();
  };
  let code = 'read';
  try {
    for (const chunk of typeof input === 'string' ? [input] : input) {
      reader.feedInput(chunk);
      drain();
    }
    reader.endOfInput();
    drain();
  } catch (error) {
    code = error.code;
  }
  return { code, time: performance.now() - began };
}

const medianTime = (...args) =>
  Array.from({ length: 3 }, () => inProcess(import.meta.url, ...args)).sort((a, b) => a - b)[1];

const [name, size] = process.argv.slice(2);
if (size !== undefined) {
  // The code is warm, but names and memory are new at either size.
  for (let round = 0; round < 20; round++) read(name, ALLOWED[name](0.1));
  const { code, time } = read(name, ALLOWED[name](Number(size)));
  if (code !== 'read') throw new Error(code);
  console.log(time);
} else if (name !== undefined)
  console.log(JSON.stringify({ ...read(name, HOSTILE[name]()), memory: peakMemory() }));
else {
  const refusals = Object.keys(HOSTILE).map((each) => [each, inProcess(import.meta.url, each)]);
  printTable(
    ['Past the limit', 'error', 'ms', 'peak MB'],
    refusals.map(([each, { code, time, memory }]) => [each, code, Math.round(time), memory]),
  );
  const growth = Object.keys(ALLOWED).map((each) => [each, medianTime(each, 1), medianTime(each, 10)]);
  printTable(
    ['Under the limit', 'a tenth, ms', 'all, ms', 'ratio'],
    growth.map(([each, ...ms]) => [each, ...[...ms, ms[1] / ms[0]].map((value) => value.toFixed(1))]),
  );
}
