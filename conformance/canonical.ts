// The canonical form of the suite's OUTPUT files, which its sun/cxml.html defines.
import { type DTDInfo, EventType, type XMLStreamReader } from 'staxkit';

const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Gathers the form from the events that it is shown. */
export class CanonicalForm {
  text = '';
  #special = /[&<>"\t\n\r]/g;

  add(type: EventType, reader: XMLStreamReader): void {
    this.text += this.#formOf(type, reader) ?? '';
  }

  #formOf(type: EventType, reader: XMLStreamReader): string | undefined {
    switch (type) {
      case EventType.START_DOCUMENT:
        if (reader.getVersion() !== '1.1') return undefined;
        this.#special = /[&<>"\p{Cc}\u2028]/gu;
        return '<?xml version="1.1"?>';
      case EventType.DTD:
        return doctype(reader.getDTDInfo()!);
      case EventType.START_ELEMENT:
        return `<${reader.getPrefixedName()}${this.#attributes(reader)}>`;
      case EventType.END_ELEMENT:
        return `</${reader.getPrefixedName()}>`;
      case EventType.CHARACTERS:
      case EventType.CDATA:
        return this.#escape(reader.getText());
      case EventType.PROCESSING_INSTRUCTION:
        return instruction({ target: reader.getPITarget(), data: reader.getPIData() });
      default:
        return undefined;
    }
  }

  #attributes(reader: XMLStreamReader): string {
    const pairs: [string, string][] = [];
    for (let i = 0; i < reader.getAttributeCount(); i++)
      pairs.push([reader.getAttributePrefixedName(i), reader.getAttributeValue(i)]);
    for (let i = 0; i < reader.getNamespaceCount(); i++) {
      const prefix = reader.getNamespacePrefix(i);
      pairs.push([prefix === '' ? 'xmlns' : `xmlns:${prefix}`, reader.getNamespaceURI(i)]);
    }
    pairs.sort(([a], [b]) => (a < b ? -1 : 1));
    return pairs.map(([name, value]) => ` ${name}="${this.#escape(value)}"`).join('');
  }

  #escape(text: string): string {
    return text.replace(this.#special, (character) => ESCAPES[character] ?? `&#${character.codePointAt(0)};`);
  }
}

function instruction({ target, data }: { target: string; data: string }): string {
  return `<?${target} ${data}?>`;
}

function doctype({ rootName, notations, processingInstructions }: DTDInfo): string {
  const instructions = processingInstructions.map(instruction).join('');
  if (notations.length === 0) return instructions;
  const lines = notations
    .toSorted((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name, publicId, systemId }) => {
      const keyword = publicId === undefined ? 'SYSTEM' : `PUBLIC '${publicId}'`;
      return `<!NOTATION ${name} ${keyword}${systemId === undefined ? '' : ` '${systemId}'`}>\n`;
    });
  return `${instructions}<!DOCTYPE ${rootName} [\n${lines.join('')}]>\n`;
}
