import { invalidOption } from '../xml/options.js';
import { bounds } from '../xml/sizes.js';

/**
 * What stands in for a value, or a function that makes that from the value. It is escaped as needed. `name` is the
 * local name of the attribute, or of the element that the value stands in; for a match of a pattern it is empty.
 */
export type Mask = string | ((value: string, name: string) => string);

/** A rule or a pattern, as far as its mask goes. */
interface Masker {
  readonly mask: Mask;
  /** Whether patterns are applied to a value before the mask's function gets it. */
  readonly guards?: readonly object[];
}

export const DEFAULT_MASK = '[*****]';

export function checkMask(mask: Mask = DEFAULT_MASK): Mask {
  if (typeof mask !== 'string' && typeof mask !== 'function')
    throw invalidOption('mask', 'a string or a function');
  return mask;
}

export function applyMask(mask: Mask, value: () => string, name: string = ''): string {
  if (typeof mask === 'string') return mask;
  const text = value();
  const masked = text.length > bounds.maskedValue ? DEFAULT_MASK : mask(text, name);
  if (typeof masked !== 'string') throw invalidOption('What a mask function returns', 'a string');
  return masked;
}

/** Where several apply, a function must not show what another rule hides. */
export function chooseMask<T extends Masker>(
  maskings: readonly T[],
): T | { readonly mask: Mask } | undefined {
  const first = maskings.at(0);
  const isSame = ({ mask, guards }: Masker): boolean => mask === first!.mask && guards === undefined;
  if (maskings.length < 2 || maskings.every(isSame)) return first;
  return maskings.find(({ mask }) => typeof mask === 'string') ?? { mask: DEFAULT_MASK };
}
