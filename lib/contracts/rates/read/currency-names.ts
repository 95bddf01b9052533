import { nameKey } from '@/lib/core/io/text';

// The names in the IMF's tables that differ from those that Intl knows, past spellings included.
const IMF_NAMES = `XDR:SDR|Special Drawing Right, USD:U.S. dollar, GBP:U.K. pound|U.K. Pound Sterling|Pound sterling,
  CNY:Chinese yuan|Chinese renminbi, BWP:Botswana pula, BHD:Bahrain dinar, ILS:Israeli New Shekel|Israeli new sheqel,
  KRW:Korean won, OMR:Omani rial|Rial Omani, QAR:Qatari riyal|Qatar riyal, SAR:Saudi Arabian riyal,
  PEN:Peruvian sol|Nuevo Sol|Peruvian nuevo sol, PHP:Philippine peso, TTD:Trinidadian dollar|Trinidad and Tobago dollar,
  AED:U.A.E. dirham, UYU:Uruguayan peso|Peso Uruguayo, KZT:Kazakhstani tenge, LKR:Sri Lankan rupee|Sri Lanka rupee,
  PKR:Pakistani rupee|Pakistan rupee, VEF:Bolivar Fuerte, RUB:Russian ruble|Russian rouble, ISK:Icelandic krona`;

let codes: Map<string, string> | undefined;

function listCodes(): Map<string, string> {
  const names = new Intl.DisplayNames('en', { type: 'currency' });
  const list = new Map(Intl.supportedValuesOf('currency').map((code) => [nameKey(names.of(code) ?? code), code]));
  for (const entry of IMF_NAMES.split(/,\s+/)) {
    for (const name of entry.slice(4).split('|')) list.set(nameKey(name), entry.slice(0, 3));
  }
  return list;
}

/** The ISO 4217 code for a code or an English name, which may carry a footnote's number. */
export function currencyCode(written: string): string | undefined {
  const name = written.replace(/\(\d\)$/, '').trim();
  const known = (codes ??= listCodes()).get(nameKey(name));
  return known ?? (/^[a-z]{3}$/i.test(name) ? name.toUpperCase() : /\(([A-Z]{3})\)$/.exec(name)?.[1]);
}
