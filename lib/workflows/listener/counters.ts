import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { counters } from '@/db/schema/operations';
import type { Context } from '@/lib/core/auth/actor';

export const OUTCOMES = {
  stored: 'Stored and answered',
  epc: '3GPP subscribers, discarded',
  ignored: 'Answered, no usage in them',
  unknown_client: 'From an unlisted address',
  bad_signature: 'Wrongly signed',
  malformed: 'Malformed',
  not_stored: 'Not stored, left unanswered',
} as const;
export type Outcome = keyof typeof OUTCOMES;
export type Tally = Partial<Record<Outcome, number>>;

export interface PacketCount {
  outcome: Outcome;
  label: string;
  packets: number;
  lastAt: Date | null;
}

export async function addTally(ctx: Context, tally: Tally): Promise<void> {
  const rows = Object.entries(tally)
    .sort()
    .map(([outcome, value]) => ({ name: `radius.${outcome}`, value, changedAt: ctx.now() }));
  if (rows.length === 0) return;
  await ctx.db
    .insert(counters)
    .values(rows)
    .onConflictDoUpdate({
      target: counters.name,
      set: { value: sql`${counters.value} + excluded.value`, changedAt: ctx.now() },
    });
}

export async function countPackets(db: Db): Promise<PacketCount[]> {
  const rows = await db.select().from(counters);
  return Object.entries(OUTCOMES).map(([outcome, label]) => {
    const row = rows.find(({ name }) => name === `radius.${outcome}`);
    return { outcome: outcome as Outcome, label, packets: row?.value ?? 0, lastAt: row?.changedAt ?? null };
  });
}
