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
