import { sql } from 'drizzle-orm';
import type { AgreementStatus } from '@/lib/contracts/agreements/terms/terms';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { dayOf, type Day } from '@/lib/core/time/calendar';

export type Step = 'operator' | 'partner' | 'agreement' | 'accounting' | 'cleared';

export interface FirstSteps extends Record<Step, boolean> {
  /** The latest agreement that is on its way to commercial service. */
  launching: { id: number; reference: string; status: AgreementStatus } | null;
  /** The latest day that has ended and has usage to bill. */
  billableDay: Day | null;
}

/** What has been done on the way from an empty install to its first clearing file. */
export async function firstSteps(ctx: Context): Promise<FirstSteps> {
  requireRole(ctx.actor, STAFF);
  const [steps] = await ctx.db.execute<{ [Key in keyof FirstSteps]: FirstSteps[Key] }>(sql`
    select exists (select from operators where role = 'self') as operator,
           exists (select from operators where role = 'partner') as partner,
           exists (select from agreements where commercial_periods <> '[]') as agreement,
           exists (select from accounting_days where kind = 'roaming') as accounting,
           cleared,
           (select json_build_object('id', id, 'reference', reference, 'status', status) from agreements
             where status in ('draft', 'proposed', 'signed', 'testing') and terminated_from is null
             order by id desc limit 1) as launching,
           (select max(day)::text from daily_usage
             where not cleared and direction = 'inbound' and currency <> '' and day < ${dayOf(ctx.now())}) as "billableDay"
      from (select exists (select from clearing_files
                            where (flow = 'sent' and role = 'bill' and not is_test) or role = 'acknowledgement') as cleared) files`);
  return { ...steps };
}
