import Big from 'big.js';
import type { Decimal } from '@/lib/core/money/decimal';

export type DecimalMark = 'point' | 'comma';

const FORMS: Record<DecimalMark, RegExp> = {
  point: /^(\d*|[1-9]\d{0,2}(?:[, ']\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?(?:e([+-]?\d\d?))?$/i,
  comma: /^(\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,(\d*))?(?:e([+-]?\d\d?))?$/i,
};

/** Most amounts are written so, and no thousands are parted like that. */
const ONLY_WITH_POINT = /^(?:0\.\d{1,18}|[1-9]\d{0,17}\.(?:\d\d?|\d{4,18}))$/;

/** A spreadsheet shows a long number so, and saves only what it shows. */
export function isShortened(text: string): boolean {
  return /^\d(?:[.,]\d+)?E\+\d+$/i.test(text);
}

/** Reads a number with thousands separators, a currency symbol, or its minus in any usual place. */
export function parseNumber(written: string, mark: DecimalMark): Decimal | undefined {
  if (/^(0|[1-9]\d{0,17})$/.test(written) || (mark === 'point' && ONLY_WITH_POINT.test(written))) return written;
  if (written.length > 60 || !/\d/.test(written)) return undefined;
  const text = written
    .replace(/\p{Sc}/gu, '')
    .replace(/\s+/g, ' ')
    .replace(/’/g, "'")
    .replace(/[−–]/g, '-')
    .replace(/^([\d.,' ]+?) ?(?:(DR|DB)|CR)\.?$/i, (_, figure: string, debit?: string) =>
      debit ? `-${figure}` : figure,
    )
    .trim();
  const negative = /^(?:-(.*)|(.*)-|\((.*)\))$/.exec(text);
  const digits = negative ? (negative[1] ?? negative[2] ?? negative[3]) : text.replace(/^\+/, '');
  const match = FORMS[mark].exec(digits.trim());
  if (!match || !(match[1] || match[2])) return undefined;
  const whole = match[1].replace(/\D/g, '').replace(/^0+/, '') || '0';
  let number = match[2] ? `${whole}.${match[2]}` : whole;
  // Zeros that an exponent adds stand for digits that were lost.
  if (Number(match[3]) > (match[2] ?? '').length) return undefined;
  if (match[3]) number = Big(`${number}e${match[3]}`).toFixed();
  if (!/^\d{1,18}(\.\d{1,18})?$/.test(number)) return undefined;
  return negative && /[1-9]/.test(number) ? `-${number}` : number;
}

/** What a number shows about its file's decimal mark. "1.234" can be read with either. */
export function decimalMarkOf(text: string): DecimalMark | 'either' | undefined {
  if (!/[.,]/.test(text)) return undefined;
  if (ONLY_WITH_POINT.test(text)) return 'point';
  const [point, comma] = [parseNumber(text, 'point'), parseNumber(text, 'comma')];
  if (point && comma) return 'either';
  return point ? 'point' : comma ? 'comma' : undefined;
}
