import { cursorOver, type Cursor, type ReaderOptions, type XMLInput } from '../reader/wall.js';
import { type FilterOptions, resolveFilterOptions } from './byte-output.js';
import { Driver, filterSettings } from './driver.js';
import { EncodingKeeper } from './encoding-keeper.js';
import type { Filter } from './filter.js';

/**
 * Filters a whole input. It is strict: bad XML throws.
 *
 * ```ts
 * filterXml('<a><pin>7351</pin></a>', anonymize('//pin')); // <a><pin>[*****]</pin></a>
 * ```
 */
export function filterXml(xml: XMLInput, filter: Filter, options?: ReaderOptions): string {
  return filterWhole(cursorOver(xml, filterSettings(options)), filter).toString();
}

/** The same as `filterXml`, with the result in UTF-8, or with `keepEncoding` in the encoding of the input. */
export function filterXmlToBytes(xml: XMLInput, filter: Filter, options?: FilterOptions): Uint8Array {
  const { settings, keepsEncoding } = resolveFilterOptions(options);
  const cursor = cursorOver(xml, settings);
  const utf8 = filterWhole(cursor, filter).toBytes();
  return keepsEncoding ? EncodingKeeper.convertAll(cursor, utf8) : utf8;
}

function filterWhole(cursor: Cursor, filter: Filter): Driver {
  const driver = new Driver(filter, cursor, undefined);
  driver.step();
  return driver;
}
