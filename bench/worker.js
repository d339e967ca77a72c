// Times one side on the documents, in a process of its own, for as long and as often as its parent asks.
import { loadDocument } from './documents.js';
import { read, secretName } from './saxes-side.js';
import { SIDES } from './sides.js';
import { Strings } from './strings.js';

const { side, sources } = JSON.parse(process.argv[2]);

const { prepare, warm } = await SIDES[side].load();
const sink = new Strings(false);
const documents = sources.map(loadDocument);
const runs = documents.map((bytes) => unlessRefused(prepare(bytes, secretName(bytes))));

/** Undefined if a peer cannot read the document, which then has the speed 0. */
function unlessRefused(run) {
  try {
    if (SIDES[side].peer) run(sink);
    return run;
  } catch {
    return undefined;
  }
}

/** Calls a second, over about this long. */
function rate(run, duration) {
  const start = performance.now();
  let calls = 0;
  for (let batch = 1; performance.now() - start < duration; batch = Math.ceil(calls / 8)) {
    // Reading a character makes V8 join a string that is in parts, as any use of it would.
    for (let i = 0; i < batch; i++) sink.length += run(sink)?.[0] === '<' ? 1 : 0;
    calls += batch;
  }
  return (1000 * calls) / (performance.now() - start);
}

/** The mark outranks a declaration that names another encoding. */
const asUtf8 = (text) => Buffer.from(`\ufeff${text}`);

/** Of the strings that it read, or that its output holds. */
function digest(run) {
  const strings = new Strings(true, !SIDES[side].oneLine);
  const output = run(strings);
  if (output !== undefined) read(typeof output === 'string' ? asUtf8(output) : Buffer.from(output), strings);
  return strings.digest();
}

warm?.(loadDocument({ name: 'soap-small' }), sink);
process.on('message', ({ index, duration }) => {
  if (runs[index] === undefined) process.send(0);
  else if (duration === undefined) process.send(digest(runs[index]));
  else process.send((rate(runs[index], duration) * documents[index].length) / 1e6);
});
process.send('ready');
