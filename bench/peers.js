// The benchmark's read with other parsers, each set up as close to it as it can be. Most check less than
// staxkit does, and some resolve no namespaces or references.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { decode as textOf } from './documents.js';

const localPart = (name) => name.slice(name.indexOf(':') + 1);
const declares = (name) => name === 'xmlns' || name.startsWith('xmlns:');

function takeTag(strings, name, attributes, decode = (value) => value) {
  strings.take(localPart(name));
  for (const key in attributes) {
    if (declares(key)) continue;
    strings.take(localPart(key));
    strings.take(decode(attributes[key]));
  }
}

/** Each loads its package, and gives what a side's `prepare` is. */
export const PEERS = {
  async sax() {
    const { default: sax } = await import('sax');
    return (bytes) => (strings) => {
      const parser = sax.parser(true, { xmlns: true });
      let depth = 0;
      parser.onopentag = ({ name, attributes }) => (
        depth++,
        takeTag(strings, name, attributes, ({ value }) => value)
      );
      parser.onclosetag = () => depth--;
      parser.ontext = parser.oncdata = (text) => depth > 0 && strings.take(text);
      parser.write(textOf(bytes)).close();
    };
  },

  async saxen() {
    const { Parser } = await import('saxen');
    return (bytes) => (strings) => {
      const parser = new Parser();
      parser.on('openTag', (name, attributes, decode) => takeTag(strings, name, attributes(), decode));
      parser.on('text', (text, decode) => strings.take(decode(text)));
      parser.on('cdata', (text) => strings.take(text));
      parser.parse(textOf(bytes));
    };
  },

  async 'sax-wasm'() {
    const { SaxEventType, SAXParser } = await import('sax-wasm');
    const parser = new SAXParser(SaxEventType.OpenTag | SaxEventType.Text | SaxEventType.Cdata);
    await parser.prepareWasm(
      readFileSync(createRequire(import.meta.url).resolve('sax-wasm/lib/sax-wasm.wasm')),
    );
    return (bytes) => (strings) => {
      parser.eventHandler = (type, event) => {
        if (type !== SaxEventType.OpenTag) return strings.take(event.value);
        strings.take(localPart(event.name));
        for (const { name, value } of event.attributes) {
          if (declares(name.value)) continue;
          strings.take(localPart(name.value));
          strings.take(value.value);
        }
      };
      for (let at = 0; at < bytes.length; at += 65_536) parser.write(bytes.subarray(at, at + 65_536));
      parser.end();
    };
  },

  async txml() {
    const { parse } = await import('txml');
    const walk = (nodes, strings, inRoot) => {
      for (const node of nodes) {
        if (typeof node === 'string') {
          if (inRoot) strings.take(node);
        } else {
          const element = !node.tagName.startsWith('?');
          if (element) takeTag(strings, node.tagName, node.attributes);
          walk(node.children, strings, element);
        }
      }
    };
    return (bytes) => (strings) =>
      walk(
        parse(textOf(bytes), { keepWhitespace: true, decodeEntities: true, selfClosingTags: [] }),
        strings,
        false,
      );
  },

  async 'fast-xml-parser'() {
    const { XMLParser } = await import('fast-xml-parser');
    const parser = new XMLParser({
      preserveOrder: true,
      ignoreAttributes: false,
      attributeNamePrefix: '',
      trimValues: false,
      parseTagValue: false,
      ignoreDeclaration: true,
      ignorePiTags: true,
      processEntities: { maxTotalExpansions: Infinity, maxExpandedLength: Infinity },
    });
    const walk = (nodes, strings, inRoot) => {
      for (const node of nodes) {
        const [name] = Object.keys(node);
        if (name !== '#text') {
          takeTag(strings, name, node[':@']);
          walk(node[name], strings, true);
        } else if (inRoot) strings.take(node[name]);
      }
    };
    return (bytes) => (strings) => walk(parser.parse(textOf(bytes)), strings, false);
  },

  async 'libxml2-wasm'() {
    const { XmlCData, XmlDocument, XmlElement, XmlText } = await import('libxml2-wasm');
    const walk = (element, strings) => {
      strings.take(localPart(element.name));
      for (const { name, value } of element.attrs) {
        strings.take(name);
        strings.take(value);
      }
      for (let node = element.firstChild; node; node = node.next) {
        if (node instanceof XmlElement) walk(node, strings);
        else if (node instanceof XmlText || node instanceof XmlCData) strings.take(node.content);
      }
    };
    return (bytes) => (strings) => {
      const document = XmlDocument.fromBuffer(bytes);
      walk(document.root, strings);
      document.dispose();
    };
  },

  async 'xml-formatter'() {
    const { default: format } = await import('xml-formatter');
    return (bytes) => {
      const xml = textOf(bytes);
      return () => format(xml, { indentation: '  ', collapseContent: true, lineSeparator: '\n' });
    };
  },
};
