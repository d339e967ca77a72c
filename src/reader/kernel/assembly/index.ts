// The kernel's exports. This folder is AssemblyScript, which the build compiles to WebAssembly.
export { decodeBatch, decodeValue } from './decode';
export { forgetNames } from './names';
export { countCharacters, countLines, passLongText } from './stretches';
export { openWindow, scan } from './tokens';
export { prepareVectors } from './vectors';
