import { sql } from 'drizzle-orm';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { subtract, type Decimal } from '@/lib/core/money/decimal';
import { fromMicros } from '@/lib/core/money/micros';
import { loadPricing } from '@/lib/usage/rating/pricing';
import type { Usage } from '@/lib/usage/rating/rate-session';
import type { Epoch, Period } from '@/lib/core/time/calendar';
import { loadFile, priceListOf } from '@/lib/clearing/files/files';

export interface LateUsage {
  id: number;
  partner: string;
  multiSessionId: string;
  fileId: number;
  period: Period;
  currency: string;
  /** Beyond what was billed. */
  charge: Decimal;
  tax: Decimal;
}

type Row = Omit<LateUsage, 'charge' | 'tax'> & { start: Epoch; own: Usage; billed: Usage };

/** Usage that we learned of after billing a session, priced as in the file that billed it. */
export async function proposedLateUsage(ctx: Context): Promise<LateUsage[]> {
  requireRole(ctx.actor, STAFF);
  const rows = await ctx.db.execute<Row & Record<string, unknown>>(sql`
    select l.id, l.partner, l.multi_session_id as "multiSessionId", f.id as "fileId", f.period, f.currency, date_part('epoch', s.start_time) as start,
      json_build_object('upload', s.upload, 'download', s.download, 'duration', s.duration) as own,
      json_build_object('upload', b.upload, 'download', b.download, 'duration', b.duration) as billed
    from late_usage l
    join sessions s on s.multi_session_id = l.multi_session_id collate "C" and s.partner = l.partner collate "C" and s.direction = 'inbound'
    join billed_sessions b on b.multi_session_id = s.multi_session_id and b.partner = s.partner
    join clearing_files f on f.id = b.file_id and f.flow = 'sent' and not f.is_test
    left join differences d on d.file_id = b.file_id and d.record_number = b.record_number
    where l.status = 'proposed' and (d.outcome = 'upheld' or (d.outcome is null and f.replaced_by is null))
    order by l.id`);
  if (rows.length === 0) return [];
  const pricing = await loadPricing(ctx.db);
  const proposals: LateUsage[] = [];
  for (const { id, partner, multiSessionId, fileId, period, currency, start, own, billed } of rows) {
    const price = (await priceListOf(pricing, await loadFile(ctx.db, fileId))).at(start);
    if (!price?.rater) continue;
    // Both are rated now, so that a backdated amendment, which has its own adjustment, is not counted here too.
    const [now, then] = [price.rater.rate(own), price.rater.rate(billed)];
    if (now.chargeMicros === then.chargeMicros) continue;
    const charge = subtract(now.taxableAmount, then.taxableAmount);
    proposals.push({
      id,
      partner,
      multiSessionId,
      fileId,
      period,
      currency,
      charge,
      tax: fromMicros(now.taxMicros - then.taxMicros, price.decimalPlaces),
    });
  }
  return proposals;
}
