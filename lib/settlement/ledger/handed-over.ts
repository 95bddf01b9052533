import { inArray } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { journalParts } from '@/db/schema/ledger';
import type { Direction } from '@/db/schema/words';
import { negate } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import type { Voucher } from './voucher';

// What was handed over never changes. Whoever undoes or alters a row of the books reverses its part here.

export const entryKeys = (id: number): string[] => [`entry:${id}`, `settled:${id}`];
export const shareKey = ({ id }: { id: number }): string => `share:${id}`;
export const refundKey = ({ entryId, refundedId }: { entryId: number; refundedId: number }): string =>
  `refund:${entryId}:${refundedId}`;

export interface AccruedMonth {
  partner: string;
  period: Period;
  direction: Direction;
  currency: string;
}

export function accrualKeys({
  partner,
  period,
  direction,
  currency,
}: AccruedMonth): [accrual: string, reversal: string] {
  const month = [partner, period, direction, currency].join(':');
  return [`accrual:${month}`, `accrued:${month}`];
}

function opposite(voucher: Voucher): Voucher {
  return {
    ...voucher,
    description: `Undone: ${voucher.description}`,
    postings: voucher.postings.map((each) => ({
      ...each,
      amount: negate(each.amount),
      home: each.home && negate(each.home),
    })),
  };
}

/** The row is then booked afresh, if it still stands. The caller holds the lock of its partner, or of the bank. */
export async function reverseHandedOver(db: Db, keys: string[]): Promise<void> {
  const parts = await db.update(journalParts).set({ key: null }).where(inArray(journalParts.key, keys)).returning();
  if (parts.length === 0) return;
  await db.insert(journalParts).values(
    parts.map(({ name, day, partner, place, voucher }) => ({
      name: `UNDO-${name}`,
      day,
      partner,
      place,
      voucher: opposite(voucher),
    })),
  );
}

export function rebookAccruals(db: Db, month: AccruedMonth, parts: 'both' | 'reversal'): Promise<void> {
  return reverseHandedOver(db, accrualKeys(month).slice(parts === 'both' ? 0 : 1));
}
