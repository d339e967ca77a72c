// The wall around the writer. Filters import nothing else of it but its public types, and the linter holds them to that.
export { writeToken } from './copy.js';
export { Markup } from './markup.js';
export { filterOutput, resolveLayout } from './options.js';
export type { NextStage } from './track.js';
export { markupOf, writerOf } from './writer.js';
