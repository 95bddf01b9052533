import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import type { Context } from '@/lib/core/auth/actor';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { syncAllCases } from '@/lib/clearing/disputes/cases/sync-cases';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { addDays, lastDay, periodOf } from '@/lib/core/time/calendar';
import { DEMO_PARTNERS, SELF_BILLED_PARTNER, SHEET_PARTNER } from './cast';
import { demoDeals, earlierMonthsWorkbook } from './commercial';
import { receiveTheirFiles, sendOurFiles } from './exchange-files';
import { DAILY_DAYS } from './faults';
import { DRAFT_DAYS, planHistory, recordsOfToday } from './plan-history';
import { demoRatesCsv, demoSetup } from './setup';
import { SmallPartners } from './small-partners';
import { Stage } from './stage';
import { TodaysNetworks, todaysSetup } from './todays-networks';

/** Plays two whole months and the running one, from the signed agreements to yesterday's files. */
export async function seedClearing(ctx: Context): Promise<void> {
  const stage = new Stage(ctx);
  const opening = addDays(stage.today, -100);
  await importSetup(stage.at(opening, 9), {
    ...demoSetup(stage.today, [...DEMO_PARTNERS, SHEET_PARTNER, SELF_BILLED_PARTNER]),
    deals: demoDeals(stage.today),
  });
  await importSetup(stage.at(opening, 9), todaysSetup(stage.today));
  await stage.deliver({ name: 'rates.csv', bytes: Buffer.from(demoRatesCsv(stage.today)) }, opening, 10);

  await stage.deliver(await earlierMonthsWorkbook(stage.today), opening, 11);

  const runs = await planHistory(stage);
  const small = new SmallPartners(stage);
  const todays = new TodaysNetworks(stage);
  for (const run of runs) {
    const next = addDays(run.day, 1);
    await ingestAccounting(
      stage.at(next, 1),
      [run.records, small.records(run), todays.records(run)],
      `detail-${run.day.replaceAll('-', '')}`,
    );
    await sendOurFiles(stage, run);
    await small.act(run);
    await todays.act(run);
    if (run.daysAgo > DRAFT_DAYS) await receiveTheirFiles(stage, run);
    if (run.daysAgo <= DAILY_DAYS) await syncAllCases(stage.at(next, 17));
    if (run.day === lastDay(periodOf(run.day))) await closeMonth(stage.at(next, 23.5), { period: periodOf(run.day) });
  }
  for (const run of runs.slice(-DRAFT_DAYS)) await receiveTheirFiles(stage, run);
  await small.checkLatestBill();
  await ingestAccounting(ctx, [recordsOfToday(stage)], `detail-${stage.today.replaceAll('-', '')}`);
}
