import { z } from 'zod';
import type { DisputeCase, Side } from '@/db/schema/disputes';
import { max, subtract, type Decimal } from '@/lib/core/money/decimal';
import { billingSide } from './sides';

export const idSchema = z.int().min(1).max(2_147_483_647);

export const amountSchema = z
  .string('Give an amount')
  .trim()
  .regex(/^\d{1,15}(\.\d{1,6})?$/, 'Give an amount such as 1250.50, with a point and no separators');

export const textSchema = z
  .string()
  .trim()
  .max(10_000, 'Keep it under 10,000 characters')
  .refine((text) => !text.includes('\0'), 'Remove the null character');

export const requiredText = (message: string): z.ZodType<string> => z.string(message).pipe(textSchema.min(1, message));

/** Some of a case's sessions: those ticked, or all that match a search. Neither means all. */
export const selectionSchema = z.object({
  recordNumbers: z.array(idSchema).min(1, 'Choose at least one session').max(10_000).optional(),
  search: textSchema.max(300).optional(),
});
export type Selection = z.output<typeof selectionSchema>;

const note = textSchema.optional();

export const moveSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('concede'), selection: selectionSchema.optional(), note }),
  z.object({ kind: z.literal('offer'), amount: amountSchema, note }),
  z.object({ kind: z.enum(['accept', 'decline', 'retract']), offerId: idSchema, note }),
  z.object({
    kind: z.literal('record'),
    outcome: z.enum(['withdrawn', 'upheld', 'settled']),
    amount: amountSchema.optional(),
    selection: selectionSchema.optional(),
    note: requiredText('Say who agreed, and how'),
  }),
]);
export type Move = z.output<typeof moveSchema>;

export type Resolution = 'withdrawn' | 'upheld' | 'settled';

/** The open part of a case that a move is about. */
export interface Stake {
  sessions: number;
  billed: Decimal;
  expected: Decimal;
}

/** The side that bills concedes by withdrawing; the side that pays, by upholding the bill. */
export function outcomeOfConceding(dispute: Pick<DisputeCase, 'direction'>, side: Side): Resolution {
  return billingSide(dispute) === side ? 'withdrawn' : 'upheld';
}

/** How far an agreed amount is from our own figure, to our cost. */
export function ourConcession(dispute: Pick<DisputeCase, 'direction'>, stake: Stake, agreed: Decimal): Decimal {
  return max('0', billingSide(dispute) === 'us' ? subtract(stake.billed, agreed) : subtract(agreed, stake.expected));
}
