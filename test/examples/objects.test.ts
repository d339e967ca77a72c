import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

const run = (name) => execFileSync(process.execPath, [`examples/${name}`], { encoding: 'utf8' });

test('the feed tells link from atom:link, and is written with its prefixes', () => {
  const output = run('rss-feed.js');
  expect(output).toContain('https://example.com/ has its feed at https://example.com/feed.xml\n');
  expect(output).toContain('2024-05-06T08:00:00.000Z Tomatoes: <p>Plant them <b>deep</b>.</p>\n');
  expect(output).toContain('<atom:link rel="self" href="https://example.com/feed.xml"/>');
  expect(output).toContain('<content:encoded>&lt;p&gt;Soon.&lt;/p&gt;</content:encoded>');
});

test('the SOAP call gets a price, and then a fault', () => {
  const [request, price, , fault] = run('soap-call.js').split('\n');
  expect(request).toBe(
    '<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Body>' +
      '<GetQuote xmlns="urn:example:quotes"><Symbol>ACME</Symbol></GetQuote></soap:Body></soap:Envelope>',
  );
  expect([price, fault]).toEqual(['ACME costs 12.50', 'Client: No such symbol']);
});

test('the bank statement gives a line for each entry', () => {
  expect(run('bank-statement.js').trim().split('\n').map(JSON.parse)).toEqual([
    { booked: '2024-05-06', credit: true, currency: 'EUR', amount: '1250.10', texts: ['Invoice 0042'] },
    { booked: '2024-05-06T23:00:00', credit: false, currency: 'EUR', amount: '4.90', texts: [] },
  ]);
});
