<?xml version="1.0" encoding="UTF-8"?>
<gesmes:Envelope xmlns:gesmes="http://www.gesmes.org/xml/2002-08-01" xmlns="http://www.ecb.int/vocabulary/2002-08-01/eurofxref">
  <gesmes:subject>Invented rates</gesmes:subject>
  <Cube>
    <Cube time="2026-02-23">
      <Cube currency="USD" rate="1.1512"/>
      <Cube currency="JPY" rate="175.25"/>
    </Cube>
  </Cube>
</gesmes:Envelope>
