import { rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { rawSql } from '@/db/client';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { copyIntoFloor, copyOut, joinFloor, saxesPass, splitLines } from './baselines';
import { withInstall, type Install } from './install';
import { expectEqual, percentile, report, reportRun, timeCli, type Run } from './measure';
import { codeOf, stops, writeBillTable, writeDetail, writeX5, x5Name, type Traffic } from './traffic';

export const FAULTY_EVERY = 50;
const REJECTED_ROUNDS = 3;
const TARGETS = { detail: 1.5, x5: 1, clearing: 3 };

export type Runs = Record<keyof typeof TARGETS, Run>;

/** From the file to stored verdicts and the X5R on disk. The day that `clear` is given has no agreement, so it only answers. */
async function reconcile(
  install: Install,
  path: string,
  traffic: Traffic,
  faultyEvery: number,
  flags: string[] = [],
): Promise<Run> {
  const sql = rawSql(install.ctx.db);
  await sql`checkpoint`;
  const taking = await timeCli(install.env, ['import', path, ...flags]);
  const answering = await timeCli(install.env, ['clear', '--date', '2019-01-01', '--out', install.out], /DRC_/);
  const [answer] =
    await sql`select rejected_sessions from clearing_files where kind = 'X5R' and partner = ${codeOf(traffic.partner)} order by id desc limit 1`;
  expectEqual('rejected sessions', answer.rejected_sessions, Math.floor(traffic.sessions / faultyEvery));
  await rm(install.out, { recursive: true });
  return { seconds: taking.seconds + answering.seconds, megabytes: Math.max(taking.megabytes, answering.megabytes) };
}

/** The three big jobs for one partner and one day, each beside its baseline. */
export async function benchThroughput(install: Install, sessions: number, withBaselines: boolean): Promise<Runs> {
  const { ctx, env, folder, days } = install;
  const sql = rawSql(ctx.db);
  const partner = codeOf(1);
  const outbound: Traffic = { partner: 1, direction: 'outbound', day: days[0], sessions };
  const scratch = join(folder, 'rows');
  const show = async (
    what: string,
    path: string,
    run: Run,
    target: number,
    baseline: () => Promise<number[]>,
  ): Promise<void> => {
    const title = `${what}, ${((await stat(path)).size / 1e6).toFixed(0)} MB`;
    if (withBaselines) reportRun(title, run, await baseline(), target);
    else report(title, `${run.seconds.toFixed(1)} s`, `${run.megabytes.toFixed(0)} MB`);
    await rm(path);
  };

  const detailPath = join(folder, 'detail');
  await writeDetail(detailPath, outbound);
  const detail = await timeCli(env, ['import', detailPath]);
  expectEqual('rated sessions', (await sql`select count(charge) from sessions`)[0].count, sessions);
  await show('detail file to rated sessions', detailPath, detail, TARGETS.detail, async () => [
    await splitLines(detailPath),
    await copyIntoFloor(ctx.db, 'select * from sessions', scratch),
  ]);

  const x5Path = join(folder, x5Name(1, 1));
  await writeX5(x5Path, outbound, 1, FAULTY_EVERY);
  const x5 = await reconcile(install, x5Path, outbound, FAULTY_EVERY);
  await show('X5 to verdicts and X5R', x5Path, x5, TARGETS.x5, async () => [
    await saxesPass(x5Path),
    await copyIntoFloor(ctx.db, 'select * from billed_sessions', scratch),
    await joinFloor(ctx.db, partner),
  ]);
  await sql`drop table if exists floor`;

  await ingestAccounting(ctx, stops({ ...outbound, direction: 'inbound' }), 'benchmark');
  const due = `select * from sessions where partner = '${partner}' and direction = 'inbound'`;
  // The first read of new rows marks them as committed. Neither side should pay for that.
  await sql`vacuum analyze sessions`;
  await sql`checkpoint`;
  const clearing = await timeCli(env, ['clear', '--date', days[0], '--out', install.out], /DCC_/);
  const [sent] =
    await sql`select name, sessions from clearing_files where flow = 'sent' and kind = 'X5' and partner = ${partner}`;
  expectEqual('billed sessions', sent.sessions, sessions);
  await show('clearing a day to an X5', join(install.out, sent.name), clearing, TARGETS.clearing, async () => [
    await copyOut(ctx.db, due, scratch),
  ]);
  await rm(scratch, { force: true });
  return { detail, x5, clearing };
}

/** Takes a day's accounting, and times a bill for it. */
export async function reconcileDay(
  install: Install,
  number: number,
  sessions: number,
  faultyEvery: number,
): Promise<Run> {
  const traffic: Traffic = { partner: 1, direction: 'outbound', day: install.days[number - 1], sessions };
  const path = join(install.folder, x5Name(1, number));
  await ingestAccounting(install.ctx, stops(traffic), 'benchmark');
  await writeX5(path, traffic, number, faultyEvery);
  await rawSql(install.ctx.db)`vacuum analyze sessions`;
  const run = await reconcile(install, path, traffic, faultyEvery);
  await rm(path);
  return run;
}

/** Each file gets a new install, so that the two differ in nothing else. They take turns, since the machine's speed drifts. */
export async function benchAllRejected(sessions: number): Promise<void> {
  const time = (faultyEvery: number): Promise<Run> =>
    withInstall((install) => reconcileDay(install, 1, sessions, faultyEvery));
  const ordinary: Run[] = [];
  const rejected: Run[] = [];
  for (let round = 0; round < REJECTED_ROUNDS; round++) {
    ordinary.push(await time(FAULTY_EVERY));
    rejected.push(await time(1));
    report(`round ${round + 1}`, ...[rejected, ordinary].map((runs) => `${runs[round].seconds.toFixed(1)} s`));
  }

  const megabytes = Math.max(...rejected.map((run) => run.megabytes));
  reportRun('X5 with every session rejected', { seconds: median(rejected), megabytes }, [median(ordinary)], 2);
}

export const median = (runs: Run[]): number =>
  percentile(
    runs.map((run) => run.seconds),
    0.5,
  );

/** The same bill from a table and as an X5, in turns, each on a new install. */
export async function benchTableBill(): Promise<void> {
  const sessions = 100_000;
  async function fromTable(install: Install): Promise<Run> {
    const traffic: Traffic = { partner: 1, direction: 'outbound', day: install.days[0], sessions };
    const path = join(install.folder, 'bill.csv');
    await ingestAccounting(install.ctx, stops(traffic), 'benchmark');
    await writeBillTable(path, traffic, FAULTY_EVERY);
    await rawSql(install.ctx.db)`vacuum analyze sessions`;
    return reconcile(install, path, traffic, FAULTY_EVERY, [
      '--as',
      'bill',
      '--partner',
      codeOf(1),
      '--date',
      traffic.day,
    ]);
  }
  const [tables, x5s]: Run[][] = [[], []];
  for (let round = 0; round < REJECTED_ROUNDS; round++) {
    x5s.push(await withInstall((install) => reconcileDay(install, 1, sessions, FAULTY_EVERY)));
    tables.push(await withInstall(fromTable));
    report(`round ${round + 1}`, ...[tables, x5s].map((runs) => `${runs[round].seconds.toFixed(1)} s`));
  }
  const megabytes = Math.max(...tables.map((run) => run.megabytes));
  reportRun('table of 100,000 sessions to verdicts', { seconds: median(tables), megabytes }, [median(x5s)], 1);
}

export async function reportBytesStored({ ctx }: Install): Promise<void> {
  const [row] = await rawSql(ctx.db)`select
    pg_total_relation_size('sessions') / (select count(*) from sessions) as own,
    pg_total_relation_size('billed_sessions') / (select count(*) from billed_sessions) as billed,
    pg_total_relation_size('blob_chunks') / (select count(*) from billed_sessions) as file`;
  report(
    'bytes stored for a session',
    `${row.own} as our record`,
    `${row.billed} as billed`,
    `${row.file} in its compressed file`,
  );
}
