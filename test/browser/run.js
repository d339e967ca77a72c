// Drives the playground, and through it the core and XML Schema, in Chromium: with the kernel, and under a policy that forbids it.
// node test/browser/run.js [SCREENSHOT.png]
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import { INSTANCE, SCHEMA } from '../../fuzz/schema-seeds.js';
import { checkCore } from '../runtimes/core.js';

const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
  ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
);
const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
assert(executablePath, 'Chromium is not on the PATH; install it, or set CHROMIUM to where it is');

/** It runs in the page. */
async function validate([schema, documents]) {
  const { createValidationProcessor } = await import('./dist/index.js');
  const validator = await (await import('./dist/xsd.js')).xsdValidator(schema);
  return documents.map((xml) => {
    const processor = createValidationProcessor(validator);
    processor.payload(xml);
    const { problems, error } = processor.close();
    return error?.message ?? problems.map(({ message }) => message);
  });
}

async function drive(page, url, engine) {
  const errors = [];
  page.on('pageerror', (error) => errors.push(error));
  await page.goto(url);
  await page.waitForSelector('#engine:not(:empty)');
  const text = (id) => page.textContent(`#${id}`);
  assert.equal(await text('engine'), engine);
  assert.match(await text('output'), /<sec:Password>\[\*{5}\]<\/sec:Password>/);
  assert.match(await text('events'), /START_ELEMENTsoap:Envelope/);
  if (process.argv[2] !== undefined && engine === 'SIMD kernel')
    await page.screenshot({ path: process.argv[2] });

  assert.deepEqual(await page.evaluate(`import('./dist/index.js').then(${checkCore})`), []);

  assert.deepEqual(await page.evaluate(validate, [SCHEMA, [INSTANCE, INSTANCE.replace('B-22', 'b-22')]]), [
    [],
    [
      'The attribute "sku" of "tool" has a value that breaks the facet pattern ([A-Z]{1,2}-\\d+) (line 4, column 1)',
    ],
  ]);

  assert.match(await text('edited'), /^<sec:Password [^>]*>correct horse/);
  await page.fill('#path', "//Order[starts-with(@id,'A')]/Card/@number");
  assert.match(await text('path-error'), /only elements/);
  await page.selectOption('#action', 'set');
  await page.fill('#value', '<b>');
  assert.equal(await text('edited'), (await page.inputValue('#xml')).replace(/41{15}/, '&lt;b&gt;'));
  assert.equal(await text('matches'), '1 match');

  await page.fill('#xml', '<a>\n <Password>7351 & more</Password></a>');
  assert.match(await text('xml-error'), /^Line 2, column 17: .*malformed-reference/);
  assert.equal(await text('status'), 'malformed');
  await page.click('#xml-error');
  assert.equal(
    await page.$eval('#xml', (area) => area.value.slice(area.selectionStart, area.selectionEnd)),
    '&',
  );
  await page.check('#lenient');
  assert.equal(await text('output'), '<a>\n <Password>[*****]</Password></a>');

  await page.fill('#rules', '{"anonymise": "<img src=x>"}');
  assert.match(await text('rules-error'), /did you mean "anonymize"/);
  assert.equal(await text('output'), '');

  const markup = '<b><img src="x"/>&lt;img src=x><script>1</script></b>';
  await page.fill('#rules', '{}');
  await page.fill('#xml', markup);
  assert.equal(await text('output'), markup);
  assert.equal(await page.locator('main img, main script, main b').count(), 0);
  assert.deepEqual(errors, []);
}

const server = spawn(
  process.execPath,
  [fileURLToPath(new URL('../../playground/serve.js', import.meta.url)), '0'],
  { stdio: ['ignore', 'pipe', 'inherit'] },
);
let browser;
try {
  const [url] = /http:\S+/.exec((await once(server.stdout, 'data'))[0]);
  browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  for (const [query, engine] of [
    ['', 'SIMD kernel'],
    ['?no-wasm', 'JavaScript scanner'],
  ]) {
    await drive(await browser.newPage({ viewport: { width: 1360, height: 800 } }), url + query, engine);
    console.log(`Chromium ${browser.version()}, ${engine}: ok`);
  }
} finally {
  await browser?.close();
  server.kill();
}
