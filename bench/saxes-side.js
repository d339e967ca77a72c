// The yardstick: the same work in plain saxes handlers, with namespaces on.
import { SaxesParser } from 'saxes';

export const TEXT_CAP = 127;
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

export function read(bytes, strings) {
  const parser = new Parser({ xmlns: true });
  let depth = 0;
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
  parser.write(bytes.toString()).close();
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

function capped(text) {
  if (text.length <= TEXT_CAP) return text;
  const points = /[\ud800-\udbff]/.test(text) ? [...text] : text;
  if (points.length <= TEXT_CAP) return text;
  const kept = points.slice(0, TEXT_CAP);
  return `${points === text ? kept : kept.join('')}...[TRUNCATED BY ${points.length - TEXT_CAP}]`;
}

/** Masks what is in `Password` and caps text. */
export function filterString(xml) {
  const parser = new Parser({ xmlns: true });
  let out = '';
  let depth = 0;
  let maskedFrom = Infinity;
  const masked = (text) => (depth >= maskedFrom && text.trim() !== '' ? MASK : undefined);
  parser.on('xmldecl', ({ version }) => (out += `<?xml version="${version}" encoding="UTF-8"?>`));
  parser.on('doctype', (text) => (out += `<!DOCTYPE${text}>`));
  parser.on('opentag', ({ name, local, attributes, isSelfClosing }) => {
    out += `<${name}`;
    for (const key in attributes) {
      const { value } = attributes[key];
      out += ` ${key}="${depth >= maskedFrom && !key.startsWith('xmlns') ? MASK : escapeValue(value)}"`;
    }
    out += isSelfClosing ? '/>' : '>';
    if (++depth < maskedFrom && local === 'Password') maskedFrom = depth;
  });
  parser.on('closetag', ({ name, isSelfClosing }) => {
    if (depth-- === maskedFrom) maskedFrom = Infinity;
    if (!isSelfClosing) out += `</${name}>`;
  });
  parser.on('text', (text) => (out += depth === 0 ? text : (masked(text) ?? escapeText(capped(text)))));
  parser.on('cdata', (text) => (out += masked(text) ?? `<![CDATA[${text}]]>`));
  parser.on('comment', (text) => (out += `<!--${masked(text) ?? text}-->`));
  parser.on('processinginstruction', ({ target, body }) => (out += `<?${target} ${masked(body) ?? body}?>`));
  parser.write(xml).close();
  return out;
}

export const filterBytes = (bytes) => Buffer.from(filterString(bytes.toString()));
