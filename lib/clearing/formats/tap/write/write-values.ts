import { type Epoch, isoTime } from '@/lib/core/time/calendar';
import type { BerWriter } from '../ber/ber-writer';
import { TAG } from '../names/tags';

/** Every time that we write is in GMT. */
export const GMT = { code: 1, offset: '+0000' };

export const RELEASE = { version: 3, release: 12 };

export function localTime(time: Epoch): string {
  const iso = isoTime(time);
  return (
    iso.slice(0, 4) + iso.slice(5, 7) + iso.slice(8, 10) + iso.slice(11, 13) + iso.slice(14, 16) + iso.slice(17, 19)
  );
}

export function writeTime(ber: BerWriter, tag: number, time: Epoch): void {
  ber.open(tag).text(TAG.localTime, localTime(time)).text(TAG.offset, GMT.offset).close();
}

/** Other systems take only printable ASCII. */
export const ascii = (text: string): string =>
  text
    .replace(/[“”]/g, '"')
    .replaceAll('’', "'")
    .replaceAll('×', 'x')
    .replaceAll('÷', '/')
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^ -~]/g, '?');

export const testMark = (isTest: boolean): string | undefined => (isTest ? 'T' : undefined);

/** SDR goes without saying. */
export const statedCurrency = (currency: string | undefined): string | undefined =>
  currency === 'XDR' ? undefined : currency;
