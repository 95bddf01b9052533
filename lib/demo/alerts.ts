import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { scanUsage } from '@/lib/usage/alerts/scan-usage';
import type { Context } from '@/lib/core/auth/actor';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { setAutomation } from '@/lib/workflows/schedule/automation';
import { epochOf } from '@/lib/core/time/calendar';
import { DEMO_PARTNERS, nasOf, SELF, type DemoOperator } from './cast';

const DAILY_MEGABYTES = 5000;
const HOURS_CONNECTED = 3;

/** Sessions that are still open, so they raise alerts without entering any file. */
export async function seedAlerts(ctx: Context): Promise<void> {
  const [first, second] = DEMO_PARTNERS;
  const visits: [home: DemoOperator, visited: DemoOperator, user: number, megabytes: number][] = [
    [SELF, first, 9001, 8420],
    [first, SELF, 9002, 6135],
    [SELF, first, 9003, 212],
    [SELF, second, 9003, 347],
  ];
  const records = visits.flatMap(([home, visited, user, megabytes], index): AccountingRecord[] => {
    const now = epochOf(ctx.now());
    const duration = HOURS_CONNECTED * 3600 - index * 900;
    const session = {
      sessionId: `A1E7000${index}`,
      multiSessionId: `A1E7000000C0FFE${index}`,
      username: `user${user}@${home.realm}`,
      cui: `cui-${home.wriCode.slice(3).toLowerCase()}-${user}`,
      mac: `02A1E700000${index}`,
      nasIdentifier: nasOf(visited, 1),
      nspId: visited.nspId,
    };
    const usage = { duration, upload: megabytes * 100_000, download: megabytes * 900_000 };
    return [
      { ...session, status: 'Start', time: now - duration },
      { ...session, ...usage, status: 'Interim', time: now },
    ];
  });
  await ingestAccounting(ctx, [records], 'the live feed');
  await setAutomation(ctx, { partner: first.wriCode, dailyMegabytes: DAILY_MEGABYTES });
  await scanUsage(ctx);
}
