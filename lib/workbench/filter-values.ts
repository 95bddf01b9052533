import { z } from 'zod';

/** A filter comes from an address that anybody can edit: a value that makes no sense filters nothing. */
export function lenient<Schema extends z.ZodType>(schema: Schema): z.ZodCatch<z.ZodOptional<Schema>> {
  return schema.optional().catch(undefined);
}

export const searchText = lenient(
  z.string().transform((text) => text.replaceAll('\0', '').trim().slice(0, 300) || undefined),
);

/** A MAC address in any of its spellings, as we store it. */
export function asMac(text: string): string | undefined {
  const digits = text.replace(/[:.\s-]/g, '').toUpperCase();
  return /^[0-9A-F]{12}$/.test(digits) ? digits : undefined;
}

export function isId(value: number): boolean {
  return Number.isInteger(value) && value > 0 && value < 2 ** 31;
}
