import { expect, test } from 'vitest';
import { staxkit, success } from '../../support/command.js';

test('each event is one line, whatever its text holds', () => {
  const lines = [
    '1:1 START_DOCUMENT version="1.0"',
    '1:22 START_ELEMENT a xmlns="urn:1" k="1"',
    '1:45 CHARACTERS "x\\n\\u009b"',
    '2:2 PROCESSING_INSTRUCTION pi "d"',
    '2:10 END_ELEMENT a',
    '2:14 END_DOCUMENT',
  ];
  expect(staxkit(['events'], '<?xml version="1.0"?><a xmlns="urn:1" k="1">x\n\x9b<?pi d?></a>')).toEqual(
    success(`${lines.join('\n')}\n`),
  );
});

test('--json prints the event objects, up to a fault', () => {
  const { status, stdout } = staxkit(['events', '--json'], '<a k="1"></b>');
  expect(status).toBe(1);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { type: 'START_DOCUMENT' },
    { type: 'START_ELEMENT', attributes: [{ name: 'k', value: '1' }] },
  ]);
});
