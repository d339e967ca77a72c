import { readerOver, type XMLInput } from '../reader/create-reader.js';
import { kernelFor } from '../reader/kernel/kernel.js';
import type { ReaderOptions, Settings } from '../reader/options.js';
import type { Output } from '../writer/output.js';
import { Driver, filterSettings } from './drive.js';
import type { Filter } from './filter.js';

/**
 * Filters a whole input. It is strict: bad XML throws.
 *
 * ```ts
 * filterXml('<a><pin>7351</pin></a>', anonymize('//pin')); // <a><pin>[*****]</pin></a>
 * ```
 */
export function filterXml(xml: XMLInput, filter: Filter, options?: ReaderOptions): string {
  const settings = filterSettings(options);
  return filterWhole(xml, filter, settings).takeString(kernelFor(settings));
}

/** The same as `filterXml`, with the result in UTF-8. */
export function filterXmlToBytes(xml: XMLInput, filter: Filter, options?: ReaderOptions): Uint8Array {
  return filterWhole(xml, filter, filterSettings(options)).takeBytes();
}

function filterWhole(xml: XMLInput, filter: Filter, settings: Settings): Output {
  const driver = new Driver(filter, readerOver(xml, settings), undefined);
  const { output } = driver.writer.markup;
  output.brief = true;
  driver.step();
  return output;
}
