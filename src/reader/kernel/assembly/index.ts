// The kernel's exports. This folder is AssemblyScript, which the build compiles to WebAssembly.
export { scanAttributes } from './attributes';
export { markBlanks } from './blanks';
export { convertStretch, forgetCharacters } from './convert';
export { decodeBatch, decodeStretch } from './decode';
export { emit } from './emit';
export { encodeStretch, swapUnits } from './encode';
export { countCharacters, cutValue } from './measure';
export { forgetNames } from './names';
export { mayHaveRun } from './runs';
export { skipMarkedNames, skipPlain } from './skip';
export { countCodePoints, countLines, isAscii, passLongText } from './stretches';
export { openWindow, restoreWindow, scan } from './tokens';
export { prepareVectors } from './vectors';
