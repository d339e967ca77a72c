import fc from 'fast-check';

// STAXKIT_SEED and STAXKIT_RUNS make a longer or a different search; CI always makes the same one.
fc.configureGlobal({
  seed: Number(process.env.STAXKIT_SEED ?? 20_261),
  numRuns: Number(process.env.STAXKIT_RUNS ?? 200),
});
