// The entry point `staxkit/logging`. It uses nothing of Node, and imports none of the packages that it serves.
export { withXmlLogging } from './fetch.js';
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
