import { dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { PATH_OPTION_KEYS } from '../paths/parse.js';
import type { SchemaResolver } from '../validation/xsd/loading/load.js';
import type { XsdValidator, XsdValidatorOptions } from '../validation/xsd/xsd-validator.js';
import { XMLStreamError } from '../xml/errors.js';
import { checkKeys, invalidOption } from '../xml/options.js';
import { fileResolver } from './file-resolver.js';
import { readFile } from './files.js';

/** Options of `loadSchema`. */
export interface LoadSchemaOptions extends Omit<XsdValidatorOptions, 'resolve' | 'baseURI'> {
  /** The folder that included and imported schemas may be read from. Default: that of the first file. */
  folder?: string | URL;
}

const KEYS = ['folder', 'at', 'onInvalid', 'maxLength', 'maxKeyMemory', ...PATH_OPTION_KEYS];

/**
 * The validator for a schema or WSDL file, or for several. An import of a URL is looked for by its file name in the
 * folder. The network is never used.
 *
 * ```ts
 * const validator = await loadSchema('ubl/maindoc/UBL-Invoice-2.1.xsd', { folder: 'ubl' });
 * ```
 */
export async function loadSchema(
  path: string | URL | readonly (string | URL)[],
  options: LoadSchemaOptions = {},
): Promise<XsdValidator> {
  const given = [path].flat();
  if (given.length === 0 || !given.every(isPath))
    throw new XMLStreamError('invalid-argument', 'loadSchema() takes the path of a file, or a list of them');
  checkKeys(options, KEYS, 'option');
  const files = given.map(toPath);
  const { folder = dirname(files[0]), ...rest } = options;
  if (!isPath(folder)) throw invalidOption('folder', 'a path');
  const sources = files.map((file) => ({ content: readFile(file), url: pathToFileURL(file).href }));
  // A program that loads no schema does not load the engine.
  const { compileValidator } = await import('../validation/xsd/xsd-validator.js');
  const outside = new Set<string>();
  try {
    return await compileValidator(sources, {
      ...rest,
      resolve: folderResolver(resolve(toPath(folder)), outside),
    });
  } catch (error) {
    if (
      !(error instanceof XMLStreamError) ||
      ![...outside].some((url) => error.reason.includes(`"${url}" was not found`))
    )
      throw error;
    const advice = `, since it lies outside ${JSON.stringify(resolve(toPath(folder)))}; the option folder names a wider one`;
    throw new XMLStreamError(error.code, error.reason + advice, error);
  }
}

/** It adds the files that it may not read to `outside`. */
function folderResolver(folder: string, outside: Set<string>): SchemaResolver {
  const read = fileResolver(folder);
  return (request) => {
    if (!URL.canParse(request.url)) return undefined;
    const url = new URL(request.url);
    if (url.protocol !== 'file:' || url.host !== '')
      return read({ ...request, url: `./${url.pathname.split('/').at(-1)}` });
    const content = read(request);
    if (content === undefined && !url.href.startsWith(pathToFileURL(join(folder, sep)).href))
      outside.add(request.url);
    return content;
  };
}

function isPath(value: unknown): boolean {
  return typeof value === 'string' || value instanceof URL;
}

function toPath(path: string | URL): string {
  return path instanceof URL ? fileURLToPath(path) : path;
}
