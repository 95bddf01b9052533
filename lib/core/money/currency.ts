// ISO 4217 minor units. Intl follows CLDR, which differs for some currencies (IQD, IDR, HUF).
const PLACES_OTHER_THAN_TWO: Record<number, string> = {
  0: 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF',
  3: 'BHD IQD JOD KWD LYD OMR TND',
  4: 'CLF UYW',
};

const PLACES = new Map(
  Object.entries(PLACES_OTHER_THAN_TWO).flatMap(([places, codes]) =>
    codes.split(' ').map((code) => [code, Number(places)]),
  ),
);

/** The places of an invoice or a payment. ISO 4217 gives XDR none; it gets two. */
export function currencyPlaces(currency: string): number {
  return PLACES.get(currency) ?? 2;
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

/** ISO 4217's current currencies, without funds, metals and units of account such as XDR. */
const PAYABLE = new Set(
  `AED AFN ALL AMD AOA ARS AUD AWG AZN BAM BBD BDT BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLP CNY COP
  CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HTG HUF IDR ILS INR
  IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU
  MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG
  SEK SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VED VES VND VUV
  WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG`.split(/\s+/),
);

export const isPayableCurrency = (code: string): boolean => PAYABLE.has(code);
