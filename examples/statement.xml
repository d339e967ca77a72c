<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02">
  <BkToCstmrStmt>
    <GrpHdr><MsgId>1</MsgId><CreDtTm>2024-05-07T06:00:00</CreDtTm></GrpHdr>
    <Stmt>
      <Id>2024-05-06</Id>
      <CreDtTm>2024-05-07T06:00:00</CreDtTm>
      <Acct><Id><Othr><Id>0001</Id></Othr></Id></Acct>
      <Bal>
        <Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp>
        <Amt Ccy="EUR">1245.20</Amt>
        <CdtDbtInd>CRDT</CdtDbtInd>
        <Dt><Dt>2024-05-06</Dt></Dt>
      </Bal>
      <Ntry>
        <Amt Ccy="EUR">1250.10</Amt>
        <CdtDbtInd>CRDT</CdtDbtInd>
        <Sts>BOOK</Sts>
        <BookgDt><Dt>2024-05-06</Dt></BookgDt>
        <BkTxCd/>
        <NtryDtls><TxDtls><RmtInf><Ustrd>Invoice 0042</Ustrd></RmtInf></TxDtls></NtryDtls>
      </Ntry>
      <Ntry>
        <Amt Ccy="EUR">4.90</Amt>
        <CdtDbtInd>DBIT</CdtDbtInd>
        <Sts>BOOK</Sts>
        <BookgDt><DtTm>2024-05-06T23:00:00</DtTm></BookgDt>
        <BkTxCd/>
      </Ntry>
    </Stmt>
  </BkToCstmrStmt>
</Document>
