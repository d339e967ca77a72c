// For the second run of the property tests: a generated document then spans many batches, flushes and name tables,
// and passes the bounds on what a filter holds.
import { bounds, sizes } from '../../src/xml/sizes.js';
// It notes the real bounds when it is loaded.
import './bounds.js';

shrink(sizes, {
  window: 48,
  headerWindow: 8,
  converted: 40,
  names: 6,
  pathStates: 5,
  fewRecords: 16,
  manyRecords: 32,
  shortestSpan: 16,
  builtTape: 24,
  searchWindow: 16,
  spareInput: 0,
  escaped: 5,
  binary: 6,
  flush: 24,
});
shrink(bounds, {
  smallElement: 20,
  testedElement: 300,
  innerXml: 200,
  maskedValue: 24,
  events: 4,
  layout: 100,
  layoutWithBlanks: 160,
});

function shrink(real, small) {
  const missed = Object.keys(real).filter((key) => !(small[key] < real[key]));
  if (missed.length > 0) throw new Error(`These have no smaller value for the tests: ${missed}`);
  Object.assign(real, small);
}
