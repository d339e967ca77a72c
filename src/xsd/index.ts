// The entry point `staxkit/xsd`. It loads the optional peer libxml2-wasm when a schema is compiled.
export type { SchemaResolver } from '../validation/xsd/schema-set.js';
export {
  type XsdValidator,
  xsdValidator,
  type XsdValidatorOptions,
} from '../validation/xsd/xsd-validator.js';
