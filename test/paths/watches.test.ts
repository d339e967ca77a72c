import { anonymize, filterXml, prune } from 'staxkit';
import { expect, test } from 'vitest';

const hidden = (key) =>
  [anonymize, prune].map(
    (rule) => !filterXml(`<r><b>${key}<v>7351</v></b></r>`, rule("//b[pin='12']")).includes('7351'),
  );

test.each([
  ['escaped', '&lt;pin>12&lt;/pin>'],
  ['cut by the end of a piece', `${'x'.repeat(65530)}&lt;pin>12`],
  ['cut by the end of a piece of CDATA', `<![CDATA[${'x'.repeat(65534)}<pin>12]]>`],
  ['cut by the start of CDATA', '&lt;p<![CDATA[in>12]]>'],
  ['escaped twice', '&amp;lt;pin>12&amp;lt;/pin>'],
  ['escaped for a URL', '%3Cpin%3E12%3C%2Fpin%3E'],
  ['escaped for JSON', '\\u003cpin\\u003e12'],
])('a key in inner XML leaves a doubt when it is %s', (_, key) => {
  expect(hidden(key)).toEqual([true, true]);
});

test('inner XML without the key leaves none', () => {
  expect(hidden('&lt;other>pin&lt;/other>%3Cx%3E')).toEqual([false, false]);
});
