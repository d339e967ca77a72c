// A SOAP service whose traffic is logged, masked and validated. It calls itself twice, once with a bad PIN.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import express from 'express';
import soap from 'soap';
import { anonymize, createReader, createWriter, EventType } from 'staxkit';
import { xmlLogger } from 'staxkit/node';
import { xsdValidator } from 'staxkit/xsd';

const wsdlPath = fileURLToPath(new URL('quote.wsdl', import.meta.url));
const wsdl = readFileSync(wsdlPath, 'utf8');

const app = express();
app.use(
  xmlLogger({
    filter: anonymize(['//Pin', '//Token']),
    validator: await xsdValidator(schemaOf(wsdl), { at: '/Envelope/Body/*' }),
    log: (record) => console.log(JSON.stringify(record)),
  }),
);
const service = { Quotes: { QuotePort: { GetQuote: () => ({ Price: 12.5, Token: 'session-secret' }) } } };
await new Promise((ready) => soap.listen(app, '/quotes', service, wsdl, ready));
const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');

const endpoint = `http://127.0.0.1:${server.address().port}/quotes`;
const client = await soap.createClientAsync(wsdlPath, { endpoint });
for (const Pin of ['73510642', 'not-a-number']) await client.GetQuoteAsync({ Symbol: 'ACME', Pin });
server.close();

/** The schema inside a WSDL, with the namespaces that it inherits. */
function schemaOf(text) {
  const reader = createReader(text);
  const writer = createWriter();
  while (reader.next() !== EventType.START_ELEMENT || reader.getLocalName() !== 'schema');
  for (writer.copyEventFromReader(reader); writer.getDepth() > 0; writer.copyEventFromReader(reader))
    reader.next();
  return writer.toString();
}
