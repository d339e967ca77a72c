// Filters a SOAP message for a log, and shows it before and after.
import { readFileSync } from 'node:fs';
import { anonymize, compose, filterXml, maxTextLength, prune } from 'staxkit';

const message = readFileSync(new URL('order.xml', import.meta.url));
const filter = compose(anonymize(['//Password', '//Card/@number']), prune('//Attachment'), maxTextLength(40));

console.log(`Before:\n\n${message}`);
console.log(`After:\n\n${filterXml(message, filter)}`);
