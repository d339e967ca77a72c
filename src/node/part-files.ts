// Numbered or named output files, each of which appears whole or not at all.
import {
  closeSync,
  existsSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import { XMLStreamError } from '../xml/errors.js';
import { temporaryIn } from './files.js';
import { safeName, UniqueNames } from './record-names.js';

const BUFFER_LENGTH = 1 << 18;

export class PartFiles {
  /** The files that are finished. */
  readonly paths: string[] = [];
  private readonly temporary: string;
  private descriptor: number | undefined = undefined;
  private readonly buffer = Buffer.allocUnsafe(BUFFER_LENGTH);
  private length: number = 0;
  private readonly names: UniqueNames | undefined;

  constructor(
    private readonly folder: string,
    private readonly name: string,
    private readonly overwrite: boolean,
    byValue: boolean,
  ) {
    this.names = byValue ? new UniqueNames() : undefined;
    this.temporary = temporaryIn(folder);
    if (overwrite || byValue || !existsSync(folder)) return;
    // Refusing now spares a folder in which two runs are mixed.
    const clash = readdirSync(folder).find(
      (file) => file.startsWith(name) && /^-\d{6,}\.xml$/.test(file.slice(name.length)),
    );
    if (clash !== undefined) throw fileExists(join(folder, clash));
  }

  /** Adds to the current file, and begins one if there is none. */
  write(data: Uint8Array | string): void {
    const bytes = typeof data === 'string' ? Buffer.from(data) : data;
    if (this.length + bytes.length > BUFFER_LENGTH) this.flush();
    if (bytes.length > BUFFER_LENGTH) return this.send(bytes);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Gives the current file its name: one made of the value, or else its number. */
  finish(value: string = ''): void {
    this.flush();
    this.close();
    const name = safeName(value) || `${this.name}-${String(this.paths.length + 1).padStart(6, '0')}`;
    const path = join(this.folder, `${this.names?.take(name) ?? name}.xml`);
    if (this.overwrite) renameSync(this.temporary, path);
    else this.claim(path);
    this.paths.push(path);
  }

  /** Removes the file that is not finished, if there is one. */
  discard(): void {
    this.close();
    if (existsSync(this.temporary)) rmSync(this.temporary);
  }

  /** A link, unlike a rename, fails if the name is taken. Some file systems have no links. */
  private claim(path: string): void {
    try {
      linkSync(this.temporary, path);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EEXIST' || existsSync(path)) throw fileExists(path);
      return renameSync(this.temporary, path);
    }
    rmSync(this.temporary);
  }

  private flush(): void {
    this.send(this.buffer.subarray(0, this.length));
    this.length = 0;
  }

  private send(bytes: Uint8Array): void {
    if (this.descriptor === undefined) {
      if (this.paths.length === 0) mkdirSync(this.folder, { recursive: true });
      this.descriptor = openSync(this.temporary, 'wx');
    }
    for (let at = 0; at < bytes.length;) at += writeSync(this.descriptor, bytes, at);
  }

  private close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function fileExists(path: string): XMLStreamError {
  return new XMLStreamError(
    'file-exists',
    `${JSON.stringify(path)} exists; the option overwrite replaces it`,
  );
}
