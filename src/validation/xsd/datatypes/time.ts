// Dates, times and durations (part 2, 3.2.6 to 3.2.14).
import { order, withoutTrailingZeros } from './decimal.js';

/** A point in time. Without a zone, it is counted as if it were in UTC. */
export interface Moment {
  readonly seconds: bigint;
  readonly fraction: string;
  readonly zoned: boolean;
}

export interface Duration {
  readonly sign: bigint;
  readonly months: bigint;
  readonly seconds: bigint;
  readonly fraction: string;
}

const YEAR = String.raw`(?<year>-?(?:[1-9]\d{3}\d*|0(?!000)\d{3}))`;
const MONTH = '(?<month>0[1-9]|1[0-2])';
const DAY = String.raw`(?<day>0[1-9]|[12]\d|3[01])`;
const TIME = String.raw`(?<time>(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?|24:00:00(?:\.0+)?)`;
const ZONE = String.raw`(?<zone>Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))?`;

const FORMS = {
  dateTime: `${YEAR}-${MONTH}-${DAY}T${TIME}`,
  time: TIME,
  date: `${YEAR}-${MONTH}-${DAY}`,
  gYearMonth: `${YEAR}-${MONTH}`,
  gYear: YEAR,
  gMonthDay: `--${MONTH}-${DAY}`,
  gDay: `---${DAY}`,
  gMonth: `--${MONTH}`,
};
/** The days that some months lack. Only a text with one of them needs to be taken apart. */
const LATE_DAY = /-(?:02-(?:29|3)|(?:0[469]|11)-31)/;
const DURATION =
  /^(-?)P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?)?$/;

/** A leap year, for the types that have none. */
const ANY_YEAR = '1972';
const DAY_SECONDS = 86_400n;
const FARTHEST_ZONE = 14n * 3600n;
/** The months, counted from the year 0, from whose starts durations are compared (3.2.6.2). */
const REFERENCE_MONTHS = [1696n * 12n + 8n, 1697n * 12n + 1n, 1903n * 12n + 2n, 1903n * 12n + 6n];

export const MOMENT_FORMS = Object.entries(FORMS).map(([name, form]) => {
  const expression = new RegExp(`^${form}${ZONE}$`);
  const fields = (text: string): Fields => expression.exec(text)!.groups!;
  return {
    name,
    test: (text: string): boolean =>
      expression.test(text) && (!LATE_DAY.test(text) || dayExists(fields(text))),
    parse: (text: string): Moment => toMoment(fields(text)),
  };
});

type Fields = Partial<Record<'year' | 'month' | 'day' | 'time' | 'zone', string>>;

/** 3.2.7.4. NaN if only one has a zone, and the order depends on the other's. */
export function compareMoments(a: Moment, b: Moment): number {
  const shifted = (shift: bigint): number =>
    order(a.seconds + shift, b.seconds) || order(a.fraction, b.fraction);
  if (a.zoned === b.zoned) return shifted(0n);
  return shifted(FARTHEST_ZONE) < 0 ? -1 : shifted(-FARTHEST_ZONE) > 0 ? 1 : NaN;
}

export function isDuration(text: string): boolean {
  return DURATION.test(text);
}

export function toDuration(text: string): Duration {
  const found = DURATION.exec(text)!;
  const [years, months, days, hours, minutes, seconds] = found.slice(2, 8).map((part) => BigInt(part ?? 0));
  return {
    sign: !/[1-9]/.test(text) ? 0n : found[1] === '-' ? -1n : 1n,
    months: years * 12n + months,
    seconds: days * DAY_SECONDS + hours * 3600n + minutes * 60n + seconds,
    fraction: withoutTrailingZeros(found[8] ?? ''),
  };
}

/** NaN if the order depends on the lengths of months. */
export function compareDurations(a: Duration, b: Duration): number {
  if (a.sign !== b.sign) return order(a.sign, b.sign);
  const end = ({ sign, months, seconds }: Duration, start: bigint): bigint =>
    daysBefore(start + sign * months) * DAY_SECONDS + sign * seconds;
  const [first, ...others] = REFERENCE_MONTHS.map(
    (start) => order(end(a, start), end(b, start)) || Number(a.sign) * order(a.fraction, b.fraction),
  );
  return others.every((other) => other === first) ? first : NaN;
}

function dayExists({ year = ANY_YEAR, month = '01', day = '01' }: Fields): boolean {
  // The last four digits decide whether it is a leap year.
  const months = BigInt(year.slice(-4)) * 12n + BigInt(month);
  return BigInt(day) <= daysBefore(months) - daysBefore(months - 1n);
}

function toMoment(fields: Fields): Moment {
  const { year = ANY_YEAR, month = '01', day = '01', time = '00:00:00', zone } = fields;
  const days = daysBefore(BigInt(year) * 12n + BigInt(month) - 1n) + BigInt(day) - 1n;
  let seconds = secondsOf(time) + Number(time.slice(6, 8));
  // Without a day, the midnight at the end is the one at the start.
  if (fields.day === undefined) seconds %= Number(DAY_SECONDS);
  if (zone !== undefined && zone !== 'Z') seconds += (zone[0] === '-' ? 1 : -1) * secondsOf(zone.slice(1));
  return {
    seconds: days * DAY_SECONDS + BigInt(seconds),
    fraction: withoutTrailingZeros(time.slice(9)),
    zoned: zone !== undefined,
  };
}

/** Of a text that starts with hh:mm. */
function secondsOf(text: string): number {
  return Number(text.slice(0, 2)) * 3600 + Number(text.slice(3, 5)) * 60;
}

/** The days up to a month that is counted from January of the year 0. Years start in March here, so leap days come last. */
function daysBefore(month: bigint): bigint {
  const year = floorDivide(month - 2n, 12n);
  const leapDays = floorDivide(year, 4n) - floorDivide(year, 100n) + floorDivide(year, 400n);
  return year * 365n + leapDays + (153n * (month - 2n - year * 12n) + 2n) / 5n;
}

function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return (dividend < 0n ? dividend - divisor + 1n : dividend) / divisor;
}
