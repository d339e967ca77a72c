// A busy server filters and logs the messages of one turn of the event loop together, after it has answered them.
// One after another they cost little over half, since the filter's code and tables stay in the processor's caches.
import timers from 'node:timers';

/** A turn with more records than this is busy. Any other server gets each record as soon as its message ends. */
const QUIET = 8;

// Taken now, so that a test's fake timers hold no record back.
const { setImmediate } = timers;

const waiting: (() => void)[] = [];
let next = 0;
let count = 0;
let wasBusy = false;
let scheduled = false;
let flushesOnExit = false;

/** Runs the work, which must not throw, at once or at the end of this turn. The order is kept. */
export function whenNotBusy(work: () => void): void {
  schedule();
  if (++count <= QUIET && !wasBusy && waiting.length === 0) return work();
  waiting.push(work);
  // An exception that ends the process must not take the record of its request with it.
  if (!flushesOnExit) process.once('exit', flush);
  flushesOnExit = true;
}

function schedule(): void {
  if (scheduled) return;
  scheduled = true;
  setImmediate(endTurn);
}

function endTurn(): void {
  flush();
  scheduled = false;
  wasBusy = count > QUIET;
  count = 0;
  // The next turn has to end too, to tell whether the rush is over.
  if (wasBusy) schedule();
}

function flush(): void {
  // Work may end the process, and so come here again.
  while (next < waiting.length) waiting[next++]();
  waiting.length = next = 0;
}
