// Runs a SOAP message through a log pipeline, and shows it before and after. The message is parsed once.
import { readFileSync } from 'node:fs';
import { filterForLog, logFilter } from 'staxkit';

const message = readFileSync(new URL('order.xml', import.meta.url));
const options = {
  anonymize: ['//Password', '//Card/@expires'],
  prune: ['//Attachment'],
  maskPattern: '\\d{13,19}',
  maxTextLength: 40,
  stripComments: true,
  compact: true,
  maxDocumentLength: 4096,
};
const { text, status } = filterForLog(message, logFilter(options));

console.log(`Before:\n\n${message}`);
console.log(`Options:\n\n${JSON.stringify(options)}\n`);
console.log(`After (${status}):\n\n${text}`);
