import { readFileSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { EntityResolver } from '../reader/settings/options.js';

/** The errors that mean that no such file is there. */
const ABSENT = ['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE'];

/**
 * A `resolveEntity` that reads regular files inside `folder`, to which relative ids refer. Whatever is
 * missing, lies outside it (also by way of a link) or is on a network is left unread.
 */
export function fileResolver(folder: string | URL): EntityResolver {
  const named = resolve(folder instanceof URL ? fileURLToPath(folder) : folder);
  const real = realpathSync(named);
  return ({ url }) => {
    const path = localPath(url, named);
    // Checked before the file system is asked, for which a path to a Windows share is a request to the network.
    if (path === undefined || !(isInside(path, named) || isInside(path, real))) return undefined;
    try {
      const target = realpathSync(path);
      return isInside(target, real) && statSync(target).isFile() ? readFileSync(target) : undefined;
    } catch (error) {
      if (ABSENT.includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
      throw error;
    }
  };
}

function localPath(url: string, folder: string): string | undefined {
  if (isAbsolute(url)) return resolve(url);
  try {
    return fileURLToPath(new URL(url, pathToFileURL(folder + sep)));
  } catch {
    // Another scheme, or a host.
    return undefined;
  }
}

function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}
