import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { sql } from 'drizzle-orm';
import { serveDatabase } from '@/e2e/support/portal';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { DEMO_PARTNER } from '@/lib/demo/cast';
import { seedDemo } from '@/lib/demo/seed-demo';
import { writeBackup } from '@/lib/operations/backup/write-backup';
import { BENCH_SECRET, withEmptyInstall, type Install } from '../install';
import { report, seconds } from '../measure';
import { listVisits, type Visit } from './addresses';
import { addComparison, makeHistory, type HistorySize } from './make-history';
import { timeClose, timeScheduledTasks } from './time-tasks';
import { timeVisit, type Timing } from './time-visits';

const TIMES_THE_DEMO = 3;
const MOST_KILOBYTES = 500;

type Timed = Timing & Pick<Visit, 'kind'>;

async function timeEveryAddress({ env }: Install): Promise<Map<string, Timed>> {
  const portal = await serveDatabase(env.DATABASE_URL, { ...env, ROAMLEDGER_DEMO: '1' }, ['--no-worker']);
  try {
    const timings = new Map<string, Timed>();
    for (const visit of await listVisits(portal))
      timings.set(visit.label, { ...(await timeVisit(visit)), kind: visit.kind });
    return timings;
  } finally {
    await portal.stop();
  }
}

async function timeDemo(install: Install): Promise<Map<string, Timed>> {
  const { ctx, env } = install;
  await seedDemo(ctx);
  await addComparison(ctx, DEMO_PARTNER);
  await runPendingJobs(ctx, env.DATABASE_URL);
  await ctx.db.execute(sql`vacuum analyze`);
  return timeEveryAddress(install);
}

function reportAddresses(demo: Map<string, Timed>, history: Map<string, Timed>): void {
  console.log(
    `\nIn the demo, with the history, and their ratio (targets for a page: ${TIMES_THE_DEMO} x, ${MOST_KILOBYTES} kB)`,
  );
  let [pages, missed] = [0, 0];
  for (const [label, { milliseconds, kilobytes, status, isWhole, kind }] of history) {
    const before = demo.get(label)!.milliseconds;
    const misses = kind === 'page' && (milliseconds > before * TIMES_THE_DEMO || kilobytes > MOST_KILOBYTES);
    pages += Number(kind === 'page');
    missed += Number(misses);
    const remark = status !== 200 ? `answers ${status}` : misses ? 'MISSED' : isWhole ? '' : 'and more to come';
    report(
      label,
      `${before.toFixed(0)} ms`,
      `${milliseconds.toFixed(0)} ms`,
      `${(milliseconds / before).toFixed(1)} x`,
      `${kilobytes.toFixed(0)} kB`,
      remark,
    );
  }
  report('pages within both targets', `${pages - missed} of ${pages}`);
}

function withHistory(size: HistorySize, work: (install: Install) => Promise<void> = async () => {}): Promise<void> {
  return withEmptyInstall(async (install) => {
    const { ctx, env } = install;
    const making = await seconds(() => makeHistory(ctx, env.DATABASE_URL, size));
    const [counts] = await ctx.db
      .execute(sql`select (select count(*) from clearing_files) as files, (select count(*) from dispute_cases) as disputes,
      (select count(*) from invoices) as invoices, (select count(*) from bank_entries) as payments, (select count(*) from audit_log) as "audit rows",
      pg_size_pretty(pg_database_size(current_database())) as stored`);
    console.log(
      `\n${size.partners} partners, ${size.months} months, made in ${making.toFixed(0)} s: ${Object.entries(counts)
        .map(([what, count]) => `${count} ${what}`)
        .join(', ')}`,
    );
    await work(install);
    report('closing the last month', `${(await timeClose(ctx, size.partners)).toFixed(1)} s`);
  });
}

/** Every page, download and scheduled task with years behind it, and the close also with fewer partners and fewer months. */
export async function benchHistory({ partners, months }: HistorySize): Promise<void> {
  process.env.ROAMLEDGER_SECRET = BENCH_SECRET;
  const demo = await withEmptyInstall(timeDemo);
  await withHistory({ partners, months }, async (install) => {
    reportAddresses(demo, await timeEveryAddress(install));
    await timeScheduledTasks(install.ctx);
    const path = join(install.folder, 'books.backup');
    report(
      'a backup',
      `${(await seconds(() => writeBackup(install.ctx, path))).toFixed(0)} s`,
      `${((await stat(path)).size / 1e6).toFixed(0)} MB`,
    );
  });
  await withHistory({ partners, months: 4 });
  await withHistory({ partners: Math.ceil(partners / 4), months: 4 });
}
