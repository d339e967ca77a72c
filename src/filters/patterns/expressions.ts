// Rewrites a user's regular expression into ones that find the same, faster.
import type { RequiredCharacters } from '../../reader/wall.js';

/** The parts of an expression: an escape, a class, the start of a group, a count, or one character. */
const PART =
  /\\(?:[pPu]\{[^}]*\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|c[a-zA-Z]|[^])|\[(?:\\[^]|[^\]\\])*\]|\(\?(?:<?[=!]|<[^>]*>|[^])|\{\d+(?:,\d*)?\}|[^]/g;
const ANCHOR = /^(?:[$^]|\\[bB])$/;
/** A look-around, a group with flags of its own, or a reference to a group. */
const UNCLEAR = /^(?:\(\?(?:<?[=!]|[^:<])|\\[\dk])/;
const LONG_REPEAT = /^(?:[*+]|\{\d+,\}|\{(?:\d+,)?\d{3,}\})$/;
const CLASS = /^(?:\[|\\[dDwWsS]$|\\[pP]\{)/;
const SYNTAX = /^(?:[()|?*+]|\(\?|\{\d)/;

/**
 * An expression to search all values of a batch with, which have line feeds between them. It matches there wherever
 * the pattern matches in a value alone, and may match elsewhere too. Undefined if there is none, or if it could run on
 * from value to value, which would take a pattern such as `\s*x` quadratic time in the batch.
 */
export function batchPattern({ source, flags }: RegExp): RegExp | undefined {
  const parts = partsOf(source, flags);
  if (parts === undefined || parts.some((part) => UNCLEAR.test(part))) return undefined;
  const loose = parts.map((part) => (ANCHOR.test(part) ? '(?:)' : part));
  const takesLineFeed = (part: string): boolean => !SYNTAX.test(part) && new RegExp(part, flags).test('\n');
  if (loose.some((part) => LONG_REPEAT.test(part)) && loose.some(takesLineFeed)) return undefined;
  // With its anchors a pattern may be linear, and without them quadratic in a long value.
  if (parts.some((part) => ANCHOR.test(part)) && loose.some((part) => LONG_REPEAT.test(part)))
    return undefined;
  return unrolled(new RegExp(loose.join(''), flags));
}

/** A class of printable ASCII alone. */
const ASCII_CLASS = /^(?:\\[dw]|\[(?!\^)(?:[ -[^-~]|\\[dw!-/:-@[-`{-~])+\])$/;
/** Shorter runs are too common to rule anything out. */
const SHORTEST_RUN = 6;

/** The longest run of one class that every match has, such as 13 digits for `\b\d{13,19}`. */
export function requiredRun({ source, flags }: RegExp): RequiredCharacters | undefined {
  // With both flags, two letters beyond ASCII match "k" and "s".
  const parts = flags.includes('i') && flags.includes('u') ? undefined : partsOf(source, flags);
  let best: RequiredCharacters | undefined;
  let depth = 0;
  for (const [index, part] of (parts ?? []).entries()) {
    depth += part.startsWith('(') ? 1 : part === ')' ? -1 : 0;
    if (depth === 0 && part === '|') return undefined;
    const length = Number(/^\{(\d+)/.exec(part)?.[1] ?? 0);
    if (
      depth > 0 ||
      length < Math.max(SHORTEST_RUN, best?.length ?? 0) ||
      !ASCII_CLASS.test(parts![index - 1])
    )
      continue;
    const member = new RegExp(parts![index - 1], flags.includes('i') ? 'i' : '');
    // These can stand in a value without standing in its bytes.
    if (member.test(` <>&"'`)) continue;
    const members = new Int32Array(4);
    for (let code = 0; code < 0x80; code++)
      if (member.test(String.fromCharCode(code)))
        members[(code >> 2) & 3] |= 1 << (8 * (code & 3) + (code >> 4));
    best = { members, length };
  }
  return best;
}

/** V8 skips along a text only as far as it knows the first characters of a match, and looks at no more than these. */
const MOST_UNROLLED = 16;

/**
 * The same expression with counts such as `\d{13,19}` written out as far as they are sure to go. V8 does not see
 * through a count, and searches for that one ten times as fast without it.
 */
export function unrolled(pattern: RegExp): RegExp {
  const { source, flags } = pattern;
  const parts = partsOf(source, flags);
  if (parts === undefined) return pattern;
  const spelled = parts.map((part, index) => {
    const [, least, comma, most] = /^\{(\d+)(,?)(\d*)\}$/.exec(part) ?? [];
    if (least === undefined || Number(least) < 2 || !CLASS.test(parts[index - 1])) return part;
    const done = Math.min(Number(least), MOST_UNROLLED);
    const rest = `{${Number(least) - done}${comma}${most && Number(most) - done}}`;
    return parts[index - 1].repeat(done) + rest;
  });
  return new RegExp(spelled.join(''), flags);
}

/** Undefined where `PART` could be wrong: classes nest under the flag v, and some escapes are plain text without u. */
function partsOf(source: string, flags: string): string[] | undefined {
  const unclear = flags.includes('v') || (!flags.includes('u') && /\\(?:[pPu]\{|c(?![a-zA-Z]))/.test(source));
  return unclear ? undefined : source.match(PART)!;
}
