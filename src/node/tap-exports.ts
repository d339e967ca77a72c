export type { HttpLogOptions, HttpRecord, RequestSummary } from '../logging/record.js';
export { fastifyXmlLogger, xmlLogger } from './http-logger.js';
export { tapTransform } from './tap-transform.js';
