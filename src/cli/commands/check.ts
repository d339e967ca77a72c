import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PIECE_SIZE } from '../../filters/pipeline.js';
import { fileResolver } from '../../node/file-resolver.js';
import { createReader } from '../../reader/create-reader.js';
import type { ReaderOptions } from '../../reader/options.js';
import type { Validator } from '../../reader/validator.js';
import { dtdValidator } from '../../validation/dtd-validator.js';
import { XMLStreamError } from '../../xml/errors.js';
import { type Arguments, type Command, UsageError } from '../command.js';
import { forEachInput, printable } from '../inputs.js';

export const check: Command = {
  summary: 'Check that XML is well-formed, or valid. It prints only what is wrong',
  usage: '[--valid] [--dtd FILE] [FILE…]',
  flags: {
    valid: { help: "Validate against the document's DTD" },
    dtd: { value: 'FILE', help: 'Validate against this DTD' },
    entities: {
      value: 'DIR',
      help: "Load external entities from this folder; for --valid it is the document's",
    },
  },
  run(args) {
    const validators = dtdValidators(args);
    return forEachInput(args, args.positionals, ({ path, chunks, options, report }) => {
      const loads = args.has('valid') || args.has('entities');
      const reader = createReader(chunks, {
        ...options,
        ...(loads ? entityOptions(args, path) : {}),
        textPieceSize: PIECE_SIZE,
      });
      for (const { start } of validators) reader.validateAgainst({ start, onInvalid: report });
      while (reader.hasNext()) reader.next();
    });
  },
};

function dtdValidators(args: Arguments): Validator[] {
  const path = args.one('dtd');
  if (path === undefined) return args.has('valid') ? [dtdValidator()] : [];
  try {
    return [dtdValidator({ dtd: readFileSync(path), ...entityOptions(args, path) })];
  } catch (error) {
    if (!(error instanceof XMLStreamError)) throw error;
    throw new UsageError(printable(`${path}:${error.line}:${error.column}: ${error.reason}`));
  }
}

function entityOptions(
  args: Arguments,
  path: string | undefined,
): Pick<ReaderOptions, 'resolveEntity' | 'baseURI'> {
  return {
    resolveEntity: fileResolver(args.one('entities') ?? dirname(path ?? '.')),
    baseURI: path === undefined ? undefined : pathToFileURL(path),
  };
}
