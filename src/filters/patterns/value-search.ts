import { Field, Flag, isBatched, type Span } from '../../reader/wall.js';

/** An event with any of these has a value that is not among those that its batch decodes together. */
export const NOT_IN_BATCH = Flag.Alone | Flag.Given | Flag.Spliced | Flag.Rewritten | Flag.Defaults;

/**
 * The index of the first record from `from` on whose value may match, or the span's end. It takes one search of all
 * the values of the batch, and does not look at those that are `NOT_IN_BATCH`. The pattern has the flag `g`, and
 * must match in a longer text wherever it matches in a value alone, so it can have no anchors.
 */
export function findValue(span: Span, from: number, pattern: RegExp): number {
  const { records, to } = span;
  let at = from;
  while (at < to && !isBatched(records[at])) at += Field.Size;
  if (at >= to) return to;
  let last = to - Field.Size;
  while (!isBatched(records[last])) last -= Field.Size;
  // Without the cut, each of many short spans would search to the end of the batch.
  const values = span.batchedValues().slice(0, records[last + Field.CharsTo] + 1);
  pattern.lastIndex = records[at + Field.CharsFrom];
  const match = pattern.exec(values)?.index;
  if (match === undefined) return to;
  while (at < to && !(isBatched(records[at]) && match < records[at + Field.CharsTo])) at += Field.Size;
  return at;
}
