import { z } from 'zod';
import { textFilter } from '@/lib/core/lists/filters';

export const searchFilterSchema = z.object({ q: textFilter });

/** A MAC address in any of its spellings, as we store it. */
export function asMac(text: string): string | undefined {
  const digits = text.replace(/[:.\s-]/g, '').toUpperCase();
  return /^[0-9A-F]{12}$/.test(digits) ? digits : undefined;
}

export function isId(value: number): boolean {
  return Number.isInteger(value) && value > 0 && value < 2 ** 31;
}
