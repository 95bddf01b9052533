import { z } from 'zod';
import { readSetting, writeSetting } from '@/db/settings';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { markBooksStale } from '@/lib/core/jobs/mark-books-stale';

const SETTING = 'accounting.silenceHours';
const RANGE = 'Give a whole number of hours from 1 to 720';
const schema = z.object({ hours: z.coerce.number(RANGE).int(RANGE).min(1, RANGE).max(720, RANGE) });

export async function silenceHours(ctx: Context): Promise<number> {
  requireRole(ctx.actor, STAFF);
  return readSetting(ctx.db, SETTING, 24);
}

export async function setSilenceHours(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const { hours } = validate(schema, input);
  await inTransaction(ctx, async (tx) => {
    const before = await silenceHours(tx);
    await writeSetting(tx.db, SETTING, hours);
    await markBooksStale(tx.db);
    await recordAudit(tx, {
      action: 'settings.silence',
      summary: `Changed the silence before a session is estimated from ${before} to ${hours} hours.`,
    });
  });
}
