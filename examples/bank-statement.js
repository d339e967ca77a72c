// The entries of an ISO 20022 bank statement (camt.053 or camt.054) as JSON Lines, in flat memory.
// Usage: node examples/bank-statement.js [FILE]
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { selectObjects, x } from 'staxkit/objects';

const Transaction = x.object({ RmtInf: x.object({ Ustrd: x.list(x.string) }).default({ Ustrd: [] }) });
const Entry = x.object({
  // A decimal stays a string, so that no cent is rounded.
  Amt: x.object({ currency: x.attribute().named('Ccy'), amount: x.text(x.decimal) }),
  CdtDbtInd: x.enumOf('CRDT', 'DBIT'),
  booked: x.choice({ Dt: x.string, DtTm: x.string }).named('BookgDt').optional(),
  NtryDtls: x.list(x.object({ TxDtls: x.list(Transaction) })),
});

function onInvalid(error) {
  console.error(`Skipped an entry. ${error.message}`);
  process.exitCode = 1;
}

async function* toLines(source) {
  for await (const { Amt, CdtDbtInd, booked, NtryDtls } of selectObjects(source, '//Ntry', Entry, {
    onInvalid,
  })) {
    const texts = NtryDtls.flatMap(({ TxDtls }) => TxDtls).flatMap(({ RmtInf }) => RmtInf.Ustrd);
    yield `${JSON.stringify({ booked: booked?.Dt ?? booked?.DtTm, credit: CdtDbtInd === 'CRDT', ...Amt, texts })}\n`;
  }
}

await pipeline(
  createReadStream(process.argv[2] ?? new URL('statement.xml', import.meta.url)),
  toLines,
  process.stdout,
);
