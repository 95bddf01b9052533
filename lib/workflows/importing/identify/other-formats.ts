import { Refusal } from '@/lib/core/errors/refusal';

// Files that people bring by mistake. Each is refused by its name, with what to ask for instead.

const STATEMENT = 'Ask the bank for camt.053, MT940 or CSV.';
const INVOICE = 'Ask the partner for UBL 2 (Peppol BIS), or enter the invoice by hand.';
const ACCOUNTING =
  'Send the accounting to the RADIUS listener, or bring a FreeRADIUS detail file or a table of sessions.';
const RATES = "Bring the rates as CSV, or as the European Central Bank's XML.";

/** By their first bytes, in hex. */
const BINARY: [start: RegExp, message: string][] = [
  [/^d0cf11e0/, 'This is a workbook in the old XLS format, or one with a password. Save it as XLSX or CSV.'],
  [/^25504446/, 'This is a PDF, whose figures cannot be read with certainty. Bring the XML or CSV file instead.'],
  [/^(89504e47|ffd8ff|47494638)/, 'This is a picture. Bring the file itself instead.'],
  [/^(377abcaf|52617221|425a683.3141|fd377a58|28b52ffd)/, 'Only gzip and zip are unpacked. Unpack this archive first.'],
  [/^.{514}7573746172/, 'Only gzip and zip are unpacked. Unpack this tar archive first.'],
  [/^(d4c3b2a1|a1b2c3d4|0a0d0d0a....0000)/, `This is a packet capture, which is not read. ${ACCOUNTING}`],
];

const TEXT: [sign: RegExp, name: string, instead: string][] = [
  [/^\s*01,[^\n]*\n(?:88,[^\n]*\n)*\s*02,|^\s*01,[^\n]*\/ ?02,/, 'a BAI2 statement', STATEMENT],
  [
    /^(?![^]*:60[FM]:)[^]*\n\s*:(?:34F|90[CD]):|\{2:[IO]942/,
    'an MT942 interim report, whose entries may yet change',
    STATEMENT,
  ],
  [/\{2:[IO](?:101|103|202|900|910|941)/, 'a SWIFT message other than a statement', STATEMENT],
  [/^\s*OFXHEADER:|<\?OFX |^\s*<OFX>/, 'an OFX statement', STATEMENT],
  [/^\s*!(?:Type:|Account\b)/i, 'a QIF statement', STATEMENT],
  [/^00000\d{9}05[ D].{100,}\r?\n1/, 'a CODA statement', STATEMENT],
  [/^11\d{30}[12]\d{17}.*\r?\n22/m, 'a Norma 43 statement', STATEMENT],
  [/^01\d{5}.{113}\r?\n0[47]\d{5}/, 'a CFONB statement', STATEMENT],
  [/^\s*(?:UNA.{6}\s*)?UNB\+/, 'an EDIFACT message', 'Ask for an invoice as UBL 2, and a statement as camt.053.'],
  [/^\s*ISA\*\d\d\*/, 'an X12 message', 'Ask for an invoice as UBL 2, and a statement as camt.053.'],
  [/<(?:\w+:)?CrossIndustry(?:Invoice|Document)\b/, 'a CII invoice (ZUGFeRD, Factur-X or XRechnung)', INVOICE],
  [/<(?:\w+:)?FatturaElettronica\b/, 'a FatturaPA invoice', INVOICE],
  [/<(?:\w+:)?(?:Facturae|Finvoice)\b|<Invoice\b[^>]*ebinterface/, 'an invoice in a national format', INVOICE],
  [
    /<(?:\w+:)?(?:CstmrCdtTrfInitn|CstmrDrctDbtInitn|CstmrPmtStsRpt)\b/,
    'a payment order or its status (pain)',
    STATEMENT,
  ],
  [/^\s*<[^]{0,2000}sdmx\.org\/resources\/sdmxml/, 'SDMX XML', RATES],
  [/\b(?:CISE|CSCOacs)_\w+ \d+/, 'a syslog of Cisco ISE', ACCOUNTING],
  [/^\s*<Event><Timestamp data_type=|^"[^"\n]*","(?:IAS|RAS)",/, 'a log of Microsoft NPS', ACCOUNTING],
  [
    /^(?:<\d{1,3}>|\w{3} [ \d]\d \d\d:\d\d:\d\d \S+ )[^\n]*Acct-(?:Status-Type|Session-Id)/m,
    'a syslog of a RADIUS server',
    ACCOUNTING,
  ],
];

export function refuseOtherBinary(startInHex: string): void {
  const found = BINARY.find(([start]) => start.test(startInHex));
  if (found) throw new Refusal(found[1]);
}

export function refuseOtherText(head: string): void {
  const start = head.slice(0, 20_000);
  const found = TEXT.find(([sign]) => sign.test(start));
  if (found) throw new Refusal(`This is ${found[1]}, which is not read. ${found[2]}`);
}

/** Anything with one of its keys is taken for a set-up file, whose own check then names what is wrong. */
export function refuseOtherJson(json: unknown): void {
  const { format, self, operators, agreements } = Object(json) as Record<string, unknown>;
  if (String(format).startsWith('roamledger') || (self && (operators || agreements)) || Array.isArray(operators))
    return;
  throw new Refusal(
    'This JSON is not a set-up file, and no other JSON is read. Bring rates, accounting or a bank statement as CSV.',
  );
}
