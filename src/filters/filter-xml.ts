import { cursorOver, type Engine, type ReaderOptions, type XMLInput } from '../reader/engine.js';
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
  const engine = cursorOver(xml, settings);
  const utf8 = filterWhole(engine, filter).toBytes();
  return keepsEncoding ? EncodingKeeper.convertAll(engine, utf8) : utf8;
}

function filterWhole(engine: Engine, filter: Filter): Driver {
  const driver = new Driver(filter, engine, undefined);
  driver.step();
  return driver;
}
