import { z } from 'zod';
import type { Db } from '@/db/client';
import { readSetting, writeSetting } from '@/db/settings';
import { whole } from '@/lib/contracts/partners/fields';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { enqueue } from '@/lib/core/jobs/enqueue';

const thresholdsSchema = z.object({
  /** Times the volume of the partner's usual session, or of its usual day. */
  sessionFactor: whole(2, 1_000_000),
  dayFactor: whole(2, 1_000_000),
  /** Over a whole session. This needs no history. */
  megabitsPerSecond: whole(1, 1_000_000),
  /** No smaller session or day is held. */
  leastMegabytes: whole(0, 1_000_000_000),
  ratePercent: whole(1, 100_000),
});
export type Thresholds = z.output<typeof thresholdsSchema>;

const KEY = 'clearing.holdThresholds';
const DEFAULTS: Thresholds = {
  sessionFactor: 1000,
  dayFactor: 10,
  megabitsPerSecond: 1000,
  leastMegabytes: 10_000,
  ratePercent: 20,
};

export const loadThresholds = (db: Db): Promise<Thresholds> => readSetting(db, KEY, DEFAULTS);

export async function setThresholds(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const thresholds = validate(thresholdsSchema, input);
  await inTransaction(ctx, async (tx) => {
    await writeSetting(tx.db, KEY, thresholds);
    await recordAudit(tx, { action: 'hold.thresholds', summary: 'Changed when a day is held.', details: thresholds });
    await enqueue(tx.db, 'run-schedule', {}, { key: 'run-schedule' });
  });
}
