import { bounds } from '../../src/xml/sizes.js';

const REAL = { ...bounds };

/** Wraps work whose right result depends on the bounds that the manual states, which the small-seams run shrinks. */
export const atRealBounds = (work) => () => {
  const current = { ...bounds };
  Object.assign(bounds, REAL);
  try {
    return work();
  } finally {
    Object.assign(bounds, current);
  }
};
