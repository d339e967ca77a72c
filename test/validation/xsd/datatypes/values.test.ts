import { describe, expect, test } from 'vitest';
import { checker, reasons, refusal, restriction, schema } from '../../../support/schemas.js';

const ELEMENT = '<element name="v" type="t"/>';

async function accepted(types, values) {
  const check = await checker(schema(types + ELEMENT));
  return values.filter((value) => check(`<v xmlns:p="urn:p" xmlns:q="urn:p">${value}</v>`).length === 0);
}

describe('the built-in types', () => {
  test.each([
    ['boolean', 'true|false|1|0| true ', 'TRUE|yes||01'],
    ['decimal', '1|-1.50|+.5|5.|000', '.|1e3|1,5||1 0|٣'],
    ['integer', `0|-0|+12|${'9'.repeat(400)}`, '1.0|1.||-'],
    ['long', '9223372036854775807|-9223372036854775808', '9223372036854775808|-9223372036854775809'],
    ['int', '2147483647|-2147483648|0002147483647', '2147483648|-2147483649'],
    ['short', '32767|-32768', '32768|-32769'],
    ['byte', '127|-128', '128|-129'],
    ['unsignedLong', '18446744073709551615|0', '18446744073709551616|-1'],
    ['unsignedInt', '4294967295', '4294967296|-1'],
    ['unsignedShort', '65535', '65536'],
    ['unsignedByte', '255', '256'],
    ['positiveInteger', '1', '0'],
    ['nonNegativeInteger', '0|-0', '-1'],
    ['negativeInteger', '-1', '-0'],
    ['nonPositiveInteger', '0', '1'],
    ['double', '1e3|-1.5E-3|INF|-INF|NaN|.5|1e999', '1e|+INF|inf|Infinity|0x10|'],
    ['float', '1e3|-0', 'e3|nan'],
    ['duration', 'P1Y2M3DT4H5M6.7S|-P1D|PT0S|P400M', 'P|PT|P1YT|P1S|P-1D|P1.5D|P1M1Y|1Y'],
    [
      'dateTime',
      '2020-02-29T23:59:59.999Z|2020-01-01T24:00:00|-0044-03-15T12:00:00+14:00|12020-01-01T00:00:00',
      '2020-01-01|2020-01-01T24:00:01|2020-01-01T00:00:60|2020-01-01T00:00:00+14:01|2020-01-01 00:00:00',
    ],
    [
      'date',
      '\n2020-01-01\n|2000-02-29|2020-01-31-02:30',
      '1900-02-29|2021-02-29|2020-02-30|2020-04-31|0000-01-01|02020-01-01|2020-1-1|2020-13-01',
    ],
    ['time', '00:00:00|13:20:00.5-05:00', '13:20|25:00:00|13:20:00.'],
    ['gYearMonth', '2020-12|2020-12Z', '2020-00|2020'],
    ['gYear', '2020|-0001|2020-02:30', '20|0000'],
    ['gMonthDay', '--02-29|--12-31Z', '--02-30|--11-31'],
    ['gDay', '---31', '---32|--31'],
    ['gMonth', '--12', '--13|--12--'],
    ['hexBinary', '|0aFF', '0|0g|0a ff'],
    ['base64Binary', '|QQ==|QUI=|QU JD\nQUJD', '!!!!|QQ=|QR==|QUJ|QQ==QUJD'],
    ['anyURI', '|http://example.com/a b?c#d|../é|urn:a:b', '%zz|a#b#c|:a|1a:b'],
    ['QName', 'a|p:a|xml:lang', 'x:a|p:|a:b:c|xmlns:a|'],
    ['language', 'en|de-CH-1996', '|en_GB|abcdefghi|1a|en-'],
    ['Name', 'a:b|_é', '1a|a b|'],
    ['NCName', 'a.b', 'a:b'],
    ['NMTOKEN', '1a|-', '|a b'],
    ['NMTOKENS', 'a| a  b ', '|a ,'],
  ])('xs:%s', async (name, valid, invalid) => {
    const values = `${valid}|${invalid}`.split('|');
    expect(await accepted(restriction('t', `xs:${name}`), values)).toEqual(valid.split('|'));
  });
});

describe('facets', () => {
  test.each([
    ['string', { length: 2 }, 'ab|😀😀| a', 'a|😀|abc'],
    ['string', { minLength: 2, maxLength: 3 }, 'ab|😀😀😀', '😀|abcd'],
    ['token', { maxLength: 3 }, ' a \n b ', 'a b c'],
    ['string', { whiteSpace: 'replace', enumeration: 'a b' }, 'a\tb', 'a  b'],
    ['string', { whiteSpace: 'collapse', pattern: 'a b' }, ' a \t b\n', 'ab|a\u00a0b'],
    ['string', { pattern: ['a+', 'b+'] }, 'aa|b', 'ab|'],
    ['hexBinary', { length: 2 }, '0a0b', '0a'],
    ['base64Binary', { length: 2 }, 'QU I=', 'QQ==|QUJD'],
    ['NMTOKENS', { maxLength: 2 }, 'aaa bbb', 'a b c'],
    ['decimal', { totalDigits: 3, fractionDigits: 1 }, '12.3|0012.300|100|0.1', '123.4|1.23|1000'],
    [
      'decimal',
      { minExclusive: '-0.1', maxInclusive: '1' },
      '-0.09|0|1.000',
      '-0.1|-2|1.00000000000000000001|10',
    ],
    ['decimal', { enumeration: ['1.0', '-0'] }, '1|+01.00|0', '10|-1'],
    ['double', { minInclusive: 0, maxExclusive: 'INF' }, '0|-0|1e300', 'INF|NaN|-1e-300'],
    ['float', { enumeration: ['0.1', 'NaN'] }, '0.100000001|NaN', '0.1001'],
    [
      'dateTime',
      { enumeration: '2020-01-01T00:00:00Z' },
      '2019-12-31T19:00:00.0-05:00|2019-12-31T24:00:00Z',
      '2020-01-01T00:00:00',
    ],
    [
      'dateTime',
      { maxExclusive: '2020-01-02T00:00:00Z' },
      '2020-01-01T23:59:59.9Z|2020-01-01T09:59:59',
      '2020-01-01T10:00:00|2020-01-01T23:00:00-01:00',
    ],
    ['date', { minInclusive: '2020-03-01' }, '2020-03-01|10000-01-01', '2020-02-29|-2021-01-01'],
    ['duration', { maxInclusive: 'P1M' }, 'P27D|P1M|-P1Y|PT0.5S', 'P30D|P32D|P1MT0.1S'],
    ['duration', { enumeration: ['P1Y', 'P1D'] }, 'P12M|PT24H', 'P365D'],
    ['QName', { enumeration: 'xml:a', maxLength: 1 }, 'xml:a', 'p:a|a'],
  ])('xs:%s with %j', async (base, facets, valid, invalid) => {
    const values = `${valid}|${invalid}`.split('|');
    expect(await accepted(restriction('t', `xs:${base}`, facets), values)).toEqual(valid.split('|'));
  });

  test('the patterns of a type and of its base both hold', async () => {
    const types =
      restriction('b', 'xs:string', { pattern: 'a.*' }) + restriction('t', 'b', { pattern: '.*z' });
    expect(await accepted(types, ['az', 'a', 'z'])).toEqual(['az']);
  });

  test('a name is listed by its namespace, whatever its prefix', async () => {
    const type = restriction('t', 'xs:QName', { enumeration: 'n:a' }).replace(
      'name=',
      'xmlns:n="urn:p" name=',
    );
    expect(await accepted(type, ['p:a', 'q:a', 'a', 'n:a'])).toEqual(['p:a', 'q:a']);
  });

  test('a problem names the facet, or the built-in type if the value is not even that', async () => {
    const type = restriction('t', 'xs:byte', { minInclusive: 5 }) + ELEMENT;
    expect(await reasons(type, '<v>4</v>')).toBe('"v" has a value that breaks the facet minInclusive (5)');
    expect(await reasons(type, '<v>200</v>')).toBe('"v" has a value that is not of the type t (xs:byte)');
  });

  const base = restriction('b', 'xs:string', { minLength: 2, maxLength: 5 }).replace(
    '"5"',
    '"5" fixed="true"',
  );
  test.each([
    ['xs:string', { minInclusive: 1 }, 'does not apply'],
    ['xs:boolean', { enumeration: 'true' }, 'does not apply'],
    ['xs:string', { length: [1, 1] }, 'given twice'],
    ['xs:string', { length: 1, maxLength: 2 }, 'cannot stand together'],
    ['xs:string', { minLength: 3, maxLength: 2 }, 'minLength is greater than maxLength'],
    ['xs:decimal', { totalDigits: 1, fractionDigits: 2 }, 'fractionDigits is greater'],
    ['xs:decimal', { totalDigits: 0 }, 'at least 1'],
    ['xs:int', { minInclusive: 1, maxExclusive: 1 }, 'must be less than'],
    ['xs:int', { maxInclusive: 1, maxExclusive: 3 }, 'cannot stand together'],
    ['xs:int', { maxInclusive: 'x' }, 'no value of the base'],
    ['xs:byte', { maxInclusive: 128 }, 'not of the type xs:byte'],
    ['xs:int', { enumeration: 'x' }, 'not of the type xs:int'],
    ['xs:token', { whiteSpace: 'preserve' }, 'allows more'],
    ['b', { minLength: 1 }, 'allows more'],
    ['b', { maxLength: 4 }, 'fixes maxLength at 5'],
    ['xs:anySimpleType', {}, 'cannot be restricted'],
    ['xs:NOTATION', { enumeration: 'gif' }, 'notation gif is not defined'],
  ])('a restriction of %s by %j is refused', async (name, facets, reason) => {
    expect((await refusal(schema(base + restriction('t', name, facets)))).reason).toContain(reason);
  });
});

describe('lists and unions', () => {
  const union = '<simpleType name="u"><union memberTypes="xs:int xs:boolean xs:date"/></simpleType>';
  const list = `${union}<simpleType name="l"><list itemType="u"/></simpleType>`;

  test('each item is a value of some member', async () => {
    expect(await accepted(list + restriction('t', 'l'), ['', ' 1 true\n2020-01-01', '1 x'])).toHaveLength(2);
    expect(await reasons(union + restriction('t', 'u') + ELEMENT, '<v>x</v>')).toContain(
      '(a union of xs:int, xs:boolean, xs:date)',
    );
  });

  test('the first member that fits gives the value', async () => {
    const type = union + restriction('t', 'u', { enumeration: '1' });
    expect(await accepted(type, ['01', 'true'])).toEqual(['01']);
  });

  test('a list is listed item by item, and its pattern sees the whole', async () => {
    expect(
      await accepted(list + restriction('t', 'l', { enumeration: '1 2' }), ['01  2', '2 1', '1']),
    ).toEqual(['01  2']);
    expect(await accepted(list + restriction('t', 'l', { pattern: '1 2' }), [' 1\n2', '01 2'])).toEqual([
      ' 1\n2',
    ]);
  });

  test('a notation is one of those listed', async () => {
    const types = `<notation name="gif" public="image/gif"/>${restriction('t', 'xs:NOTATION', { enumeration: 'gif' })}`;
    expect(await accepted(types, ['gif', 'png'])).toEqual(['gif']);
  });
});
