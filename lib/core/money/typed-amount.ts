import { isDecimal, type Decimal } from './decimal';

const GROUPED = /^[1-9]\d{0,2}([., '’\u00a0\u202f])\d{3}(?:\1\d{3})*$/;

function readWith(mark: '.' | ',', text: string): Decimal | undefined {
  const [, sign, whole, fraction = ''] = new RegExp(`^([-+−]?)([^${mark}]*)(?:[${mark}](\\d*))?$`).exec(text) ?? [];
  if (whole === undefined || !/\d/.test(text) || !(/^\d*$/.test(whole) || GROUPED.test(whole))) return undefined;
  const amount = `${sign && sign !== '+' ? '-' : ''}${whole.replace(/\D/g, '') || '0'}${fraction && `.${fraction}`}`;
  return isDecimal(amount) ? amount : undefined;
}

/**
 * Every amount that a typed text can mean: one for "5,00" or "1.234,50", two for "1,234", none for "five".
 * Plain notation is our own, so "1.234" has one meaning.
 */
export function meaningsOfAmount(text: string): Decimal[] {
  if (isDecimal(text)) return [text];
  return [...new Set([readWith('.', text), readWith(',', text)])].filter((amount) => amount !== undefined);
}
