// The entry point `staxkit/saxes`: the reader interface over the saxes parser.
import { Reader } from '../reader/api/reader.js';
import type { AsyncXMLStreamReader } from '../reader/api/xml-stream-reader.js';
import { TapeCursor } from '../reader/cursor/tape-cursor.js';
import { type ReaderOptions, resolveSettings } from '../reader/settings/options.js';
import { checkKeys, invalidOption } from '../xml/options.js';
import { SaxesSource } from './source.js';

/** The reader options that saxes can follow. */
export type SaxesReaderOptions = Pick<
  ReaderOptions,
  'namespaces' | 'encoding' | 'coalescing' | 'textPieceSize' | 'limits'
> & {
  mode?: 'document' | 'fragment';
};

/**
 * A feedable reader whose parser is saxes. The writer and every filter work on it. It reads no DTD, and holds
 * each text whole.
 */
export function createSaxesReader(options: SaxesReaderOptions = {}): AsyncXMLStreamReader {
  checkKeys(
    options,
    ['namespaces', 'mode', 'encoding', 'coalescing', 'textPieceSize', 'limits'],
    'saxes reader option',
  );
  const settings = resolveSettings(options);
  if (settings.mode === 'documents') throw invalidOption('mode', "'document' or 'fragment' with saxes");
  return new Reader(new TapeCursor(new SaxesSource(settings), settings));
}
