import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { desc, eq, sql } from 'drizzle-orm';
import { disputeCases } from '@/db/schema/disputes';
import { addComment } from '@/lib/clearing/disputes/add-comment';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { compareFiles } from '@/lib/clearing/review/compare-files';
import { fileList } from '@/lib/clearing/review/list-files';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import type { Actor, Context } from '@/lib/core/auth/actor';
import { createDemoUsers, type DemoKey } from '@/lib/core/auth/users/create-demo-users';
import {
  addDays,
  addMonths,
  dayOf,
  eachDay,
  eachMonth,
  firstDay,
  lastDay,
  monthsBetween,
  periodOf,
  type Day,
} from '@/lib/core/time/calendar';
import { changeFinanceSettings } from '@/lib/settlement/books/finance-settings';
import { handOver } from '@/lib/settlement/journal/hand-over';
import { importStatement } from '@/lib/settlement/payments/import-statement';
import { importFile } from '@/lib/workflows/importing/import-file';
import { proposeRound } from '@/lib/workflows/pricing/propose-round';
import { setAutomation } from '@/lib/workflows/schedule/automation';
import { codeOf, setupJson } from '../traffic';
import { copyPartner } from './copy-partner';
import { ACCOUNT, PlayedPartner } from './play-partner';

export interface HistorySize {
  partners: number;
  /** All but the last are closed. The running month comes on top. */
  months: number;
}

const PARTNER = codeOf(1);

/** The books are kept in dollars, so that the journal has every amount to convert. */
async function keepBooksInDollars(ctx: Context, from: Day): Promise<void> {
  const rates = eachDay(addDays(from, -10), dayOf(ctx.now())).map(
    (day, place) => `${day},EUR,USD,1.${1000 + (place % 300)}\n`,
  );
  await importFile(ctx, { name: 'rates.csv', bytes: `date,base,quote,rate\n${rates.join('')}` });
  await changeFinanceSettings(ctx, { homeCurrency: 'USD', reminderDays: [7, 21, 45] });
}

export async function addComparison(ctx: Context, partner: string): Promise<void> {
  const bills = await fileList(ctx).rows({ partner, flow: 'sent', kind: 'X5' }, 2);
  await compareFiles(ctx, bills[0].id, { fileId: bills[1].id });
}

/** One of each record that has a page, and that the months did not make. */
async function addOtherRecords(
  ctx: Context,
  users: Record<DemoKey, Actor>,
  { partners, months }: HistorySize,
): Promise<void> {
  const [manager, finance] = [users.manager, users.finance].map((actor) => ({ ...ctx, actor }));
  const thisMonth = periodOf(ctx.now());
  const [first] = await ctx.db
    .select()
    .from(disputeCases)
    .where(eq(disputeCases.partner, PARTNER))
    .orderBy(desc(disputeCases.id))
    .limit(1);
  const attachment = { name: 'log.txt', bytes: Buffer.from('No warnings.\n') };
  await addComment({ ...ctx, actor: users.partner }, { caseId: first.id, text: 'Our log.', attachment });

  const codes = Array.from({ length: Math.min(partners, 20) }, (_, place) => codeOf(place + 1));
  await proposeRound(manager, {
    direction: 'outbound',
    kind: 'percent',
    value: '-10',
    from: firstDay(addMonths(thisMonth, 2)),
    partners: codes,
  });

  await addComparison(manager, PARTNER);
  const stray = { date: dayOf(ctx.now()), amount: '12.34', currency: 'EUR', reference: 'Roaming' };
  await importStatement(finance, { kind: 'camt.053', account: ACCOUNT, entries: [stray], warnings: [] }, 'stray.xml');
  for (const back of [4, 3].filter((each) => each <= months))
    await handOver(finance, { through: lastDay(addMonths(thisMonth, -back)) });
}

/** Fills an empty database with an operator that has run for so many months, up to yesterday. */
export async function makeHistory(ctx: Context, url: string, { partners, months }: HistorySize): Promise<void> {
  const yesterday = addDays(dayOf(ctx.now()), -1);
  const lastMonth = addMonths(periodOf(ctx.now()), -1);
  const periods = eachMonth(addMonths(lastMonth, 1 - months), lastMonth);

  await importSetup(ctx, setupJson(1));
  const users = await createDemoUsers(ctx, { partner: PARTNER });
  await keepBooksInDollars(ctx, firstDay(periods[0]));

  const folder = await mkdtemp(join(tmpdir(), 'roamledger-history-'));
  try {
    const played = new PlayedPartner(ctx, users, folder);
    for (const period of periods) {
      await played.playDays(firstDay(period), lastDay(period));
      if (period < lastMonth) await played.closeMonth(period, monthsBetween(period, lastMonth));
    }
    if (periodOf(yesterday) > lastMonth) await played.playDays(firstDay(periodOf(yesterday)), yesterday);
  } finally {
    await rm(folder, { recursive: true });
  }
  await setAutomation(ctx, { partner: PARTNER, enabled: true });
  await runPendingJobs(ctx, url);
  // What is left would only send the played files and their mail.
  await ctx.db.execute(sql`delete from graphile_worker._private_jobs`);

  const volume = { kind: 'graduated', tiers: [{ upTo: 100_000, price: '0.02' }, { price: '0.018' }] };
  const term = { from: lastMonth, to: addMonths(lastMonth, 11), currency: 'EUR', settle: 'monthly' };
  const deals = [
    { reference: 'DEAL-1', status: 'signed', partners: [PARTNER, codeOf(2)], direction: 'outbound', ...term, volume },
  ];
  await importSetup(ctx, { ...setupJson(partners), deals });
  await refreshBooks(ctx);
  await copyPartner(ctx.db, partners);
  await ctx.db.execute(sql`vacuum analyze`);
  await addOtherRecords(ctx, users, { partners, months });
  await runPendingJobs(ctx, url);
}
