<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02">
  <BkToCstmrStmt>
    <GrpHdr><MsgId>SAMPLE</MsgId><CreDtTm>2026-05-01T04:00:00Z</CreDtTm></GrpHdr>
    <Stmt>
      <Id>2026-04</Id>
      <CreDtTm>2026-05-01T04:00:00Z</CreDtTm>
      <Acct><Id><Othr><Id>000111222333</Id></Othr></Id><Ccy>USD</Ccy></Acct>
      <Bal>
        <Tp><CdOrPrtry><Cd>OPBD</Cd></CdOrPrtry></Tp>
        <Amt Ccy="USD">1000.00</Amt>
        <CdtDbtInd>CRDT</CdtDbtInd>
        <Dt><Dt>2026-04-01</Dt></Dt>
      </Bal>
      <Bal>
        <Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp>
        <Amt Ccy="USD">2238.25</Amt>
        <CdtDbtInd>CRDT</CdtDbtInd>
        <Dt><Dt>2026-04-30</Dt></Dt>
      </Bal>
      <Ntry>
        <Amt Ccy="USD">12.50</Amt>
        <CdtDbtInd>DBIT</CdtDbtInd>
        <Sts>BOOK</Sts>
        <BookgDt><Dt>2026-04-02</Dt></BookgDt>
        <AcctSvcrRef>B-1001</AcctSvcrRef>
        <BkTxCd/>
        <NtryDtls>
          <TxDtls>
            <RltdPties><Cdtr><Nm>Sample Bank</Nm></Cdtr></RltdPties>
            <RmtInf><Ustrd>Account fee</Ustrd></RmtInf>
          </TxDtls>
        </NtryDtls>
      </Ntry>
      <Ntry>
        <Amt Ccy="USD">1250.75</Amt>
        <CdtDbtInd>CRDT</CdtDbtInd>
        <Sts>BOOK</Sts>
        <BookgDt><Dt>2026-04-20</Dt></BookgDt>
        <AcctSvcrRef>B-1002</AcctSvcrRef>
        <BkTxCd/>
        <NtryDtls>
          <TxDtls>
            <RltdPties><Dbtr><Nm>Gamma Funk Süd</Nm></Dbtr></RltdPties>
            <RmtInf><Ustrd>INV-2026-00001</Ustrd></RmtInf>
          </TxDtls>
        </NtryDtls>
      </Ntry>
    </Stmt>
  </BkToCstmrStmt>
</Document>
