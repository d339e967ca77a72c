// The entry point `staxkit/html-entities`. It stands alone so that only its users load the table of names.
import { decodeHTMLStrict } from 'entities/decode';

/**
 * The text of a named character reference of HTML, or undefined if HTML has none of exactly this name.
 *
 * ```ts
 * htmlEntities('eacute'); // é
 * ```
 */
export function htmlEntities(name: string): string | undefined {
  // Anything else could hold a numeric reference, or a second one.
  if (!/^[a-z][a-z\d]*$/i.test(name)) return undefined;
  const reference = `&${name};`;
  const text = decodeHTMLStrict(reference);
  return text === reference ? undefined : text;
}
