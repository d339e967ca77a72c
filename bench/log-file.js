// Cleans a large log with `staxkit filter --within text --secrets`. Usage: node bench/log-file.js [MEGABYTES]
// One line in ten has XML. The output must be the log as it would be with masks for its secrets, byte for byte.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { appendFileSync, closeSync, createReadStream, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { randomFor } from '../fuzz/random.js';
import { printTable } from './table.js';

const TARGET_SPEED = 150;
const LIMIT_MB = 120;
const CLI = fileURLToPath(new URL('../dist/cli.cjs', import.meta.url));
/** Makes the command report what it has used, on a descriptor of its own. */
const REPORT = `data:text/javascript,import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

const { below, pick } = randomFor(1, 0);
const hex = (length) => Array.from({ length }, () => below(16).toString(16)).join('');

/** Each character stands for a byte, so \xe9 and \xff are not UTF-8. */
const EVENTS = [
  () => `GET /api/orders/${below(1e6)}?page=${below(9)}&size=50&q=caf%C3%A9 -> 200 in ${below(900)} ms`,
  () => `Connection ${hex(8)} returned to the pool (active=${below(20)}, idle=${below(20)}, waiting=0)`,
  () => `select o.id, o.total from orders o where o.customer = ? and o.total < ${below(5000)} order by o.id`,
  () => `Cache miss for key "customer:${below(1e6)}", took < ${1 + below(9)}ms`,
  () => `Published ${JSON.stringify({ type: 'OrderPlaced', id: hex(16), items: below(9) })} to orders`,
  () => `Session ${hex(24)} of user ${pick(['Ren\xe9e', 'Zo\xc3\xab', 'alice', 'bob\xff'])} renewed`,
  () =>
    `Job ${below(1e4)} finished: ${below(500)} rows read, ${below(500)} written, ${below(100)}% of the quota`,
  () =>
    pick([
      'Cannot convert the reply to List<String>, retrying',
      `Retry after a timeout at com.example.shop.Client.<init>(Client.java:${below(400)})`,
      'Health check passed',
    ]),
];

/** `hide` gives what stands for a secret. */
const MESSAGES = [
  (id, hide) =>
    `<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Header><wsse:Security xmlns:wsse="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd"><wsse:UsernameToken><wsse:Username>user${id}</wsse:Username><wsse:Password>${hide(`pw-${id}`)}</wsse:Password></wsse:UsernameToken></wsse:Security></soap:Header><soap:Body><GetOrder xmlns="urn:shop"><id>${id}</id><withItems>true</withItems></GetOrder></soap:Body></soap:Envelope>`,
  (id) =>
    `<?xml version="1.0" encoding="UTF-8"?><order id="${id}"><status>shipped</status><customer>Zo\xc3\xab M\xc3\xbcller</customer><item sku="A-${id}"><name>Desk lamp</name><quantity>2</quantity><price currency="EUR">24.90</price></item><item sku="B-7"><name>Nuts &amp; bolts</name><quantity>1</quantity><price currency="EUR">3.50</price></item></order>`,
  (id, hide) =>
    `<payment><order>${id}</order><amount currency="EUR">53.30</amount><card><holder>A Customer</holder><number>${hide('4111111111111111')}</number><expires>2030-04</expires><cvv>${hide('737')}</cvv></card><option name="apiKey" value="${hide(`k${id}`)}"/></payment>`,
];

function generate(file, size) {
  const expected = createHash('sha256');
  const sizes = { all: 0, xml: 0, messages: 0 };
  for (let number = 0; sizes.all < size;) {
    const texts = ['', ''];
    for (const last = number + 10_000; number < last; number++) {
      const time = new Date(1.7e12 + 7 * number).toISOString();
      const prefix = `${time} ${pick(['INFO ', 'INFO ', 'DEBUG', 'WARN '])} [http-exec-${below(32)}] c.e.shop.${pick(['OrderService', 'Gateway', 'Pool'])} - `;
      const end = below(4) === 0 ? '\r\n' : '\n';
      if (number % 10 !== 0) {
        const line = prefix + pick(EVENTS)() + end;
        texts[0] += line;
        texts[1] += line;
        continue;
      }
      const message = pick(MESSAGES);
      const forms = [message(number, (secret) => secret), message(number, () => '[*****]')];
      forms.forEach((xml, index) => (texts[index] += `${prefix}Payload: ${xml} (sent)${end}`));
      sizes.xml += forms[0].length;
      sizes.messages++;
    }
    appendFileSync(file, texts[0], 'latin1');
    expected.update(texts[1], 'latin1');
    sizes.all += texts[0].length;
  }
  return { sizes, digest: expected.digest('hex') };
}

const folder = mkdtempSync(join(tmpdir(), 'staxkit-log-'));
try {
  const [log, cleaned] = ['app.log', 'cleaned.log'].map((name) => join(folder, name));
  const { sizes, digest } = generate(log, 1e6 * Number(process.argv[2] ?? 1000));
  const descriptor = openSync(cleaned, 'w');
  const started = performance.now();
  const { status, output } = spawnSync(
    process.execPath,
    ['--import', REPORT, CLI, 'filter', '--within', 'text', '--secrets', log],
    { stdio: ['ignore', descriptor, 'inherit', 'pipe'] },
  );
  const seconds = (performance.now() - started) / 1000;
  closeSync(descriptor);
  if (status !== 0) throw new Error('The command has failed');
  const actual = createHash('sha256');
  for await (const chunk of createReadStream(cleaned)) actual.update(chunk);
  if (actual.digest('hex') !== digest) throw new Error('The output is not the log with its secrets masked');

  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(output[3]);
  const [speed, peak] = [sizes.all / 1e6 / seconds, (maxRSS * 1024) / 1e6];
  printTable(
    ['Log', 'Messages', 'XML', 'MB/s', 'MB per CPU second', 'Peak MB'],
    [
      [
        `${Math.round(sizes.all / 1e6)} MB`,
        sizes.messages,
        `${Math.round((100 * sizes.xml) / sizes.all)}%`,
        ...[speed, sizes.all / (userCPUTime + systemCPUTime), peak].map(Math.round),
      ],
      ['target', '', '', TARGET_SPEED, '', LIMIT_MB],
    ],
  );
  if (speed < TARGET_SPEED || peak >= LIMIT_MB) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true });
}
