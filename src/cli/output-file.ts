// A file that is replaced whole or not at all.
import {
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';
import { createGzip, type Gzip } from 'node:zlib';
import { temporaryIn } from '../node/files.js';
import { isSystemError } from './inputs.js';
import { STOP_SIGNALS, writeAll } from './io.js';

/**
 * The bytes go to a new file beside the target, which takes its name in `commit`. What is no regular file, such as a
 * pipe, is written to directly. Whoever writes has to await something now and then, or no signal is heard.
 */
export class OutputFile {
  private readonly old: Stats | undefined;
  private readonly target: string;
  private temporary: string | undefined = undefined;
  private descriptor: number | undefined = undefined;
  private gzip: Gzip | undefined = undefined;
  /** The last write to `gzip`, and what writing its output has thrown. */
  private compressed: Promise<unknown> | undefined = undefined;
  private failure: unknown = undefined;

  constructor(private readonly path: string) {
    this.old = statSync(path, { throwIfNoEntry: false });
    const direct = this.old?.isFile() === false;
    this.target = direct ? path : this.attempt(() => followLinks(path));
    if (direct) this.descriptor = openSync(path, 'w');
    else this.openTemporary();
  }

  /** Call before the first write. */
  compress(): void {
    this.gzip ??= createGzip({ chunkSize: 65536 }).on('data', (bytes: Buffer) => {
      try {
        if (this.failure === undefined) this.send(bytes);
      } catch (error) {
        this.failure = error;
      }
    });
  }

  readonly write = (bytes: Uint8Array): void => {
    const { gzip } = this;
    if (gzip === undefined) this.send(bytes);
    else this.compressed = new Promise((done) => gzip.write(Buffer.from(bytes), done));
  };

  /** Waits until all that was written is compressed. */
  async drain(): Promise<void> {
    await this.compressed;
    if (this.failure !== undefined) throw this.failure;
  }

  async commit(): Promise<void> {
    const { gzip, temporary, descriptor } = this;
    if (gzip !== undefined) this.compressed = new Promise((done) => gzip.once('end', done).end());
    await this.drain();
    if (temporary === undefined) return;
    this.attempt(() => {
      if (this.old !== undefined) takeAccess(descriptor!, this.old);
      // Some file systems report a full disk only now, and after a crash the name must not lead to nothing.
      fsyncSync(descriptor!);
      this.closeDescriptor();
      renameSync(temporary, this.target);
    });
    this.temporary = undefined;
  }

  /** Call at the end in any case. Without a `commit` before, it leaves the old file as it was. */
  close(): void {
    for (const name of STOP_SIGNALS) process.off(name, this.stop);
    this.gzip?.removeAllListeners('data').destroy();
    try {
      this.closeDescriptor();
    } finally {
      if (this.temporary !== undefined) rmSync(this.temporary, { force: true });
      this.temporary = undefined;
    }
  }

  private readonly stop = (signal: NodeJS.Signals): void => {
    this.close();
    process.kill(process.pid, signal);
  };

  private openTemporary(): void {
    const temporary = temporaryIn(dirname(this.target));
    for (const name of STOP_SIGNALS) process.on(name, this.stop);
    try {
      // Until it has the old file's mode, nobody else may read it.
      this.descriptor = this.attempt(() => openSync(temporary, 'wx', this.old === undefined ? 0o666 : 0o600));
      this.temporary = temporary;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  private send(bytes: Uint8Array): void {
    this.attempt(() => writeAll(this.descriptor!, bytes));
  }

  private closeDescriptor(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }

  /** Errors name the file that the user knows of. */
  private attempt<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (isSystemError(error)) error.path = this.path;
      throw error;
    }
  }
}

/** A link stays one, and the file that it leads to is replaced, or made. */
function followLinks(path: string): string {
  while (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() === true)
    path = resolve(realpathSync(dirname(path)), readlinkSync(path));
  return path;
}

function takeAccess(descriptor: number, { uid, gid, mode }: Stats): void {
  // Only root may give a file away, but its owner may give it to a group that they are in.
  for (const owner of [uid, -1]) {
    try {
      fchownSync(descriptor, owner, gid);
      break;
    } catch {
      // The file is then the user's own, as after any editor that renames.
    }
  }
  fchmodSync(descriptor, mode & 0o7777);
}
