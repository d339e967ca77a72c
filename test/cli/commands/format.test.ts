import { expect, test } from 'vitest';
import { staxkit, success } from '../../support/command.js';

const LF = '<r>\n  <!--a\nb-->\n  <a>1\n2</a>\n</r>\n';
const CRLF = LF.replaceAll('\n', '\r\n');

test.each([
  ['format', CRLF, CRLF],
  ['format', Buffer.from(`\ufeff${CRLF}`, 'utf16le'), CRLF],
  ['format --newline crlf', LF, CRLF],
  ['format --newline lf', CRLF, LF],
  ['format --newline lf', '<a>1\r\r\n2</a>', '<a>1\r\r\n2</a>\n'],
  ['filter --indent 2', CRLF, CRLF.trimEnd()],
  ['format --compact --mode documents', '<a>\n<b/></a>\n<c>\n</c>', '<a><b/></a>\n<c>&#10;</c>\n'],
  [
    'filter --compact --skip b --mode documents',
    '<a><b/></a><?xml version="1.0"?><c/>',
    '<a></a>\n<?xml version="1.0"?><c/>\n',
  ],
  ['format --compact --except //p', '<r> <p><b/> <i/></p></r>', '<r><p><b/> <i/></p></r>\n'],
  ['format --except //P --ignore-case', '<r><p><b/><i/></p></r>', '<r>\n  <p><b/><i/></p>\n</r>\n'],
])('%s (%#)', (line, input, output) => {
  expect(staxkit(line.split(' '), input)).toEqual(success(output));
});

test('line ends are right across chunks', () => {
  const long = `<r>${'xy\r\n'.repeat(20_000)}x${'xy\r\n'.repeat(60_000)}</r>\r\n`;
  expect(staxkit(['format'], long).stdout === long).toBe(true);
  expect(staxkit(['format', '--newline', 'lf'], long).stdout === long.replaceAll('\r', '')).toBe(true);
});
