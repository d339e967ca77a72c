import { cursorOver, type ReaderOptions, type XMLInput } from '../reader/engine.js';
import { Driver, filterSettings } from './driver.js';
import type { Filter } from './filter.js';

/**
 * Filters a whole input. It is strict: bad XML throws.
 *
 * ```ts
 * filterXml('<a><pin>7351</pin></a>', anonymize('//pin')); // <a><pin>[*****]</pin></a>
 * ```
 */
export function filterXml(xml: XMLInput, filter: Filter, options?: ReaderOptions): string {
  return filterWhole(xml, filter, options).toString();
}

/** The same as `filterXml`, with the result in UTF-8. */
export function filterXmlToBytes(xml: XMLInput, filter: Filter, options?: ReaderOptions): Uint8Array {
  return filterWhole(xml, filter, options).toBytes();
}

function filterWhole(xml: XMLInput, filter: Filter, options: ReaderOptions | undefined): Driver {
  const driver = new Driver(filter, cursorOver(xml, filterSettings(options)), undefined);
  driver.step();
  return driver;
}
