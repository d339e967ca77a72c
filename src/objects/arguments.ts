import { XMLStreamError } from '../xml/errors.js';
import { type Definition, definitionOf, isShape } from './shapes/definition.js';

/** The last two arguments of a call whose shape may be left out. */
export function shapeAndOptions<Options extends object>(
  first: unknown,
  second: unknown,
): [Definition | undefined, Options | undefined] {
  if (isShape(first)) return [definitionOf(first, 'The shape'), second as Options];
  const holdsShapes = typeof first === 'object' && first !== null && Object.values(first).some(isShape);
  if (holdsShapes || (first !== undefined && second !== undefined))
    throw new XMLStreamError('invalid-argument', 'The shape must be made by x, as in x.object({ … })');
  return [undefined, (first ?? second) as Options];
}
