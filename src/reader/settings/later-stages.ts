// The settings of a pipeline's later stages. The input's checks, limits and warnings have had their turn by then.
import { DEFAULT_LIMITS, withoutSizeLimits } from '../../xml/limits.js';
import { PIECE_SIZE, type Settings, withSettings } from './options.js';

/** A writer keeps a prefix that the input did not declare. */
const UNDECLARED_PREFIXES = ['undeclared-prefix'] as const;
const DEFAULTS_WITHOUT_DEPTH = { ...DEFAULT_LIMITS, maxDepth: withoutSizeLimits(DEFAULT_LIMITS).maxDepth };

/** One message after another has the same settings. */
let latest: Settings | undefined;

export function laterSettings(input: Settings): Settings {
  if (input.ofInput !== undefined) return input;
  if (latest?.ofInput === input) return latest;
  const { maxDepth } = DEFAULTS_WITHOUT_DEPTH;
  return (latest = withSettings(input, {
    encoding: undefined,
    tolerances: UNDECLARED_PREFIXES,
    onWarning: undefined,
    entities: undefined,
    refusesDoctype: false,
    validator: undefined,
    textPieceSize: Math.min(input.textPieceSize, PIECE_SIZE),
    limits: input.limits === DEFAULT_LIMITS ? DEFAULTS_WITHOUT_DEPTH : { ...input.limits, maxDepth },
    ofInput: input,
  }));
}

/** For reading the bytes that a stage's writer has made, which no limit on the input concerns. */
export function writtenSettings(input: Settings): Settings {
  return withSettings(laterSettings(input), { limits: withoutSizeLimits(input.limits) });
}
