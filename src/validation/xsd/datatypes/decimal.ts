// The values of xs:decimal (part 2, 3.2.3). They stay digits, so that any length is exact and takes linear time.

const ZERO = 0x30;

export interface Decimal {
  readonly sign: -1 | 0 | 1;
  /** Without leading zeros, and without trailing ones. */
  readonly whole: string;
  readonly fraction: string;
}

/** The text must be a decimal. */
export function toDecimal(text: string): Decimal {
  const point = text.indexOf('.');
  const end = point < 0 ? text.length : point;
  let from = 0;
  // The signs come before the digits in ASCII.
  while (from < end && text.charCodeAt(from) <= ZERO) from++;
  const whole = text.slice(from, end);
  const fraction = point < 0 ? '' : withoutTrailingZeros(text.slice(point + 1));
  return { sign: whole === '' && fraction === '' ? 0 : text[0] === '-' ? -1 : 1, whole, fraction };
}

export function compareDecimals(a: Decimal, b: Decimal): number {
  if (a.sign !== b.sign) return a.sign - b.sign;
  return (
    a.sign * (a.whole.length - b.whole.length || order(a.whole, b.whole) || order(a.fraction, b.fraction))
  );
}

export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (end > 0 && digits.charCodeAt(end - 1) === ZERO) end--;
  return digits.slice(0, end);
}

/** NaN if the two have no order. */
export function order<T extends string | number | bigint>(a: T, b: T): number {
  return a === b ? 0 : a < b ? -1 : a > b ? 1 : NaN;
}
