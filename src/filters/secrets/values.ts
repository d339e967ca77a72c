// Secrets that show by their own form, under any name.

/**
 * All digits of a number, so that a part of a longer one or the fraction of a decimal is not taken for a card. None of
 * these expressions looks around, since that would keep a batch from being searched at once.
 */
export const LONG_NUMBER = /(?:\d\.)?\d{13,}/;
export const DIGIT_GROUPS = /\d{4}[ +-]\d{4,6}(?:[ +-]\d{3,6})+/;
const ASSIGNMENT = /(?:password|pwd) {0,8}(?:=|%3D) {0,8}/i;
/** In the quotes of ADO.NET and the braces of ODBC, a ";" is a part of the value, and so is a doubled closing sign. */
const QUOTED = /"[^"\n]*(?:""[^"\n]*)*"?|'[^'\n]*(?:''[^'\n]*)*'?|\{[^}\n]*(?:\}\}[^}\n]*)*\}?/;
/** A password in a connection string, in a query, or before the host of a URL. */
export const INLINE_PASSWORD = /* @__PURE__ */ (() =>
  new RegExp(
    String.raw`${ASSIGNMENT.source}(?:${QUOTED.source}|[^;&\n])[^;&\n]*|:\/\/[^\s/:@]*:[^\s/]+@`,
    'i',
  ))();
/** A comment from its first tag on. */
export const COMMENTED_OUT = /<\/?[A-Za-z_][^]*/;

/** By the first digits of the networks (ISO/IEC 7812), which timestamps do not have. */
const ISSUED = /^(?:[3-6]\d{12,18}|2[2-7]\d{14,17})$/;
/** 4-4-4-4 with or without 3 more, and the 4-6-5 and 4-6-4 of American Express and Diners. */
const GROUPINGS = [/^\d{4}(?: \d{4}){3}\b/, /^\d{4}(?: \d{4}){3} \d{3}\b/, /^\d{4} \d{6} \d{4,5}\b/];
const MOST_GROUPS = 5;

export function isCardNumber(digits: string): boolean {
  if (!ISSUED.test(digits)) return false;
  let sum = 0;
  for (let place = 0; place < digits.length; place++) {
    const value = Number(digits[digits.length - 1 - place]) * (1 + (place % 2));
    sum += value > 9 ? value - 9 : value;
  }
  return sum % 10 === 0;
}

/** Other numbers may stand before the card's groups, and after them. */
export function hasGroupedCard(text: string): boolean {
  const groups = text.split(/[ +-]/);
  return groups.some((_, first) => {
    const rest = groups.slice(first, first + MOST_GROUPS).join(' ');
    return GROUPINGS.some((grouping) => isCardNumber(grouping.exec(rest)?.[0].replaceAll(' ', '') ?? ''));
  });
}

/** Of a match of `INLINE_PASSWORD`: what stands before the password, the password, and what stands after it. */
export function splitInline(match: string): [string, string, string] {
  const inUrl = match.startsWith(':');
  const from = inUrl ? match.indexOf(':', 1) + 1 : ASSIGNMENT.exec(match)![0].length;
  return [match.slice(0, from), match.slice(from, inUrl ? -1 : undefined), inUrl ? '@' : ''];
}

/** What in XML, however broken, may name a value: the local names of elements and attributes, and short values. */
export function namesIn(xml: string): string[] {
  const names = xml.match(/(?<=<\/?)[\w.:-]+|(?<=\s)[\w.:-]+(?=\s*=)/g) ?? [];
  const values = xml.match(/(?<=["'>])[^"'<>]{1,256}(?=["'<])/g) ?? [];
  return [...names.map((name) => name.slice(name.lastIndexOf(':') + 1)), ...values];
}
