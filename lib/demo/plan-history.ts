import type { AccountingRecord } from '@/lib/usage/accounting/record';
import type { BilledSession } from '@/lib/clearing/files/documents';
import type { RatingBasis } from '@/lib/usage/rating/rate-session';
import {
  addDays,
  addMonths,
  daysBetween,
  eachDay,
  firstDay,
  lastDay,
  periodOf,
  type Day,
  type Period,
} from '@/lib/core/time/calendar';
import { DEMO_PARTNERS, SELF, type DemoPartner } from './cast';
import { BUSY_DAY_SESSIONS, DAILY_DAYS, faultless, FAULTS, needsBusyDay, type Bill } from './faults';
import { createRandom, type Random } from './random';
import type { Stage } from './stage';
import { recordsOf, visitsOn, type Visit } from './traffic';

const SEED = 802_16;
/** The answers to these last days' bills are left as drafts. */
export const DRAFT_DAYS = 2;

export interface PlannedBill extends Bill {
  partner: DemoPartner;
  period: Period;
  agreed: RatingBasis & { rateDate: Day };
  visits: Visit[];
}

/** One clearing run: the accounting since the last one, and what each partner bills for it. */
export interface Run {
  day: Day;
  daysAgo: number;
  records: AccountingRecord[];
  bills: PlannedBill[];
}

export async function planHistory(stage: Stage): Promise<Run[]> {
  const random = createRandom(SEED);
  const runs: Run[] = [];
  let days: Day[] = [];
  for (const day of eachDay(firstDay(addMonths(periodOf(stage.today), -2)), addDays(stage.today, -1))) {
    days.push(day);
    const daysAgo = daysBetween(day, stage.today);
    if (daysAgo > DAILY_DAYS + 1 && days.length < 16 && day !== lastDay(periodOf(day))) continue;
    const run: Run = { day, daysAgo, records: [], bills: [] };
    for (const partner of DEMO_PARTNERS) {
      const inbound = days.flatMap((each) =>
        visitsOn(random, each, varied(random, partner.sessionsPerDay.inbound), { home: partner, visited: SELF }),
      );
      run.records.push(...inbound.flatMap((visit) => recordsOf(visit, SELF)));
      if (!partner.outbound) continue;
      const previous = runs.at(-1)?.bills.find((bill) => bill.partner === partner)?.sessions ?? [];
      const bill = await planBill(stage, random, { partner, days, run, previous });
      run.bills.push(bill);
      run.records.push(...(bill.recorded ?? bill.visits).flatMap((visit) => recordsOf(visit, partner)));
    }
    runs.push(run);
    days = [];
  }
  return runs;
}

function varied(random: Random, usual: number): number {
  return random.between(Math.ceil(usual * 0.7), Math.floor(usual * 1.3));
}

async function planBill(
  stage: Stage,
  random: Random,
  { partner, days, run, previous }: { partner: DemoPartner; days: Day[]; run: Run; previous: BilledSession[] },
): Promise<PlannedBill> {
  // A month closes without drafts, so a draft's file settles in the running month even on the 1st.
  const period = periodOf(run.daysAgo <= DRAFT_DAYS ? stage.today : run.day);
  const fault = FAULTS[partner.wriCode]?.[run.daysAgo] ?? faultless;
  const visits = days.flatMap((day) => {
    const count = needsBusyDay(fault) ? BUSY_DAY_SESSIONS : varied(random, partner.sessionsPerDay.outbound);
    return visitsOn(random, day, count, { home: SELF, visited: partner });
  });
  const agreed = await stage.agreed(partner.wriCode, 'outbound', run.day, period);
  return { ...fault({ partner, visits, agreed, previous }), partner, period, agreed, visits };
}

/** Today's traffic so far, with sessions that are still running, and records that belong to no partner. */
export function recordsOfToday(stage: Stage): AccountingRecord[] {
  const random = createRandom(SEED + 1);
  const now = stage.time(stage.today, 24);
  const stranger = { ...SELF, wriCode: 'NZLKOR', nspId: '00B900', realm: 'korimako.example' };
  const core = { ...SELF, realm: 'wimax.mnc001.mcc001.3gppnetwork.org' };
  const roaming = DEMO_PARTNERS.flatMap((home) =>
    visitsOn(random, stage.today, home.sessionsPerDay.inbound, { home, visited: SELF }),
  );
  const others = [stranger, core, SELF].flatMap((home) =>
    visitsOn(random, addDays(stage.today, -1), 4, { home, visited: SELF }),
  );
  return [...roaming, ...others].flatMap((visit) => recordsOf(visit, SELF)).filter(({ time }) => time <= now);
}
