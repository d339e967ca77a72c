// DOCTYPEs that are written by value. Only a reader can tell whether one is well-formed, or lets an entity be
// used, so these checks read a small document.
import { cursorOver, readerOf, resolveSettings } from '../reader/wall.js';
import { isName } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import { EventType } from '../xml/event-type.js';
import type { Markup } from './markup.js';

export function formatDoctype(
  rootName: string,
  systemId?: string,
  publicId?: string,
  internalSubset?: string,
): string {
  if (!isName(rootName)) throw new XMLStreamError('invalid-name', 'The name of the root is not an XML name');
  if (publicId !== undefined && systemId === undefined) {
    throw new XMLStreamError('malformed-doctype', 'A DOCTYPE with a public id needs a system id too');
  }
  const keyword = publicId === undefined ? 'SYSTEM' : `PUBLIC ${quote(publicId)}`;
  const ids = systemId === undefined ? '' : ` ${keyword} ${quote(systemId)}`;
  return `<!DOCTYPE ${rootName}${ids}${internalSubset ? ` [${internalSubset}]` : ''}>`;
}

export function checkDoctype(markup: Markup, text: string): void {
  const types = readTypes(markup, `${text}<_/>`);
  if (types[1] !== EventType.DTD || types.length !== 5) {
    throw new XMLStreamError('malformed-doctype', 'The text must be one DOCTYPE and nothing else');
  }
}

export function checkEntity(markup: Markup, name: string): void {
  const { doctype } = markup.order;
  if (doctype?.usableEntities?.has(name)) return;
  readTypes(markup, `${doctype?.text ?? ''}<_>&${name};</_>`);
  if (doctype !== undefined) (doctype.usableEntities ??= new Set()).add(name);
}

function quote(id: string): string {
  if (id.includes('"') && id.includes("'"))
    throw new XMLStreamError('invalid-content', 'An id cannot hold both kinds of quote');
  return id.includes('"') ? `'${id}'` : `"${id}"`;
}

function readTypes({ spell: { xml11 }, order: { standalone } }: Markup, xml: string): EventType[] {
  const declaration = `<?xml version="${xml11 ? '1.1' : '1.0'}" standalone="${standalone ? 'yes' : 'no'}"?>`;
  try {
    return [...readerOf(cursorOver(declaration + xml, resolveSettings(undefined)))];
  } catch (error) {
    // The position would be one in the small document.
    throw error instanceof XMLStreamError ? new XMLStreamError(error.code, error.reason) : error;
  }
}
