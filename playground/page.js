// Whatever the user gives reaches the page through text nodes only.
import { createReader, EventType, filterForLog, hasSimd, logFilter, XMLStreamError } from './dist/index.js';
import { takesValue, tryPath } from './paths.js';

const MOST_EVENTS = 500;
const MARKERS = /(\[\*{5}\]|\.\.\.\[TRUNCATED BY \d+\]|<!-- \[[A-Z][^\]]*\] -->)/;
const RULES = { anonymize: ['//Password', '//Card/@number'], prune: '//Attachment', maxTextLength: 40 };

const $ = (id) => document.getElementById(id);
let fault;

function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

function say(id, text) {
  $(id).textContent = text || '';
  $(id).hidden = !text;
}

function detail(reader) {
  const quoted = (text) => JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
  if (reader.isStartElement()) {
    const attributes = Array.from(
      { length: reader.getAttributeCount() },
      (_, i) => ` ${reader.getAttributePrefixedName(i)}=${quoted(reader.getAttributeValue(i))}`,
    );
    return reader.getPrefixedName() + attributes.join('');
  }
  if (reader.isEndElement()) return reader.getPrefixedName();
  if (reader.getEventType() === EventType.PROCESSING_INSTRUCTION)
    return `${reader.getPITarget()} ${quoted(reader.getPIData())}`;
  return reader.hasText() ? quoted(reader.getText()) : '';
}

function showEvents(xml, options) {
  const reader = createReader(xml, options);
  const rows = [];
  let count = 0;
  fault = undefined;
  try {
    for (const type of reader) {
      if (++count > MOST_EVENTS) continue;
      const { line, column } = reader.getLocation();
      rows.push(
        element(
          'tr',
          ...[`${line}:${column}`, EventType[type], detail(reader)].map((text) => element('td', text)),
        ),
      );
    }
  } catch (error) {
    if (!(error instanceof XMLStreamError)) throw error;
    fault = error;
  }
  $('events').replaceChildren(...rows);
  say('count', count > MOST_EVENTS ? `the first ${MOST_EVENTS} of ${count}` : String(count));
  say('xml-error', fault && `Line ${fault.line}, column ${fault.column}: ${fault.reason} (${fault.code})`);
}

function showFiltered(xml, options) {
  let result = { text: '', status: 'no rules', warnings: [] };
  try {
    result = filterForLog(xml, logFilter(JSON.parse($('rules').value)), options);
    say('rules-error');
  } catch (error) {
    say('rules-error', error.message);
  }
  $('output').replaceChildren();
  result.text
    .split(MARKERS)
    .forEach((part, i) => $('output').append(i % 2 === 0 ? part : element('mark', part)));
  say('status', result.status);
  $('status').classList.toggle('bad', result.status !== 'complete' && result.status !== 'truncated');
  say(
    'warnings',
    result.warnings.map(({ line, column, message }) => `${line}:${column} ${message}`).join('\n'),
  );
}

function showPath(xml, options) {
  const action = $('action').value;
  let result = { text: '' };
  $('value').hidden = !takesValue(action);
  try {
    result = tryPath(action, xml, $('path').value, $('value').value, options);
    say('path-error');
  } catch (error) {
    say('path-error', error.message);
  }
  $('edited').textContent = result.text;
  say('matches', result.matches === 1 ? '1 match' : result.matches >= 0 && `${result.matches} matches`);
}

function update() {
  const options = { lenient: $('lenient').checked };
  showEvents($('xml').value, options);
  showFiltered($('xml').value, options);
  showPath($('xml').value, options);
}

function goToFault() {
  const lines = $('xml').value.split('\n', fault.line);
  const before = [...lines.slice(0, -1), [...lines.at(-1)].slice(0, fault.column - 1).join('')].join('\n');
  $('xml').focus();
  $('xml').setSelectionRange(before.length, before.length + 1);
}

$('xml').value = await (await fetch('order.xml')).text();
$('rules').value = JSON.stringify(RULES, null, 2);
$('xml-error').addEventListener('click', goToFault);
document.addEventListener('input', update);
update();
say('engine', hasSimd() ? 'SIMD kernel' : 'JavaScript scanner');
