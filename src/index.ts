// The entry point `staxkit`. It uses nothing of Node, and what it exports is kept in every later release.

// Vocabulary
export type { Base64Variant } from './xml/base64.js';
export { type ErrorCode, type Location, XMLStreamError } from './xml/errors.js';
export { EventType } from './xml/event-type.js';
export type { Limits } from './xml/limits.js';
export type { QName } from './xml/name.js';
export type { NamespaceContext } from './xml/namespaces.js';

// Reading
export { createReader, type XMLInput } from './reader/api/create-reader.js';
export type { AttributeType, DTDInfo, EntityDeclaration, NotationDeclaration } from './reader/dtd/model.js';
export type { XMLElement, XMLElementJSON, XMLRecord } from './reader/element/element.js';
export { createEventReader, type XMLEventReader } from './reader/api/event-reader.js';
export type { EventAttribute, EventNamespace, XMLEvent } from './reader/api/events.js';
export { createFilteredReader } from './reader/api/filtered-reader.js';
export { hasSimd } from './reader/kernel/kernel.js';
export type {
  EntityLookup,
  EntityRequest,
  EntityResolver,
  Mode,
  ReaderOptions,
  Tolerance,
  Warning,
} from './reader/settings/options.js';
export type { ValueDecoder } from './reader/typed/typed-getters.js';
export type { AsyncXMLStreamReader, XMLStreamReader } from './reader/api/xml-stream-reader.js';

// Writing
export type { WriterOptions } from './writer/options.js';
export type { Sink } from './writer/outlets.js';
export type { QNameValue } from './writer/typed-calls.js';
export { createWriter } from './writer/writer.js';
export type { DeclarationFields, XMLStreamWriter } from './writer/xml-stream-writer.js';

// Filtering
export type { FilterOptions } from './filters/byte-output.js';
export { compose, defineFilter } from './filters/compose.js';
export { type DocumentLengthOptions, maxDocumentLength } from './filters/document-cap.js';
export type { EditContent } from './filters/edit/changes.js';
export { editElement, type EditElementOptions, editValue } from './filters/edit/edit.js';
export type { EditableElement } from './filters/edit/editable-element.js';
export type { Filter, FilterFunction, XMLStreamFilter } from './filters/filter.js';
export { filterXml, filterXmlToBytes } from './filters/filter-xml.js';
export { compact, type CompactOptions, indent, type IndentOptions } from './filters/layout/layout.js';
export {
  type AnonymizeRule,
  logFilter,
  type LogFilterOptions,
  type PatternRule,
} from './filters/log-filter.js';
export { filterForLog, type LogOptions, type LogResult } from './filters/log-run.js';
export type { Mask } from './filters/mask.js';
export { maskPattern, type MaskPatternOptions } from './filters/mask-pattern.js';
export {
  anonymize,
  type AnonymizeOptions,
  maxAttributeLength,
  maxCDataLength,
  maxCommentLength,
  maxTextLength,
  prune,
  type PruneOptions,
  skipElement,
} from './filters/rules/rules.js';
export { maskSecrets, type MaskSecretsOptions } from './filters/secrets/mask-secrets.js';
export { soapHeader } from './filters/soap-header.js';
export { stripComments, stripDeclaration } from './filters/strip.js';
export { verifyFilter } from './filters/verify-filter.js';
export type { Within } from './filters/within/within.js';
export type { PathOptions, Paths } from './paths/parse.js';

// Input that arrives over time
export { createAsyncReader } from './async/async-reader.js';
export { filterStream } from './async/filter-stream.js';
export { createLogProcessor } from './async/log-processor.js';
export type { StreamProcessor } from './async/processor.js';
export { readEvents, readStream } from './async/read-stream.js';
export { selectElements, selectElementsSync, type SelectOptions } from './async/select.js';
export type { StreamOptions, XMLSource } from './async/source.js';

// Validation
export type { Validation, Validator } from './reader/api/xml-stream-reader.js';
export { ValidationError } from './reader/api/validation-error.js';
export { dtdValidator, type DtdValidatorOptions } from './validation/dtd-validator.js';

// Taps
export type { LogProcessorOptions } from './async/log-processor.js';
export type { OnClose, TapProcessors, TapResult } from './async/tap.js';
export { tapStream } from './async/tap-stream.js';
export {
  createValidationProcessor,
  type ValidationProcessorOptions,
  type ValidationResult,
} from './async/validation-processor.js';
