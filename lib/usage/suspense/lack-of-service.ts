import { and, count, eq, inArray, sql } from 'drizzle-orm';
import { sessions } from '@/db/schema/sessions';
import { signedTimeline } from '@/lib/contracts/agreements/terms/agreement-copy';
import { firstBillOf } from '@/lib/contracts/agreements/billed-days';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { listAgreements, type AgreementView } from '@/lib/contracts/agreements/get-agreement';
import { expiryGaps } from '@/lib/contracts/agreements/terms/service-periods';
import type { CommercialPeriod } from '@/lib/contracts/agreements/terms/terms';
import { LACKS, whyNoService, type Lack } from '@/lib/contracts/agreements/service/why-no-service';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import type { Day } from '@/lib/core/time/calendar';

export interface Waiting {
  lack: Lack;
  why: string;
  sessions: number;
  /** The day on which the first of them started. */
  since: Day;
}

/** The sessions in suspense that a change to this agreement would make billable, by what they lack. */
export async function listWaiting(ctx: Context, view: AgreementView): Promise<Waiting[]> {
  requireRole(ctx.actor, STAFF);
  const day = sql<Day>`${sessions.startTime}::date::text`;
  const days = await ctx.db
    .select({ partner: sessions.partner, direction: sql<Direction>`${sessions.direction}`, day, sessions: count() })
    .from(sessions)
    .where(and(eq(sessions.suspense, 'no_agreement'), inArray(sessions.partner, view.partners)))
    .groupBy(sessions.partner, sessions.direction, day)
    .orderBy(day);
  const agreements = days.length > 0 ? await listAgreements(ctx) : [];
  const groups = new Map<Lack, Waiting>();
  for (const row of days) {
    const found = whyNoService(agreements, row);
    if (!found?.lack || found.agreement.id !== view.id) continue;
    const { lack } = found;
    const group = groups.get(lack) ?? { lack, why: LACKS[lack], sessions: 0, since: row.day };
    groups.set(lack, { ...group, sessions: group.sessions + row.sessions });
  }
  return [...groups.values()];
}

/** The days between an expiry and the next version, each with a file that billed them all the same. */
export async function listGaps(
  ctx: Context,
  view: AgreementView,
): Promise<(CommercialPeriod & { bill?: { id: number; name: string } })[]> {
  requireRole(ctx.actor, STAFF);
  const gaps = expiryGaps(signedTimeline(view.versions).map(({ terms }) => terms)).filter(
    ({ until }) => until !== null,
  );
  return Promise.all(gaps.map(async (gap) => ({ ...gap, bill: await firstBillOf(ctx.db, view.partners, gap) })));
}
