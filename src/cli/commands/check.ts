import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PIECE_SIZE } from '../../reader/wall.js';
import { fileResolver } from '../../node/file-resolver.js';
import { readFile } from '../../node/files.js';
import { loadSchema } from '../../node/load-schema.js';
import { createReader } from '../../reader/api/create-reader.js';
import type { ReaderOptions } from '../../reader/settings/options.js';
import type { Validator } from '../../reader/api/xml-stream-reader.js';
import { dtdValidator } from '../../validation/dtd-validator.js';
import { XMLStreamError } from '../../xml/errors.js';
import { type Arguments, type Command, UsageError } from '../command.js';
import { forEachInput, printable } from '../inputs.js';
import { PATH_FLAGS, pathOptions } from '../path-flags.js';

export const check: Command = {
  summary: 'Check that XML is well-formed, or valid. It prints only what is wrong',
  usage: '[--valid] [--dtd FILE] [--schema FILE [--at PATH]] [FILE…]',
  flags: {
    valid: { help: "Validate against the document's DTD" },
    dtd: { value: 'FILE', help: 'Validate against this DTD' },
    schema: { value: 'FILE', repeats: true, help: 'Validate against this XML Schema, or those in this WSDL' },
    at: {
      value: 'PATH',
      repeats: true,
      help: 'Validate each element that matches, alone, against the schema',
    },
    ...PATH_FLAGS,
  },
  async run(args) {
    const validators = [...dtdValidators(args), ...(await schemaValidators(args))];
    return forEachInput(
      args,
      args.positionals,
      ({ path, chunks, options, report }) => {
        const reader = createReader(chunks, {
          ...options,
          ...(args.has('valid') ? entityOptions(args, path) : {}),
          textPieceSize: PIECE_SIZE,
        });
        for (const { start } of validators) reader.validateAgainst({ start, onInvalid: report });
        while (reader.hasNext()) reader.next();
      },
      { harmless: true },
    );
  },
};

function dtdValidators(args: Arguments): Validator[] {
  const path = args.one('dtd');
  if (path === undefined) return args.has('valid') ? [dtdValidator()] : [];
  try {
    return [dtdValidator({ dtd: readFile(path), ...entityOptions(args, path) })];
  } catch (error) {
    if (!(error instanceof XMLStreamError)) throw error;
    throw new UsageError(printable(`${path}:${error.line}:${error.column}: ${error.reason}`));
  }
}

async function schemaValidators(args: Arguments): Promise<Validator[]> {
  const at = args.has('at') ? args.all('at') : undefined;
  if (at === undefined && Object.keys(PATH_FLAGS).some((flag) => args.has(flag)))
    throw new UsageError('--namespace and --ignore-case need --at');
  if (!args.has('schema')) {
    if (at !== undefined) throw new UsageError('--at needs --schema');
    return [];
  }
  try {
    return [await loadSchema(args.all('schema'), { at, ...pathOptions(args), folder: args.one('entities') })];
  } catch (error) {
    if (!(error instanceof XMLStreamError) || !error.code.includes('schema')) throw error;
    throw new UsageError(printable(error.message.replace('the option folder', '--entities DIR')));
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
