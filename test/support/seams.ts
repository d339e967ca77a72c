// For the second run of the property tests: a generated document then spans many batches, flushes and name tables.
import { sizes } from '../../src/xml/sizes.js';

Object.assign(sizes, {
  window: 48,
  flush: 24,
  names: 6,
  spareInput: 0,
  searchWindow: 16,
  fewRecords: 16,
  smallElement: 20,
});
