import { statSync } from 'node:fs';
import { isatty } from 'node:tty';
import { printError } from './io.js';

/** In milliseconds. Short work shows nothing. */
const FIRST_DELAY = 1000;
const INTERVAL = 200;
const ERASE_LINE = '\r\x1b[K';

/** One line on a terminal's standard error, which says how much of an input has been read. */
export class Progress {
  private bytes: number = 0;
  private due: number;
  private shown: boolean = false;

  /** If the work prints to the same terminal, that is progress enough, and the two would mix. */
  constructor(
    private readonly path: string | undefined,
    prints: boolean,
  ) {
    this.due = isatty(2) && !(prints && isatty(1)) ? Date.now() + FIRST_DELAY : Infinity;
  }

  add(chunk: Uint8Array): Uint8Array {
    this.bytes += chunk.length;
    if (Date.now() < this.due) return chunk;
    const total = this.path === undefined ? 0 : (statSync(this.path, { throwIfNoEntry: false })?.size ?? 0);
    const share = total >= this.bytes ? ` (${Math.floor((100 * this.bytes) / total)}%)` : '';
    printError(`${ERASE_LINE}${(this.bytes / 1e6).toFixed(0)} MB read${share}\r`);
    this.shown = true;
    this.due = Date.now() + INTERVAL;
    return chunk;
  }

  /** Takes the line away until it is next due. */
  erase(): void {
    if (this.shown) printError(ERASE_LINE);
    this.shown = false;
  }

  end(): void {
    this.erase();
    this.due = Infinity;
  }
}
