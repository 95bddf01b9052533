// ISO 4217 minor units. Intl follows CLDR, which differs for some currencies (IQD, IDR, HUF).
const PLACES_OTHER_THAN_TWO: Record<number, string> = {
  0: 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF',
  3: 'BHD IQD JOD KWD LYD OMR TND',
  4: 'CLF UYW',
};

/** The places of an invoice or a payment. ISO 4217 gives XDR none; it gets two. */
export function currencyPlaces(currency: string): number {
  const entry = Object.entries(PLACES_OTHER_THAN_TWO).find(([, codes]) => codes.split(' ').includes(currency));
  return entry ? Number(entry[0]) : 2;
}

const NAMES = new Intl.DisplayNames('en', { type: 'currency', fallback: 'none' });
/** "No currency" and "for testing". */
const NO_MONEY = ['XXX', 'XTS'];

/** On the ISO 4217 lists as Intl has them. Withdrawn currencies are, since rate histories and old agreements hold them. */
export function isIsoCurrency(code: string): boolean {
  return /^[A-Z]{3}$/.test(code) && !NO_MONEY.includes(code) && NAMES.of(code) !== undefined;
}

export function notACurrency(code: string): string {
  return `${code} is not an ISO 4217 currency, such as EUR, USD or XDR.`;
}
