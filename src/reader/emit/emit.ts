// The one routine that turns records into bytes. It copies each stretch of unmarked records as one, leaves out those
// that are dropped, and puts in what splices have added. `kernel/assembly/emit.ts` does the same with SIMD.
import { LONGEST_PLAIN, writePlain } from '../../output/escape.js';
import { hasLineBreak } from '../../output/one-line.js';
import { Output } from '../../output/output.js';
import { EventType } from '../../xml/event-type.js';
import { sizes } from '../../xml/sizes.js';
import { Batch, Field, Flag, Mark } from '../tape/layout.js';
import type { Span } from '../tape/span.js';
import { TapeSpan } from '../tape/tape-span.js';
import { afterToken, endBefore, isEvent, keptSize, Tape } from '../tape/tape.js';

/** The kernel's copy has to be copied again. That pays only if there is a mark for at least so many bytes. */
const BYTES_PER_MARK = 256;

/**
 * Writes tags, texts, comments, instructions and CDATA sections whose bytes mean in the output what they mean in the
 * input. Returns the index of the first event that it has left, which then has to be spelled by itself. It may leave
 * one with added text that needs escaping, and with `oneLine`, one that has a line break.
 */
export function emit(span: Span, output: Output, oneLine: boolean): number {
  const { tape, to } = span as TapeSpan;
  const { records } = tape;
  const dense = oneLine || tape.marks * BYTES_PER_MARK > Math.min(tape.segment.length, Batch.Bytes);
  const kernel = tape.ordered && dense ? tape.segment.input.kernel : undefined;
  let at = span.from;
  while (kernel !== undefined && 2 * (to - at) >= sizes.fewRecords) {
    const start = records[at + Field.Start];
    let stop = to;
    if (!kernel.has(tape, start, endBefore(records, to))) {
      stop = Math.min(to, at + sizes.manyRecords);
      while (stop > at && (!maySplit(records, stop, to) || endBefore(records, stop) - start > Batch.Bytes))
        stop -= Field.Size;
    }
    // An event that is too large for the kernel goes without it.
    if (stop === at) at = emitRange(tape, at, (stop = afterEvent(records, at)), output, oneLine);
    else {
      at = kernel.emit(tape, at, stop, start, endBefore(records, stop), oneLine);
      output.append(kernel.emittedBytes());
    }
    if (at < stop) return at;
  }
  return emitRange(tape, at, to, output, oneLine);
}

function emitRange(tape: Tape, at: number, to: number, output: Output, oneLine: boolean): number {
  const { records, segment } = tape;
  // The bytes of the records since the last mark, which are not copied yet.
  let from = 0;
  let end = 0;
  for (; at < to; at = afterEvent(records, at)) {
    const head = records[at];
    if ((head & Flag.TypeMask) === Mark.Dropped) continue;
    const start = records[at + Field.Start];
    const stop = start + keptSize(records, at);
    if (oneLine && hasLineBreak(segment, start, stop)) break;
    if (start !== end || (head & Flag.Spliced) !== 0) {
      output.copy(segment.bytes, from, end);
      from = end = start;
    }
    if ((head & Flag.Spliced) !== 0) {
      if (!writeSpliced(tape, at, output, oneLine)) break;
      continue;
    }
    end = stop;
    if (oneLine || !tape.ordered || (head & Flag.Checked) === 0) continue;
    // Plain records lie side by side in the input, so only the last event among them counts.
    let last = tape.skipPlain(at, to, 0, Batch.Bytes) - Field.Size;
    while (last > at && !(isEvent(records[last]) && maySplit(records, last, to))) last -= Field.Size;
    if (last > at) end = records[(at = last) + Field.End];
  }
  output.copy(segment.bytes, from, end);
  return at;
}

/** Returns false, and writes nothing, if an added text is not plain. */
function writeSpliced(tape: Tape, at: number, output: Output, oneLine: boolean): boolean {
  const { records, segment } = tape;
  const isTag = (records[at] & Flag.TypeMask) === EventType.START_ELEMENT;
  const before = output.end;
  let from = records[at + (isTag ? Field.Start : Field.From)];
  for (let value = isTag ? at + Field.Size : at; value < afterToken(records, at); value += Field.Size) {
    if ((records[value] & Flag.Spliced) === 0) continue;
    output.copy(segment.bytes, from, records[value + Field.To]);
    const blanks = (records[value] & Flag.Blank) !== 0 && !oneLine;
    const end = writePlain(tape.addedText(value), blanks, output.reserve(LONGEST_PLAIN), output.end);
    output.setEnd(end < 0 ? before : end);
    if (end < 0) return false;
    // It goes on with the closing quote.
    from = records[value + Field.End] - 1;
  }
  if (isTag) output.copy(segment.bytes, from, records[at + Field.End]);
  return true;
}

/** `<a/>` counts as one event here, since its two records have the same bytes. */
function afterEvent(records: Int32Array, at: number): number {
  return afterToken(records, at) + ((records[at] & Flag.Empty) === 0 ? 0 : Field.Size);
}

function maySplit(records: Int32Array, at: number, to: number): boolean {
  const endsEmpty = (records[at] & (Flag.TypeMask | Flag.Empty)) === (EventType.END_ELEMENT | Flag.Empty);
  return at === to || ((isEvent(records[at]) || records[at] === Mark.Dropped) && !endsEmpty);
}
