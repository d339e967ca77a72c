import { readerOver, type XMLInput } from '../reader/create-reader.js';
import type { ReaderOptions } from '../reader/options.js';
import type { Writer } from '../writer/writer.js';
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
  const writer = filterWhole(xml, filter, options);
  const text = writer.toString();
  writer.markup.output.release();
  return text;
}

/** The same as `filterXml`, with the result in UTF-8. */
export function filterXmlToBytes(xml: XMLInput, filter: Filter, options?: ReaderOptions): Uint8Array {
  const writer = filterWhole(xml, filter, options);
  const bytes = writer.toBytes();
  writer.markup.output.release();
  return bytes;
}

function filterWhole(xml: XMLInput, filter: Filter, options: ReaderOptions | undefined): Writer {
  const driver = new Driver(filter, readerOver(xml, filterSettings(options)), undefined);
  driver.step();
  return driver.writer;
}
