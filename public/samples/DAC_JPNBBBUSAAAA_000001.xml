<?xml version="1.0" encoding="UTF-8"?>
<Ack xmlns="urn:roamledger:wri:1">
  <Header>
    <FileName>DAC_JPNBBBUSAAAA_000001</FileName>
    <SendingWRICode>JPNBBB</SendingWRICode>
    <ReceivingWRICode>USAAAA</ReceivingWRICode>
    <FileCreationTimestamp>2026-03-16T06:00:00Z</FileCreationTimestamp>
    <OriginalFileName>DCC_USAAAAJPNBBB_000002</OriginalFileName>
  </Header>
</Ack>
