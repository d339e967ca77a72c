import { PIECE_SIZE } from '../../reader/wall.js';
import { createEventReader } from '../../reader/api/event-reader.js';
import type { XMLEvent } from '../../reader/api/events.js';
import { EventType } from '../../xml/event-type.js';
import type { Command } from '../command.js';
import { forEachInput, printable } from '../inputs.js';
import { printLines } from '../print-lines.js';

export const events: Command = {
  summary: 'Print the events of XML, one a line',
  usage: '[--json] [FILE…]',
  flags: { json: { help: 'Print each event as one line of JSON' } },
  run(args) {
    const format = args.has('json') ? toJsonLine : toLine;
    return forEachInput(args, args.positionals, (input) =>
      printLines(
        input,
        (chunks) => createEventReader(chunks, { ...input.options, textPieceSize: PIECE_SIZE }),
        (event) => printable(format(event)),
      ),
    );
  },
};

function toJsonLine(event: XMLEvent): string {
  return JSON.stringify({ ...event, type: EventType[event.type] });
}

function toLine(event: XMLEvent): string {
  const { line, column } = event.location;
  return [`${line}:${column}`, EventType[event.type], ...details(event)].join(' ');
}

function details(event: XMLEvent): string[] {
  switch (event.type) {
    case EventType.START_ELEMENT:
      return [
        event.name,
        ...(event.namespaces ?? []).map(({ prefix, namespaceURI }) =>
          pair(prefix === '' ? 'xmlns' : `xmlns:${prefix}`, namespaceURI),
        ),
        ...event.attributes.map(({ name, value }) => pair(name, value)),
      ];
    case EventType.END_ELEMENT:
    case EventType.ENTITY_REFERENCE:
      return [event.name];
    case EventType.PROCESSING_INSTRUCTION:
      return [event.target, JSON.stringify(event.data)];
    case EventType.START_DOCUMENT:
      return (['version', 'encoding', 'standalone'] as const).flatMap((field) =>
        event[field] === undefined ? [] : pair(field, event[field]),
      );
    case EventType.END_DOCUMENT:
      return [];
    default:
      return [JSON.stringify(event.text)];
  }
}

function pair(name: string, value: string | boolean): string {
  return `${name}=${JSON.stringify(value)}`;
}
