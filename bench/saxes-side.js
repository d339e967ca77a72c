// The yardstick: the same work in one set of plain saxes handlers, with namespaces on.
import { SaxesParser } from 'saxes';
import { decode } from './documents.js';

export const TEXT_CAP = 127;
export const CARD_NUMBER = '\\d{13,19}';
/** No document reaches it, so the cap has to count and never cuts. */
export const DOCUMENT_CAP = 1 << 29;
const MASK = '[*****]';

/**
 * `on()` adds each handler as a new property, and past a few of them V8 makes the parser a dictionary, which
 * runs at a third of the speed. Declaring them first keeps the yardstick at its best.
 */
export class Parser extends SaxesParser {
  xmldeclHandler;
  doctypeHandler;
  openTagHandler;
  closeTagHandler;
  textHandler;
  cdataHandler;
  commentHandler;
  piHandler;
}

/** saxes reads no DTD, so its users hand it the entities. Those of a DTD that is not loaded have no text. */
function declareEntities(parser, doctype) {
  const declared = parser.ENTITIES;
  for (const [, name, , value] of doctype.matchAll(/<!ENTITY\s+([^\s%]+)\s+(["'])(.*?)\2/gs))
    declared[name] = value;
  if (/^[^[]*\s(?:SYSTEM|PUBLIC)\s/.test(doctype))
    parser.ENTITIES = new Proxy(declared, { get: (entities, name) => entities[name] ?? '' });
}

export function read(bytes, strings) {
  const parser = new Parser({ xmlns: true });
  let depth = 0;
  parser.on('doctype', (text) => declareEntities(parser, text));
  parser.on('opentag', ({ local, attributes }) => {
    depth++;
    strings.take(local);
    for (const name in attributes) {
      const attribute = attributes[name];
      if (attribute.prefix === 'xmlns' || name === 'xmlns') continue;
      strings.take(attribute.local);
      strings.take(attribute.value);
    }
  });
  parser.on('closetag', () => depth--);
  parser.on('text', (text) => depth > 0 && strings.take(text));
  parser.on('cdata', (text) => strings.take(text));
  parser.write(decode(bytes)).close();
}

/** The most frequent element with text that is on at most one tag in 40, so that the rules have work to do. */
export function secretName(bytes) {
  const parser = new Parser({ xmlns: true });
  const counts = new Map();
  const withText = new Set();
  const open = [];
  let tags = 0;
  parser.on('doctype', (text) => declareEntities(parser, text));
  parser.on('opentag', ({ local }) => {
    tags++;
    open.push(local);
    counts.set(local, (counts.get(local) ?? 0) + 1);
  });
  parser.on('closetag', () => open.pop());
  for (const event of ['text', 'cdata'])
    parser.on(event, (text) => text.trim() !== '' && withText.add(open.at(-1)));
  parser.write(decode(bytes)).close();
  const fitting = [...counts].filter(([name, count]) => withText.has(name) && 40 * count <= tags);
  return fitting.sort(([, a], [, b]) => b - a)[0]?.[0] ?? 'Password';
}

const ESCAPES = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};
const escapeOne = (character) => ESCAPES[character];
const escapeText = (text) => (/[&<>\r]/.test(text) ? text.replace(/[&<>\r]/g, escapeOne) : text);
const escapeValue = (text) => (/[&<"\t\n\r]/.test(text) ? text.replace(/[&<"\t\n\r]/g, escapeOne) : text);
const escapeLine = (text) => (/[&<>\t\n\r]/.test(text) ? text.replace(/[&<>\t\n\r]/g, escapeOne) : text);
const cardNumbers = new RegExp(CARD_NUMBER, 'g');

function capped(text) {
  if (text.length <= TEXT_CAP) return text;
  const points = /[\ud800-\udbff]/.test(text) ? [...text] : text;
  if (points.length <= TEXT_CAP) return text;
  const kept = points.slice(0, TEXT_CAP);
  return `${points === text ? kept : kept.join('')}...[TRUNCATED BY ${points.length - TEXT_CAP}]`;
}

/**
 * Masks what is in `Password` and in `secret`, and caps text. The job `'stages'` also drops comments and
 * instructions. The job `'log'` drops comments, masks card numbers, and writes one line of a bounded length.
 */
export function filterString(xml, secret, job = 'filter') {
  const parser = new Parser({ xmlns: true });
  const logs = job === 'log';
  let out = '';
  let text = '';
  let depth = 0;
  let maskedFrom = Infinity;
  const masked = (value) => (depth >= maskedFrom && value.trim() !== '' ? MASK : undefined);
  const searched = (value) => (logs ? value.replace(cardNumbers, MASK) : value);
  // The texts around a dropped comment become one, so a text waits for the markup that ends it.
  const write = (markup) => {
    if (text !== '') {
      const value = depth === 0 ? text : (masked(text) ?? capped(searched(text)));
      if (!logs) out += escapeText(value);
      else if (value.trim() !== '') out += escapeLine(value);
      text = '';
    }
    out += markup;
    if (logs && out.length > DOCUMENT_CAP) throw new Error('The cap on the document is not to be reached');
  };
  parser.on('xmldecl', ({ version }) => write(`<?xml version="${version}" encoding="UTF-8"?>`));
  parser.on('doctype', (doctype) => {
    declareEntities(parser, doctype);
    write(`<!DOCTYPE${doctype}>`);
  });
  parser.on('opentag', ({ name, local, attributes, isSelfClosing }) => {
    write(`<${name}`);
    for (const key in attributes) {
      const { value } = attributes[key];
      const kept = key.startsWith('xmlns') ? value : depth >= maskedFrom ? MASK : searched(value);
      out += ` ${key}="${escapeValue(kept)}"`;
    }
    out += isSelfClosing ? '/>' : '>';
    if (++depth < maskedFrom && (local === secret || local === 'Password')) maskedFrom = depth;
  });
  parser.on('closetag', ({ name, isSelfClosing }) => {
    if (!isSelfClosing) write(`</${name}>`);
    if (depth-- === maskedFrom) maskedFrom = Infinity;
  });
  parser.on('text', (part) => (text += part));
  parser.on('cdata', (value) => {
    const kept = searched(value);
    write(masked(value) ?? (logs && kept.includes('\n') ? escapeLine(kept) : `<![CDATA[${kept}]]>`));
  });
  if (job === 'filter') parser.on('comment', (value) => write(`<!--${masked(value) ?? value}-->`));
  if (job !== 'stages')
    parser.on('processinginstruction', ({ target, body }) =>
      write(`<?${target} ${masked(body) ?? searched(body)}?>`),
    );
  parser.write(xml).close();
  write('');
  return out;
}

export const filterBytes = (bytes, secret, job) => Buffer.from(filterString(decode(bytes), secret, job));
