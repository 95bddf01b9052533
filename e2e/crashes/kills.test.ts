import { createReadStream } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '@/db/client';
import { startEmbedded } from '@/db/embedded';
import { findServer } from '@/db/embedded/cluster';
import { isAlive } from '@/db/embedded/processes';
import { migrate } from '@/db/migrate';
import { packagePath } from '@/db/install/package-root';
import { users } from '@/db/schema/auth';
import { createTestDatabase } from '@/db/testing/database';
import { systemActor, type Context } from '@/lib/core/auth/actor';
import { actorOf } from '@/lib/core/auth/sign-in/user';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { queueUpload } from '@/lib/workflows/importing/queue-upload';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { addDays, dayOf } from '@/lib/core/time/calendar';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { readBooks } from '../support/books';
import { runCli, startCli, startCommand, type Running } from '../support/cli';
import { DAYS, monthFile, monthFolder, PERIOD, setupFiles } from '../support/month';
import { scratchFolder } from '../support/scratch-folder';
import { importAll, issueInvoice, submitFirstInvoice } from '../support/work-month';
import { eventually, queryOnce, setTrap, type Point } from './trap';

const VICTIMS = ['the process', 'Postgres'] as const;

type Victim = (typeof VICTIMS)[number];
/** The victims take turns. With ALL_CRASHES a second month starts with the other, so that each dies at every point. */
const FIRST_VICTIMS = process.env.ALL_CRASHES ? VICTIMS : VICTIMS.slice(0, 1);

/** A real install: an embedded Postgres with its usual durability, kept alive by `roamledger worker`. */
async function install(first: Victim) {
  let turn = VICTIMS.indexOf(first);
  const folder = scratchFolder();
  const env = { ROAMLEDGER_DATA: join(folder, 'data') };
  const server = await startEmbedded(env.ROAMLEDGER_DATA);
  const { url } = server;
  await migrate(url);
  const supervisor = startCli(['worker'], { ...env, LOG_LEVEL: 'debug' });
  onTestFinished(() => supervisor.stop().then(server.release));
  await supervisor.printed(/The worker is running/);
  const workerPid = () => Number([...supervisor.output.stderr.matchAll(/"child":(\d+)/g)].at(-1)![1]);

  async function withBooks<Result>(work: (ctx: Context) => Promise<Result>) {
    const { db, close } = connect(url);
    return work({ db, actor: systemActor('Test'), now: () => new Date() }).finally(close);
  }

  /** Starts the work, and kills the victim when the work has reached the point. Without a command, it is a job. */
  async function crash(point: Point, start: () => Running | Promise<unknown>) {
    const victim = VICTIMS[turn++ % VICTIMS.length];
    const trap = await setTrap(url, point);
    const started = await start();
    const command = started instanceof Object && 'finished' in started ? (started as Running) : undefined;
    await trap.caught();
    await eventually(() => isAlive(workerPid())).toBe(true);
    const pid = victim === 'Postgres' ? findServer(env.ROAMLEDGER_DATA)!.pid : (command?.process.pid ?? workerPid());
    process.kill(pid, 'SIGKILL');
    await eventually(() => isAlive(pid)).toBe(false);
    if (command) expect((await command.finished).status).not.toBe(0);
    await trap.remove();
  }

  const unfinished = `select name from imports where status in ('waiting', 'running')
    union all select title from requests where finished_at is null`;
  const jobsDone = () => eventually(() => queryOnce(url, unfinished)).toEqual([]);
  return { url, env, folder, withBooks, crash, jobsDone };
}

const UPLOADS: [string, Point][] = [
  ['accounting/detail-20261029', { table: 'sessions' }],
  ['accounting/detail-20261030', { table: 'daily_usage', atCommit: true }],
  ['round1/DCC_JPNHIKUSAAUR_000001', { table: 'billed_sessions' }],
  ['round1/DCC_DEUNORUSAAUR_000003', { table: 'differences', atCommit: true }],
];
const FILES = [...monthFolder('accounting'), ...monthFolder('round1')];
const APPROVER = { name: 'Approver', email: 'a@test.example', role: 'finance', createdAt: new Date() } as const;
const INVOICED = ['DEUNOR', 'JPNHIK'];

async function undisturbedBooks() {
  const t = await createTestDatabase();
  onTestFinished(t.close);
  const ctx = t.ctx();
  await importAll(ctx, [...setupFiles(), ...FILES]);
  for (const day of DAYS) await clearDay(ctx, { day });
  await releaseAllAnswers(ctx);
  await runPendingJobs(ctx, t.url);
  await closeMonth(ctx, { period: PERIOD });
  for (const partner of INVOICED) await issueInvoice(ctx, partner);
  return readBooks(t.url);
}

test.for(FIRST_VICTIMS)(
  'a month in which the process and Postgres are killed by turns, %s first, equals an undisturbed one',
  { timeout: 600_000 },
  async (victim) => {
    const { url, env, folder, withBooks, crash, jobsDone } = await install(victim);
    await withBooks((ctx) => importAll(ctx, setupFiles()));

    // An upload is a job, and finishes by itself.
    for (const path of FILES) {
      const upload = () =>
        withBooks((ctx) => queueUpload(ctx, { name: basename(path), stream: createReadStream(path) }));
      const point = UPLOADS.find(([name]) => monthFile(name) === path)?.[1];
      await (point ? crash(point, upload) : upload());
      await jobsDone();
    }

    // So does a command that was cut short: none is given twice.
    const clearings: Point[] = [
      { table: 'billed_sessions' },
      { table: 'clearing_marks' },
      { table: 'clearing_files', atCommit: true },
    ];
    const clear = (day: string) => ['clear', '--date', day, '--out', folder];
    for (const [index, day] of DAYS.entries()) {
      await crash(clearings[index], () => startCli(clear(day), env));
      await jobsDone();
    }

    const table = victim === 'Postgres' ? 'netting_statements' : 'invoices';
    await crash({ table }, () => startCli(['close', '--period', PERIOD, '--out', folder], env));
    await jobsDone();

    const [approver] = await withBooks((ctx) => ctx.db.insert(users).values(APPROVER).returning());
    const script = [packagePath('lib/cli/build/run.js'), 'script', 'e2e/crashes/approve.ts'];
    for (const [index, partner] of INVOICED.entries()) {
      const seen = await withBooks((ctx) => submitFirstInvoice(ctx, partner));
      const request = JSON.stringify({ ...seen, actor: actorOf(approver) });
      const point = { table: ['invoice_counters', 'blob_chunks'][index] };
      await crash(point, () => startCommand(process.execPath, [...script, request], env));
      await jobsDone();
    }

    const finished = await queryOnce(url, `select from notifications where title like '%has now finished'`);
    expect(finished).toHaveLength(DAYS.length + 1 + INVOICED.length);
    // A worker cannot reach the folder. Asking again fetches what the run made, and changes nothing.
    expect((await runCli(clear(DAYS[2]), env)).trim().split('\n')).toEqual(
      ['DEUNOR', 'JPNHIK', 'KORHAN'].map((partner) => `DCC_USAAUR${partner}_000003`),
    );
    expect(await readBooks(url)).toEqual(await undisturbedBooks());
    expect((await withBooks(verifyBooks)).checks.flatMap(({ problems }) => problems)).toEqual([]);
  },
);

test.for(VICTIMS)("the schedule's clearing finishes by itself after %s is killed", async (victim) => {
  const { url, withBooks, crash } = await install(victim);
  await withBooks((ctx) => importAll(ctx, [...setupFiles(), ...monthFolder('accounting')]));
  const firstDay = addDays(dayOf(new Date()), -3);
  await crash({ table: 'billed_sessions' }, () =>
    queryOnce(
      url,
      `insert into partner_automation (partner, enabled, first_day) values ('KORHAN', true, '${firstDay}');
      select graphile_worker.add_job('run-schedule')`,
    ),
  );
  const sent = `select name, sessions from clearing_files where flow = 'sent' order by name limit 2`;
  await eventually(() => queryOnce(url, sent)).toEqual([
    { name: 'DCC_USAAURKORHAN_000001', sessions: 18 },
    { name: 'DCC_USAAURKORHAN_000002', sessions: 0 },
  ]);
  expect((await withBooks(verifyBooks)).ok).toBe(true);
});
