import type { ErrorCode } from '../xml/errors.js';

/** saxes tells its errors apart by their text alone. The first pattern that fits gives the code. */
const CODES: [RegExp, ErrorCode][] = [
  [/^unclosed tag|^unexpected end/, 'unexpected-end'],
  [/must contain a root/, 'missing-root'],
  [/only one root/, 'multiple-roots'],
  [/outside of root/, 'text-outside-root'],
  [/^duplicate attribute/, 'duplicate-attribute'],
  [/^unbound namespace prefix/, 'undeclared-prefix'],
  [/^malformed name/, 'invalid-qname'],
  [
    /must be bound|may not (assign|have "xmlns"|be set)|undefine prefix|must not be|xmlns/,
    'invalid-namespace',
  ],
  [/^undefined entity/, 'undeclared-entity'],
  [/entity/, 'malformed-reference'],
  [/^unexpected close tag|^unmatched closing tag/, 'mismatched-end-tag'],
  [/"\]\]>"/, 'cdata-end-in-text'],
  [/comment/, 'malformed-comment'],
  [/doctype/, 'misplaced-doctype'],
  [/XML declaration must/, 'misplaced-declaration'],
  [
    /XML declaration|version|encoding|standalone|expected|value must be quoted|value required/,
    'malformed-declaration',
  ],
  [/processing instruction/, 'malformed-pi'],
  [/attribute/, 'malformed-attribute'],
  [/tag/, 'malformed-tag'],
  [/disallowed character/, 'invalid-character'],
];

export function codeOf({ message }: Error): ErrorCode {
  // What follows a second colon is a name from the input.
  const text = message.replace(/^\d+:\d+: /, '').replace(/: .*/s, '');
  return CODES.find(([pattern]) => pattern.test(text))?.[1] ?? 'malformed-markup';
}
