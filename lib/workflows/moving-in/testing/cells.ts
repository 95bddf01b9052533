import { addMonths } from '@/lib/core/time/calendar';

/** A workbook with a row of each kind for the first partner, and an agreement and a month for every other. */
export function workbookOf(count: number, firstMonth = '2026-10') {
  const codes = Array.from({ length: count }, (_, place) => `DEU${String(place + 1).padStart(3, '0')}`);
  const before = addMonths(firstMonth, -1);
  const [partner] = codes;
  const open = { partner, period: before, issueDate: `${before}-28`, dueDate: `${firstMonth}-20`, currency: 'EUR' };
  return {
    start: [{ firstMonth, nextInvoice: 412 }],
    partners: codes.map((wriCode, place) => ({
      ...{
        wriCode,
        name: `Network ${wriCode}`,
        country: 'DE',
        group: place < 40 ? 'Nord' : undefined,
        nspId: 5000 + place,
      },
      ...{
        realms: `${wriCode.toLowerCase()}.example`,
        iban: 'DE89 3704 0044 0532 0130 00',
        email: 'billing@partner.example',
      },
    })),
    agreements: codes.map((partner) => ({
      partner,
      reference: `RA-${partner}`,
      fileCurrency: 'EUR',
      kilobyte: 1000,
      ourTax: 10,
    })),
    tariffs: codes.flatMap((partner) => [
      { partner, direction: 'We bill', unit: 'MB', price: 0.5 },
      { partner, direction: 'They bill', unit: 'minute', price: '0,02' },
    ]),
    sequences: [{ partner, flow: 'Sent', prefix: 'DCC', last: 730 }],
    invoices: [
      { ...open, direction: 'We bill', number: 'OLD-7', open: 110, tax: 10 },
      { ...open, direction: 'They bill', number: 'T-9', open: '1.040,50' },
    ],
    balances: [{ partner, currency: 'EUR', balance: -900.5 }],
    months: codes.map((partner) => ({
      partner,
      period: before,
      direction: 'inbound',
      currency: 'EUR',
      amount: 600,
      megabytes: 1000,
    })),
  };
}
