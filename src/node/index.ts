// The entry point `staxkit/node`: everything that needs a Node built-in.
export { fileChunks } from './file-chunks.js';
export { createFileReader } from './file-reader.js';
export { fileResolver } from './file-resolver.js';
export { filterTransform } from './filter-transform.js';
export { loadSchema, type LoadSchemaOptions } from './load-schema.js';
export { splitFile, type SplitOptions, type SplitResult } from './split.js';
export type { HttpLogOptions, HttpRecord, RequestSummary } from '../logging/record.js';
export { fastifyXmlLogger, xmlLogger } from './http-logger.js';
export { tapTransform } from './tap-transform.js';
