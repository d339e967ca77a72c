// A SOAP request and its answer, which is a price or a fault. The client and the server share the shapes.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { parseXml, stringifyXml, x } from 'staxkit/objects';

const SOAP = 'http://schemas.xmlsoap.org/soap/envelope/';
const QUOTES = 'urn:example:quotes';

const envelope = (body) => x.root('soap:Envelope', x.object({ body: body.named('Body') })).in(SOAP);
const Request = envelope(x.object({ GetQuote: x.object({ symbol: x.string.named('Symbol') }).in(QUOTES) }));
const Answer = envelope(
  x.choice({
    quote: x
      .object({ price: x.decimal.named('Price') })
      .named('GetQuoteResponse')
      .in(QUOTES),
    // The children of a fault are in no namespace.
    fault: x.object({ faultcode: x.qName.in(''), faultstring: x.string.in('') }).named('Fault'),
  }),
);
const HEADERS = { 'content-type': 'text/xml; charset=utf-8' };
const PRICES = new Map([['ACME', '12.50']]);

function answerTo(bytes) {
  const fault = (faultstring) => ({
    fault: { faultcode: { localName: 'Client', namespaceURI: SOAP }, faultstring },
  });
  try {
    const price = PRICES.get(parseXml(bytes, Request, { doctype: 'refuse' }).body.GetQuote.symbol);
    return price === undefined ? fault('No such symbol') : { quote: { price } };
  } catch (error) {
    return fault(error.message);
  }
}

const server = createServer(async (request, response) => {
  const body = answerTo(await buffer(request));
  response.writeHead(body.fault ? 500 : 200, HEADERS).end(stringifyXml({ body }, Answer));
});
await once(server.listen(0, '127.0.0.1'), 'listening');

for (const symbol of ['ACME', 'R&D']) {
  const xml = stringifyXml({ body: { GetQuote: { symbol } } }, Request);
  console.log(xml);
  const response = await fetch(`http://127.0.0.1:${server.address().port}/`, {
    method: 'POST',
    headers: HEADERS,
    body: xml,
  });
  const { quote, fault } = parseXml(await response.arrayBuffer(), Answer).body;
  console.log(
    quote ? `${symbol} costs ${quote.price}` : `${fault.faultcode.localName}: ${fault.faultstring}`,
  );
}
server.close();
