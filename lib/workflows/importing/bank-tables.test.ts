import { expect, test } from 'vitest';
import { inspect } from './testing/files';

// Invented statements in the layouts that banks export. Each has 1200.00 coming in and 45.50 going out.

const read = async (lines, options = {}) => {
  const { entries } = await inspect(lines.join('\r\n'), { currency: 'EUR', ...options });
  return entries
    .map(({ date, amount, reference }) => [date, Number(amount).toFixed(2), /INV-2026-00007/.test(reference)])
    .sort();
};
const BOTH = [
  ['2026-05-18', '1200.00', true],
  ['2026-05-19', '-45.50', false],
];

// prettier-ignore
const LAYOUTS = {
  'a mark after the amount, with no heading': [
    'Buchungstag;Valuta;Empfänger/Zahlungspflichtiger;Vorgang/Verwendungszweck;Währung;Umsatz; ',
    '18.05.2026;18.05.2026;Gamma;Gutschrift INV-2026-00007;EUR;1.200,00;H',
    '19.05.2026;19.05.2026;Bank;Entgelt;EUR;45,50;S'],
  'a mark under any heading': [
    'Date,Text,Amount,Flag', '2026-05-18,INV-2026-00007,1200.00,CR', '2026-05-19,Rent,45.50,DR'],
  'plus and minus in a column': [
    'Datum;Omschrijving;Bedrag;Teken', '18-05-2026;INV-2026-00007;1200,00;+', '19-05-2026;Huur;45,50;-'],
  'a type that says debit': [
    'Transaction Date,Description,Amount,Transaction Type', '05/18/2026,INV-2026-00007,1200.00,credit', '05/19/2026,Rent,45.50,debit'],
  'numbered text columns': [
    'Datum,Bedrag,Naam tegenpartij,Omschrijving-1,Omschrijving-2,Omschrijving-3',
    '2026-05-18,"+1200,00",Gamma,Roaming,INV-2026-00007,', '2026-05-19,"-45,50",Bank,Kosten,,'],
  'French columns for each side': [
    "Date d'opération;Date de valeur;Libellé de l'opération;Débit euros;Crédit euros",
    '18/05/2026;18/05/2026;VIR INV-2026-00007;;1 200,00', '19/05/2026;19/05/2026;FRAIS;45,50;'],
  'Spanish headings': [
    'Fecha;Fecha valor;Concepto;Importe;Saldo', '18/05/2026;18/05/2026;INV-2026-00007;1.200,00;1.300,00', '19/05/2026;19/05/2026;Comisión;-45,50;1.254,50'],
  'Italian headings': [
    'Data contabile;Data valuta;Causale;Descrizione operazione;Entrate;Uscite',
    '18/05/2026;18/05/2026;Bonifico;INV-2026-00007;1.200,00;', '19/05/2026;19/05/2026;Spese;Canone;;-45,50'],
  'Polish headings': [
    'Data operacji;Opis operacji;Tytuł;Kwota', '2026-05-18;PRZELEW;INV-2026-00007;1 200,00', '2026-05-19;OPŁATA;Konto;-45,50'],
  'Swedish headings': [
    'Bokföringsdag;Referens;Beskrivning;Belopp', '2026-05-18;INV-2026-00007;Insättning;1200,00', '2026-05-19;Bank;Avgift;-45,50'],
  'Finnish headings': [
    'Kirjauspäivä;Määrä EUROA;Saaja/Maksaja;Viite;Viesti', '18.05.2026;+1200,00;Gamma;;INV-2026-00007', '19.05.2026;-45,50;Pankki;;Maksu'],
  'Portuguese headings': [
    'Data mov.;Data valor;Descrição;Débito;Crédito', '18-05-2026;18-05-2026;TRF INV-2026-00007;;1.200,00', '19-05-2026;19-05-2026;COMISSAO;45,50;'],
  'a declined and a pending row': [
    'Completed Date,Description,Amount,State', '2026-05-18,INV-2026-00007,1200.00,COMPLETED', '2026-05-19,Rent,-45.50,COMPLETED',
    '2026-05-19,Card,-99.00,DECLINED', '2026-05-20,Card,-12.00,PENDING'],
  'gross, fee and net': [
    'Date,Description,Currency,Gross,Fee,Net', '2026-05-18,INV-2026-00007,EUR,1200.00,0.00,1200.00', '2026-05-19,Rent,EUR,-45.50,0.00,-45.50'],
  'unsigned amounts beside a balance': [
    'Date,Details,Money in,Money out,Balance', '18 May 2026,INV-2026-00007,"1,200.00",,"1,300.00"', '19 May 2026,Rent,,45.50,"1,254.50"'],
  'text that runs on in the next row': [
    'Date,Description,Amount', '2026-05-18,Transfer,1200.00', ',INV-2026-00007,', '2026-05-19,Rent,-45.50'],
};

test.for(Object.entries(LAYOUTS))('%s', async ([, lines]) => {
  expect(await read(lines)).toEqual(BOTH);
});

test.for([
  ['Kind', 'X', 'Y'],
  ['Sgn', '1', '-1'],
  ['Flag', '0', '1'],
])(
  'a column %s of %s and %s that may hold the sign is asked about, and the answer adds to the rest',
  async ([heading, one, other]) => {
    const lines = [
      `Date,Text,Amount,${heading}`,
      `2026-05-18,INV-2026-00007,1200.00,${one}`,
      `2026-05-19,Rent,45.50,${other}`,
    ];
    const outcome = await read(lines).catch((error) => error.message);
    if (typeof outcome !== 'string') return expect(outcome).toEqual(BOTH);
    expect(outcome).toContain(`"${heading}"`);
    const mapping = { kind: 'statement', columns: {}, ignored: [heading] };
    expect(await read(lines, { mapping })).toEqual([BOTH[0], ['2026-05-19', '45.50', false]]);
  },
);

test('a balance shows whether a fee was taken besides the amount', async () => {
  const table = (last) => [
    'Date,Text,Amount,Fee,Balance',
    '2026-05-18,INV-2026-00007,1200.00,0,1200.00',
    `2026-05-19,Rent,-45.50,2.00,${last}`,
  ];
  expect(await read(table('1154.50'))).toEqual(BOTH);
  expect(await read(table('1152.50'))).toEqual([BOTH[0], ['2026-05-19', '-2.00', false], BOTH[1]]);
});

test('amounts without a sign are not taken against a balance that falls', async () => {
  const lines = [
    'Date,Text,Amount,Balance',
    '2026-05-17,Opening,100.00,100.00',
    '2026-05-18,INV-2026-00007,1200.00,1300.00',
    '2026-05-19,Rent,45.50,1254.50',
  ];
  const outcome = await read(lines).catch((error) => error.message);
  expect(JSON.stringify(outcome)).toMatch(/-45.50|balance/i);
});

test.for([
  ['date,base,quote,rate,unit', '2026-05-18,JPY,CHF,0.5612,100'],
  ['date,base,quote,rate', '2026-05-18,100 JPY,CHF,0.5612'],
  ['Date;Amount;Code;Rate', '2026-05-18;100;JPY;0,5612'],
  ['TIME_PERIOD,BASE_CUR,QUOTE_CUR,UNIT_MULT,OBS_VALUE', '2026-05-18,JPY,CHF,2,0.5612'],
  ['date,base,quote,rate,x', '2026-05-18,JPY,CHF,0.5612,100'],
])('a rate for a hundred yen under %s is never taken for one', async (lines) => {
  const outcome = await inspect(lines.join('\n'), { currency: 'CHF' }).catch((error) => error);
  if (outcome instanceof Error) expect(outcome.name).toBe('Question');
  else expect(outcome.rates).toEqual([{ date: '2026-05-18', base: 'JPY', quote: 'CHF', rate: '0.005612' }]);
});

test.for([
  [':20:1\n:25:123\n:28C:1\n:34F:EUR0,\n:13D:2605181200+0200\n:61:2605180518C1200,00NTRFNONREF\n-', /MT942/],
  [
    '<rsm:CrossIndustryInvoice xmlns:rsm="urn:un:unece:uncefact:data:standard:CrossIndustryInvoice:100"/>',
    /CII|Cross Industry/,
  ],
  ['OFXHEADER:100\nDATA:OFXSGML\n\n<OFX></OFX>', /OFX/],
])('a format that we do not read is refused by its name', async ([text, name]) => {
  await expect(inspect(text)).rejects.toThrow(name);
});

test('where only credits are marked, a person is asked, and the rest are debits', async () => {
  const lines = ['Date,Description,Amount,', '2026-05-18,INV-2026-00007,1200.00,CR', '2026-05-19,Rent,45.50,'];
  await expect(read(lines)).rejects.toThrow('"Column 4" may tell debits from credits');
  expect(await read(lines, { mapping: { kind: 'statement', columns: { side: 'Column 4' } } })).toEqual(BOTH);
});

test('a table without headings is mapped by the numbers of its columns, and keeps its first row', async () => {
  const lines = ['18.05.2026;INV-2026-00007;1200,00;I', '19.05.2026;Miete;45,50;O'];
  await expect(read(lines)).rejects.toThrow('has no headings');
  expect(
    await read(lines, { mapping: { kind: 'statement', columns: { date: 'Column 1', amount: 'Column 3' } } }),
  ).toEqual(BOTH);
});

test('the third column of a Belgian export is its currency, whatever "Valuta" holds', async () => {
  const lines = [
    'Rekeningnummer;Naam;Munt;Datum;Omschrijving;Valuta;Bedrag;Saldo;credit;debet;Vrije mededeling',
    'BE11;Us;EUR;18/05/2026;OVERSCHRIJVING;18/05/2026;1200,00;1300,00;1200,00; ;INV-2026-00007',
    'BE11;Us;EUR;19/05/2026;BIJDRAGE;19/05/2026;-45,50;1254,50; ;-45,50; ',
  ];
  expect(await read(lines, { currency: undefined })).toEqual(BOTH);
});
