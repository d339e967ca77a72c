// The entry point `staxkit/logging`. It uses nothing of Node, and imports none of the packages that it serves.
export { logAxios } from './axios.js';
export type { ExchangeLog, MessageLog, RequestHead, ResponseHead } from './exchange-log.js';
export { createExchangeLogger } from './exchange-logger.js';
export { withXmlLogging } from './fetch.js';
export { logHandler } from './handler.js';
export { xmlFormat, type XmlFormatOptions, xmlSerializer } from './loggers.js';
export type {
  BodyStatus,
  HttpLogOptions,
  HttpRecord,
  PartRecord,
  ProblemRecord,
  RequestSummary,
} from './record.js';
export { logSoapClient } from './soap-client.js';
