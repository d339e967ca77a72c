// The entry point `staxkit/objects`: XML as typed values, and back. The rest of staxkit does not import it.
export { parseXml } from './parse.js';
export type { XMLObject, XMLValue } from './plain/form.js';
export type { ParseOptions, SelectObjectsOptions } from './read-options.js';
export { selectObjects, selectObjectsSync } from './select.js';
export type { Field, Infer, Shape, ValueShape } from './shapes/shape.js';
export { x } from './shapes/x.js';
export { stringifyXml } from './stringify.js';
export type { StringifyOptions } from './target.js';
export { writeObjects } from './write-objects.js';
