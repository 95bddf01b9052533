import { sql } from 'drizzle-orm';
import { requireRole, STAFF, type Context } from '@/lib/auth/actor';

export type FirstSteps = Record<'operator' | 'partner' | 'agreement' | 'accounting' | 'cleared', boolean>;

/** What has been done on the way from an empty install to its first clearing file. */
export async function firstSteps(ctx: Context): Promise<FirstSteps> {
  requireRole(ctx.actor, STAFF);
  const [steps] = await ctx.db.execute<FirstSteps>(sql`
    select exists (select from operators where role = 'self') as operator,
           exists (select from operators where role = 'partner') as partner,
           exists (select from agreements) as agreement,
           exists (select from accounting_days where kind = 'roaming') as accounting,
           exists (select from clearing_files where (flow = 'sent' and kind = 'X5' and not is_test) or kind = 'Ack') as cleared`);
  return { ...steps };
}
