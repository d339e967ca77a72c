import { anonymize, compose, filterXml, logFilter, maskPattern, prune } from 'staxkit';
import { expect, test } from 'vitest';

const mask = '#';

test('a shared except that ends in * lifts no rule that names the node', () => {
  const xml = '<r><user><id>1</id><pin>7351</pin></user></r>';
  const except = '//user/*';
  for (const filter of [
    anonymize(['/*', '//pin'], { except, mask }),
    logFilter({ anonymize: ['/*', '//pin'], except, mask }),
    logFilter({ anonymize: ['/*', { paths: '//pin' }], except, mask }),
  ])
    expect(filterXml(xml, filter)).toBe('<r><user><id>1</id><pin>#</pin></user></r>');
  expect(filterXml('<u id="1" pin="2"/>', anonymize(['//@*', '//@pin'], { except: '/u/@*', mask }))).toBe(
    '<u id="1" pin="#"/>',
  );
  expect(filterXml(xml, anonymize('//pin', { except }))).toBe(xml);
  expect(filterXml(xml, anonymize(['/*', '//pin'], { except: [except, '//user/pin'] }))).toBe(xml);
});

test('an except looks at the latest key alone', () => {
  const plist = '<dict><key>User</key><string>al</string><key>Password</key><string>7351</string></dict>';
  for (const except of ["//dict[key='User']/string", "//dict[key='User']/*"])
    expect(filterXml(plist, anonymize('/*', { except, mask }))).toBe(
      '<dict><key>#</key><string>al</string><key>#</key><string>#</string></dict>',
    );
});

test('where prefixes are bound, an except with another one lifts nothing', () => {
  const xml = '<r><id>1</id></r>';
  expect(filterXml(xml, anonymize('/*', { except: '//aa:id', namespaces: { a: 'u' }, mask }))).toBe(
    '<r><id>#</id></r>',
  );
  expect(filterXml(xml, anonymize('/*', { except: '//aa:id' }))).toBe(xml);
});

test("attributes: true also masks the matched element's own", () => {
  const xml = '<r k="1"><card number="4111"/><card id="2">3</card></r>';
  expect(filterXml(xml, prune('//card', { attributes: true }))).toBe(
    '<r k="1"><card number="[*****]"/><card id="[*****]"><!-- [SUBTREE REMOVED] --></card></r>',
  );
  expect(filterXml(xml, logFilter({ anonymize: '//card', except: '//@id', attributes: true, mask }))).toBe(
    '<r k="1"><card number="#"/><card id="2">#</card></r>',
  );
});

test('a mask function gets the local name of the attribute, or of the element around the value', () => {
  const named = anonymize('//card', { mask: (_, name) => name });
  const xml = '<card xmlns:n="u">1<n:cvv n:k="2">3</n:cvv>4<c><!--5--></c></card>';
  for (const filter of [named, compose(maskPattern(/x/), named)])
    expect(filterXml(xml, filter)).toBe(
      '<card xmlns:n="u">card<n:cvv n:k="k">cvv</n:cvv>card<c><!--c--></c></card>',
    );
});
