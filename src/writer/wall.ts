// The wall around the writer. Filters import nothing else of it but its public types, and the linter holds them to that.
export { copySpelling, writeToken } from './copy.js';
export { writeSpan } from './copy-span.js';
export {
  type AttributeChange,
  changeAttributes,
  copyRenamedEndTag,
  removeAttribute,
  renameElement,
  setAttribute,
  splitAtReferences,
  writtenName,
} from './edit-tag.js';
export { type OutputEncoding, outputEncoding } from './encodings.js';
export { Markup } from './markup.js';
export { filterOutput, resolveLayout } from './options.js';
export { splitName } from './start-tag.js';
export { isElement } from './write-element.js';
export { markupOf, writeInside, writerOf } from './writer.js';
