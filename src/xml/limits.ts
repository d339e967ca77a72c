import { checkCount, checkKeys } from './options.js';

/** What a reader accepts. Lengths are in UTF-8 bytes; `Infinity` lifts a limit. */
export interface Limits {
  /** Nesting of elements. Default 10,000. */
  readonly maxDepth: number;
  /** Attributes and namespace declarations on one element. Default 10,000. */
  readonly maxAttributes: number;
  /** One name. Default 10,000. */
  readonly maxNameLength: number;
  /** One tag, comment, processing instruction or DOCTYPE. Default 64 MiB. */
  readonly maxMarkupLength: number;
  /** One text or element that is held whole. Default 256 MiB. */
  readonly maxTextLength: number;
  /** Nesting of entities. Default 40. */
  readonly maxEntityDepth: number;
  /** How many times the size of the input entities may expand to. Default 100. */
  readonly maxEntityExpansion: number;
  /** Expansion up to this size is allowed whatever the size of the input. Default 8 MiB. */
  readonly entityExpansionThreshold: number;
}

const MIB = 1024 * 1024;

export const DEFAULT_LIMITS: Limits = {
  maxDepth: 10_000,
  maxAttributes: 10_000,
  maxNameLength: 10_000,
  maxMarkupLength: 64 * MIB,
  maxTextLength: 256 * MIB,
  maxEntityDepth: 40,
  maxEntityExpansion: 100,
  entityExpansionThreshold: 8 * MIB,
};

/** Just under V8's longest string, so that whatever passes a limit can be made into one. */
const CEILING = 500 * MIB;

export function resolveLimits(given: Partial<Limits> | undefined): Limits {
  if (given === undefined) return DEFAULT_LIMITS;
  const names = Object.keys(DEFAULT_LIMITS) as (keyof Limits)[];
  checkKeys(given, names, 'limit');
  const limits = { ...DEFAULT_LIMITS };
  for (const name of names) {
    limits[name] = Math.min(checkCount(given[name] ?? limits[name], `limits.${name}`), CEILING);
  }
  return limits;
}

/** For XML that our own writer made. Entities stay bounded. */
export function withoutSizeLimits(limits: Limits): Limits {
  return {
    ...limits,
    maxDepth: CEILING,
    maxAttributes: CEILING,
    maxNameLength: CEILING,
    maxMarkupLength: CEILING,
    maxTextLength: CEILING,
  };
}
