import type { PathOptions } from '../paths/parse.js';
import { type Arguments, UsageError } from './command.js';

/** Flags of the commands that take paths. */
export const PATH_FLAGS = {
  namespace: { value: 'PREFIX=URI', repeats: true, help: 'Bind a prefix in the paths' },
  'ignore-case': { help: 'Match names without regard to case' },
};

/** What no flag sets is undefined. */
export function pathOptions(args: Arguments): PathOptions {
  const bindings = args.all('namespace').map((binding) => {
    const equals = binding.indexOf('=');
    if (equals < 0) throw new UsageError('--namespace takes PREFIX=URI');
    return [binding.slice(0, equals), binding.slice(equals + 1)];
  });
  return {
    namespaces: bindings.length === 0 ? undefined : Object.fromEntries(bindings),
    ignoreCase: args.has('ignore-case') || undefined,
  };
}
