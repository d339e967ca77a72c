// The entry point `staxkit/node`: everything that needs a Node built-in.
export { fileResolver } from './file-resolver.js';
export * from './tap-exports.js';
