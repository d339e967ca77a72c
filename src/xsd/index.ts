// The entry point `staxkit/xsd`.
export type { SchemaResolver } from '../validation/xsd/loading/load.js';
export {
  type XsdValidator,
  xsdValidator,
  type XsdValidatorOptions,
} from '../validation/xsd/xsd-validator.js';
