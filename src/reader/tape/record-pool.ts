// Memory for the records of tapes that outlive their turn in the shared memory. It is used again, because mapping
// fresh pages costs more than scanning the batch did.

/** Fewer integers than this are simply allocated. */
const SMALLEST = 512;
/** How many integers are kept in all: 4 MiB. */
const BUDGET = 1 << 20;

/** Spare arrays, by the power of two that their length is. */
const spares: Int32Array[][] = [];
let kept = 0;

/** Room for at least this many integers, which may hold old ones. */
export function takeRecords(length: number): Int32Array {
  const power = 32 - Math.clz32(Math.max(length, SMALLEST) - 1);
  const records = spares[power]?.pop();
  if (records === undefined) return new Int32Array(1 << power);
  kept -= records.length;
  return records;
}

/** A copy of the first `length` integers, in an array that may be longer. */
export function copyRecords(records: Int32Array, length: number): Int32Array {
  if (length < SMALLEST) return records.slice(0, length);
  const copy = takeRecords(length);
  copy.set(records.subarray(0, length));
  return copy;
}

/** Takes back what those two gave. Nothing may use it afterwards. */
export function returnRecords(records: Int32Array): void {
  if (records.length < SMALLEST || kept + records.length > BUDGET) return;
  kept += records.length;
  (spares[31 - Math.clz32(records.length)] ??= []).push(records);
}
