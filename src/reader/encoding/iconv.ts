// The only way to iconv-lite. The build for bundlers and browsers replaces this file; see tsup.config.js.

export interface Iconv {
  encodingExists(name: string): boolean;
  decode(bytes: Uint8Array, name: string): string;
  encode(text: string, name: string): Uint8Array;
}

/** Undefined where it cannot be had. A reader cannot wait for `import()`, so this is a `require`. */
export function loadIconv(): Iconv | undefined {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return require('iconv-lite') as Iconv;
  } catch {
    return undefined;
  }
}
