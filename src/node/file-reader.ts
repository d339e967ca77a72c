import { pathToFileURL } from 'node:url';
import { cursorOver, readerOf } from '../reader/wall.js';
import { type ReaderOptions, resolveSettings, withSettings } from '../reader/settings/options.js';
import type { XMLStreamReader } from '../reader/api/xml-stream-reader.js';
import { XMLStreamError } from '../xml/errors.js';
import { fileChunks } from './file-chunks.js';

/**
 * A synchronous reader over a file, which is never loaded whole. The file is open from the first event until
 * the last one, an error or `close()`. `baseURI` is the file's by default.
 */
export function createFileReader(path: string | URL, options?: ReaderOptions): XMLStreamReader {
  if (typeof path !== 'string' && !(path instanceof URL))
    throw new XMLStreamError('invalid-argument', 'The path must be a string or a URL');
  const settings = resolveSettings(options);
  const baseURI = settings.baseURI ?? (typeof path === 'string' ? pathToFileURL(path) : path).href;
  return readerOf(cursorOver(fileChunks(path), withSettings(settings, { baseURI })));
}
