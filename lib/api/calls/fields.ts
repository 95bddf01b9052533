import { z } from 'zod';

// What the operations' schemas have in common.

export const amount = z.string().describe('An exact decimal.');
export const day = z.iso.date();
export const time = z.iso.datetime();
export const partnerCode = z.string().regex(/^[A-Z0-9]{6}$/, 'Give a WRI code');
export const recordId = z.coerce.number().pipe(z.int32().min(1));
export const byId = z.object({ id: recordId });

/** Of what a caller sends. */
export function inputJsonSchema(schema: z.ZodType): Record<string, unknown> {
  const { $schema: _, ...described } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  return described;
}

/** A stored document, described by its schema but not checked again: rules have grown since some were stored. */
export const storedAs = (schema: z.ZodType): z.ZodType => z.unknown().meta(inputJsonSchema(schema));
