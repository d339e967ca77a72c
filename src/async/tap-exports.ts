export type { LogProcessorOptions } from './log-processor.js';
export type { OnClose, TapProcessors, TapResult } from './tap.js';
export { tapStream } from './tap-stream.js';
export {
  createValidationProcessor,
  type ValidationProcessorOptions,
  type ValidationResult,
} from './validation-processor.js';
