// The benchmark's own documents, and those that the caller names.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';

/** A small seeded generator, so that every run measures the same bytes. */
export function randomness(seed) {
  const below = (n) => (seed = (seed * 48_271) % 2_147_483_647) % n;
  const pick = (items) => items[below(items.length)];
  const times = (n, make, separator = '') => Array.from({ length: n }, (_, i) => make(i)).join(separator);
  return { below, pick, times };
}

const WORDS =
  'the order will be shipped from our main warehouse once payment has been confirmed by your bank and all items are in stock'.split(
    ' ',
  );
const OTHER_SCRIPTS = [
  'заказ будет отправлен со склада после подтверждения оплаты банком'.split(' '),
  '注文は 支払いが 確認され 次第 倉庫から 発送 されます 在庫'.split(' '),
  'η παραγγελία θα σταλεί από την αποθήκη μετά την πληρωμή 🌱'.split(' '),
];

export function soap({ below, pick, times }, items) {
  const item = (i) =>
    `<o:Item id="i${i}"><o:Sku>${below(1e8)}</o:Sku><o:Name>${times(2 + below(3), () => pick(WORDS), ' ')}</o:Name>` +
    `<o:Quantity>${1 + below(9)}</o:Quantity><o:Price currency="EUR">${below(500)}.${below(90) + 10}</o:Price>` +
    `${below(4) === 0 ? `<o:Note>${times(10 + below(40), () => pick(WORDS), ' ')}</o:Note>` : '<o:Note/>'}</o:Item>`;
  return (
    '<?xml version="1.0" encoding="UTF-8"?><soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Header>' +
    '<wsse:Security xmlns:wsse="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd" soap:mustUnderstand="1">' +
    `<wsse:UsernameToken><wsse:Username>frontend</wsse:Username><wsse:Password>s${below(1e9)}</wsse:Password></wsse:UsernameToken>` +
    `</wsse:Security></soap:Header><soap:Body><o:Order xmlns:o="urn:example:orders">${times(items, item)}</o:Order></soap:Body></soap:Envelope>`
  );
}

function feed({ below, pick, times }) {
  const words = (n) => times(n, () => pick(WORDS), ' ');
  const paragraph = () =>
    `<p>${words(8 + below(20))} <a href="https://example.org/${below(1e6)}?a=1&amp;b=2">${words(2)}</a> ${words(below(15))}<br>&nbsp;<em>${words(2)}</em></p>`;
  const escaped = (html) => html.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const item = (i) =>
    `\n  <item>\n    <title>${words(6)}</title>\n    <link>https://example.org/posts/${i}</link>\n    <guid isPermaLink="false">${below(1e9)}</guid>` +
    `\n    <dc:date>2024-0${1 + below(9)}-1${below(9)}</dc:date>\n    <description>${escaped(times(2 + below(5), paragraph))}</description>\n  </item>`;
  return `<rss version="2.0" xmlns:dc="http://purl.org/dc/elements/1.1/"><channel>${times(250, item)}\n</channel></rss>\n`;
}

function attributes({ below, pick, times }) {
  const tag = () => `\n  <tag k="${pick(WORDS)}" v="${pick(WORDS)} ${below(100)}"/>`;
  const node = (i) => {
    const start = `\n <node id="${1e6 + i}" lat="${below(90)}.${below(1e7)}" lon="${below(180)}.${below(1e7)}" version="${1 + below(9)}" changeset="${below(1e8)}" visible="true" timestamp="2023-05-1${below(9)}T10:00:00Z"`;
    return below(3) === 0 ? `${start}>${times(1 + below(3), tag)}\n </node>` : `${start}/>`;
  };
  return `<map version="0.6">${times(4000, node)}\n</map>\n`;
}

function nonLatin({ below, pick, times }) {
  const entry = (i) => {
    const words = pick(OTHER_SCRIPTS);
    return `\n <entry n="${i}"><title>${times(3, () => pick(words), ' ')}</title><body>${times(5 + below(50), () => pick(words), ' ')}</body></entry>`;
  };
  return `<entries>${times(1200, entry)}\n</entries>\n`;
}

function base64({ below }) {
  const payload = Buffer.from(Uint8Array.from({ length: 750_000 }, () => below(256))).toString('base64');
  return `<Upload><Password>secret</Password><Data>${payload}</Data></Upload>`;
}

const GENERATED = {
  'soap-small': (random) => soap(random, 7),
  'soap-large': (random) => soap(random, 1500),
  'feed-escaped-html': feed,
  attributes,
  'non-latin': nonLatin,
  base64,
};

/** A source is the path of a file, or the name of a generated document. */
export function listSources(paths, withGenerated) {
  const files = paths.flatMap((path) =>
    statSync(path).isDirectory()
      ? readdirSync(path)
          .map((name) => join(path, name))
          .filter((file) => statSync(file).isFile() && /^\s*</.test(decode(readFileSync(file))))
      : path,
  );
  return [
    ...files.map((path) => ({ name: basename(path), path })),
    ...(withGenerated ? Object.keys(GENERATED).map((name) => ({ name })) : []),
  ];
}

export function loadDocument({ name, path }) {
  return path === undefined ? Buffer.from(GENERATED[name](randomness(2024))) : readFileSync(path);
}

/** The text of a document, by its byte order mark or its declaration, for a parser that takes only strings. */
export function decode(bytes) {
  const mark = bytes.length < 2 ? 0 : bytes.readUInt16BE(0);
  if (mark === 0xfffe) return bytes.toString('utf16le', 2);
  if (mark === 0xfeff) return new TextDecoder('utf-16be').decode(bytes);
  if (mark === 0xefbb) return bytes.toString('utf8', 3);
  const label = /^<\?xml[^>]*encoding=["']([^"']+)/.exec(bytes.toString('latin1', 0, 100))?.[1] ?? 'utf-8';
  if (/^utf-?8$/i.test(label)) return bytes.toString();
  return /^iso-8859-1$/i.test(label) ? bytes.toString('latin1') : new TextDecoder(label).decode(bytes);
}
