// Peak resident memory of `staxkit filter` on a stream of 1 GB, for each filter and for each shape of input.
// node bench/memory.js [MEGABYTES] [a pattern for the rows]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { printTable } from './table.js';

const CLI = fileURLToPath(new URL('../dist/cli.cjs', import.meta.url));
const REPORT = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
const megabytes = Number(process.argv[2] ?? 1000);

const RECORD =
  '<row id="7"><Name>Zoë &amp; co</Name><Password>hunter2</Password><!--note--><Card>4111222233334444</Card></row>\n';
const ENVELOPE =
  '<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Header><Password>1</Password></Header><Body>';

/** The start, what is repeated, and the end. */
const SHAPES = {
  records: ['<r>', () => RECORD, '</r>'],
  sparse: ['<r>', () => `<row><Data>${'x'.repeat(100_000)}</Data></row>`, '</r>'],
  'one text': ['<r><Data>', () => 'Zm9v é &amp; ', '</Data></r>'],
  'one CDATA': ['<r><Data><![CDATA[', () => 'Zm9v é ] ', ']]></Data></r>'],
  'inner XML': [
    '<r><Data>&lt;in>',
    () => RECORD.replaceAll('&', '&amp;').replaceAll('<', '&lt;'),
    '&lt;/in></Data></r>',
  ],
  envelope: [ENVELOPE, () => RECORD, '</Body></Envelope>'],
  'new names': [
    '<r>',
    (n) => `<p${n}:e${n} xmlns:p${n}="urn:${n}">some text, of no interest to any rule</p${n}:e${n}>`,
    '</r>',
    true,
  ],
};

const LOG = `--anonymize Password --max-text 127 --mask-pattern \\d{13,19} --strip-comments --max-document ${2 * megabytes}000000`;

const RUNS = [
  ['records', `${LOG} --compact`],
  ['records', `${LOG} --indent 2`],
  ['sparse', '--skip Data --indent 2'],
  ['records', '--anonymize Password --prune Card --max-text 5'],
  ['records', "--anonymize //row[Name='x']/Card --skip //row[@id='8']"],
  ['records', "--skip //row[Card='4111222233334444']"],
  ['records', "--skip //row[Card='0']"],
  ['records', '--max-attribute 0 --max-comment 1 --strip-comments --strip-declaration'],
  ['records', '--mask-pattern \\d{16}'],
  ['records', '--indent 2 --indent-inner-xml'],
  ['records', '--compact'],
  ['records', `--max-document ${megabytes}000000`],
  ['one text', '--max-text 100'],
  ['one text', '--anonymize Data'],
  ['one text', '--prune Data'],
  ['one text', '--skip Data'],
  ['one text', '--anonymize Password'],
  ['one text', '--mask-pattern \\d{16}'],
  ['one text', '--indent 2'],
  ['one CDATA', '--max-cdata 100'],
  ['inner XML', '--anonymize Password'],
  ['envelope', '--soap-header --anonymize Password'],
  ['new names', '--anonymize Password'],
];

function* stream([start, unit, end, varies]) {
  let count = 0;
  const block = () =>
    Buffer.from(
      Array.from({ length: varies ? 1000 : Math.ceil(1e6 / unit().length) }, () => unit(count++)).join(''),
    );
  const same = varies ? undefined : block();
  yield start;
  for (let size = 0, next; size < megabytes * 1e6; size += next.length) yield (next = same ?? block());
  yield end;
}

const rows = [];
for (const [shape, flags] of RUNS.filter((run) => new RegExp(process.argv[3] ?? '').test(run.join(' ')))) {
  const began = performance.now();
  const child = spawn(process.execPath, ['--import', REPORT, CLI, 'filter', ...flags.split(' ')], {
    stdio: ['pipe', 'ignore', 'pipe'],
  });
  // A cap on the size closes the pipe early.
  const feeding = pipeline(stream(SHAPES[shape]), child.stdin).catch(() => {});
  const [report, [code]] = await Promise.all([text(child.stderr), once(child, 'exit'), feeding]);
  if (code !== 0) throw new Error(`${flags} failed: ${report}`);
  rows.push([
    `${shape}: \`${flags}\``,
    Math.round((report * 1024) / 1e6),
    ((performance.now() - began) / 1000).toFixed(1),
  ]);
}
printTable([`${megabytes} MB of`, 'peak MB', 'seconds'], rows);
