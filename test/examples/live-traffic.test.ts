import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const run = (name) =>
  execFileSync(process.execPath, [fileURLToPath(new URL(`../../examples/${name}`, import.meta.url))], {
    encoding: 'utf8',
  });

test('the SOAP service logs masked records, and says which request is not valid', () => {
  const output = run('soap-service.js');
  const records = output.trim().split('\n').map(JSON.parse);
  expect(records.map(({ direction, valid }) => `${direction} ${valid}`)).toEqual([
    'request true',
    'response true',
    'request false',
    'response true',
  ]);
  expect(records[2].problems[0].path).toBe('/soap:Envelope/soap:Body/GetQuote/Pin');
  expect(output).toContain('<Symbol>ACME</Symbol><Pin>[*****]</Pin>');
  expect(output).not.toMatch(/73510642|not-a-number|session-secret/);
});

test('the custom filter keeps two rows and counts the rest', () => {
  expect(run('custom-filter.js')).toBe(
    '<rows><row name="Ann" pin="[*****]"/><row name="Bo" pin="[*****]"/><!-- 3 more rows --></rows>\n',
  );
});

test('the fed reader gives each price as soon as it is whole', () => {
  expect(run('fed-reader.js')).toContain(
    '(fed 5</price><pri)\nACME: 12.5\n(fed ce of="INITECH">7</price>)\nINITECH: 7\n',
  );
});
