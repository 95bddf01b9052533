import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { clearingFiles, differences } from '@/db/schema/clearing';
import { alertList } from '@/lib/usage/alerts/list-alerts';
import { tasks } from '@/lib/cli/tasks';
import { startWorker } from '@/lib/core/jobs/worker';
import { compare, negate } from '@/lib/core/money/decimal';
import { jobList } from '@/lib/operations/health/jobs';
import { configureFolder } from '@/lib/workflows/listener/settings';
import { createFolderService } from '@/lib/workflows/listener/watch-folder';
import { setAutomation } from '@/lib/workflows/schedule/automation';
import { queueDueJobs } from '@/lib/workflows/schedule/queue-due-jobs';
import { positions } from '@/lib/settlement/books/positions';
import { addDays, eachDay } from '@/lib/core/time/calendar';
import { saveConnection } from '@/lib/workflows/transport/save-connection';
import { createInstall, detailOf, type Code, type Visit } from '../support/installs';
import { makeFolder } from './servers/process';
import { startSshd, type FileServer } from './servers/sshd';

const OCTOBER = eachDay('2026-10-01', '2026-10-31');
/** Sessions of Aurora's subscribers on Hikari's network that Aurora's accounting never gets. */
const LOST = ['OUT-2026-10-05-1', 'OUT-2026-10-17-0', 'OUT-2026-10-17-2', 'OUT-2026-10-31-1'];
/** Aurora is down on these mornings, and must catch up. */
const DOWNTIME = ['2026-10-10', '2026-10-11', '2026-10-12'];

function visitsOn(day: string): Visit[] {
  return [0, 1, 2].flatMap((n): Visit[] => {
    const download = 1_234_567 * (Number(day.slice(8)) + n);
    return [
      {
        id: `IN-${day}-${n}`,
        home: 'JPNHIK',
        visited: 'USAAUR',
        end: `${day}T${10 + 6 * n}:30:00Z`,
        download: download * 3,
      },
      { id: `OUT-${day}-${n}`, home: 'USAAUR', visited: 'JPNHIK', end: `${day}T0${3 * n}:05:00Z`, download },
    ];
  });
}

/** An install as its administrator leaves it, with a real worker on the simulated clock. */
async function startInstall(self: Code, partner: Code, server: FileServer, clock: () => Date) {
  const install = await createInstall(self);
  const ctx = install.ctx('admin', null, clock);
  const folder = await makeFolder('radacct');
  const [pushFolder, pullFolder] = [partner, self].map((code) => join(server.root, `to-${code}`));
  await mkdir(pushFolder);
  await configureFolder(ctx, { path: folder });
  await saveConnection(ctx, { ...server.login, peer: partner, pushFolder, pullFolder });
  await setAutomation(ctx, { partner, enabled: true, firstDay: OCTOBER[0], holdHours: 12 });
  const worker = await startWorker(ctx, install.url, { tasks, concurrency: 2 });
  onTestFinished(async () => {
    await worker.stop();
    await install.close();
    await rm(folder, { recursive: true });
  });
  const watcher = createFolderService(ctx);
  const finishJobs = () =>
    vi.waitFor(async () => expect(await jobList(ctx).rows()).toEqual([]), { timeout: 60_000, interval: 60 });
  await finishJobs();
  return {
    ctx,
    account: (day: string, visits: Visit[]) => writeFile(join(folder, `detail-${day}`), visits.map(detailOf).join('')),
    /** What the process does every few seconds. */
    async tick() {
      await watcher.step(new AbortController().signal);
      await queueDueJobs(ctx);
      await finishJobs();
    },
  };
}

test('two installs clear a month over SFTP with no one touching them', { timeout: 900_000 }, async () => {
  const server = await startSshd();
  onTestFinished(server.stop);
  let now = new Date('2026-10-01T00:00:00Z');
  const aurora = await startInstall('USAAUR', 'JPNHIK', server, () => now);
  const hikari = await startInstall('JPNHIK', 'USAAUR', server, () => now);

  for (const today of eachDay('2026-10-02', '2026-11-02')) {
    const visits = visitsOn(addDays(today, -1));
    await hikari.account(today, visits);
    await aurora.account(
      today,
      visits.filter(({ id }) => !LOST.includes(id)),
    );
    for (const hour of ['02', '06', '10']) {
      now = new Date(`${today}T${hour}:00:00Z`);
      await Promise.all([hikari.tick(), DOWNTIME.includes(today) || aurora.tick()]);
    }
  }
  for (const { ctx } of [aurora, hikari]) {
    const { rows } = await alertList(ctx).page({ kind: 'close-due' });
    expect(rows).toMatchObject([{ title: 'The close of October 2026 is drafted' }]);
  }
  // A pull can just miss the other side's push, and a new file is taken only on the pull after the one that sees it.
  for (const hour of ['12', '14', '16', '18', '20', '22']) {
    now = new Date(`2026-11-02T${hour}:00:00Z`);
    for (const install of [hikari, aurora]) await install.tick();
  }

  for (const { ctx } of [aurora, hikari]) {
    const bills = (await ctx.db.select().from(clearingFiles).orderBy(clearingFiles.ordinal)).filter(
      ({ kind, period }) => kind === 'X5' && period === '2026-10',
    );
    for (const [flow, answerState] of [
      ['sent', 'answered'],
      ['received', 'released'],
    ]) {
      expect(bills.filter((file) => file.flow === flow)).toMatchObject(
        OCTOBER.map((day, index) => ({ day, ordinal: index + 1, sessions: 3, status: 'taken', answerState })),
      );
    }
    const rejects = await ctx.db.select().from(differences).orderBy(differences.multiSessionId);
    expect(rejects).toMatchObject(LOST.map((multiSessionId) => ({ multiSessionId, code: 'UNKNOWN_SESSION' })));
    expect((await alertList(ctx).page({ kind: 'close-due' })).rows).toMatchObject([
      { title: 'Close October 2026 by 12:00 GMT on the 3rd' },
    ]);
  }
  const [ours] = await positions(aurora.ctx, { period: '2026-10', partner: 'JPNHIK' });
  const [theirs] = await positions(hikari.ctx, { period: '2026-10', partner: 'USAAUR' });
  expect([ours.inbound.sessions, ours.outbound.sessions]).toEqual([93, 93 - LOST.length]);
  expect([compare(ours.net, '0'), compare(ours.disputedPayable, '0')]).toEqual([1, 1]);
  expect(compare(theirs.net, negate(ours.net))).toBe(0);
  expect(theirs).toMatchObject({
    receivable: ours.payable,
    payable: ours.receivable,
    disputedReceivable: ours.disputedPayable,
  });
});
