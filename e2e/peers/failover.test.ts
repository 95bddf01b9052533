import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '@/db/client';
import { seekingPrimary } from '@/db/hosts';
import { migrate } from '@/db/migrate';
import { createTestDatabase } from '@/db/testing/database';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { type Context, systemActor } from '@/lib/core/auth/actor';
import { createDemoUsers } from '@/lib/core/auth/users/create-demo-users';
import { epochOf } from '@/lib/core/time/calendar';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { saveRadiusClient } from '@/lib/workflows/listener/clients';
import { foldInbox } from '@/lib/workflows/listener/inbox';
import { startListener } from '@/lib/workflows/listener/listener';
import { configureListener } from '@/lib/workflows/listener/settings';
import { giveTokens } from '../access/tokens';
import { eventually, queryOnce, setTrap } from '../crashes/trap';
import { readBooks } from '../support/books';
import { startCli } from '../support/cli';
import { DAYS, monthFolder, PERIOD, setupFiles } from '../support/month';
import { serveDatabase } from '../support/portal';
import { accountingRequest, attribute } from '../support/radius-packets';
import { scratchFolder } from '../support/scratch-folder';
import { importAll } from '../support/work-month';
import { startPair } from './servers/postgres-pair';
import { freeUdpPort, LOOPBACK } from './servers/process';

const SECRET = 'a secret for the NAS';
const STOPS = Array.from({ length: 400 }, (_, number) =>
  accountingRequest(
    number % 256,
    [
      attribute(40, 2),
      attribute(44, `live-${number}`),
      attribute(50, `live-${number}`),
      attribute(1, `user${number}@hikari.example`),
      attribute(31, '02-00-00-00-00-01'),
      attribute(32, 'asngw1.aurora.example'),
      attribute(46, 600),
      attribute(42, 1000),
      attribute(43, 1_000_000 + number),
      attribute(55, epochOf('2026-10-30T12:00:00Z') + number),
    ],
    SECRET,
  ),
);

/** Sends as a NAS does: each packet until it is answered and never after, so a false answer loses it for good. */
async function sendStops(port: number, onAnswer: (count: number) => void = () => {}) {
  const waiting = [...STOPS];
  let answered = 0;
  async function sendSome() {
    const socket = createSocket('udp4');
    for (let packet; (packet = waiting.shift());) {
      for (let isAnswered = false; !isAnswered;) {
        socket.send(packet, port, LOOPBACK);
        const reply = await once(socket, 'message', { signal: AbortSignal.timeout(500) }).catch(() => undefined);
        isAnswered = reply?.[0][1] === packet[1];
      }
      onAnswer(++answered);
    }
    socket.close();
  }
  await Promise.all(Array.from({ length: 8 }, sendSome));
}

const [CUT_SHORT, ...OTHER_FILES] = [...monthFolder('accounting'), ...monthFolder('round1')];

async function clearAndAnswer(ctx: Context, url: string) {
  await foldInbox(ctx);
  for (const day of DAYS) await clearDay(ctx, { day });
  await releaseAllAnswers(ctx);
  await runPendingJobs(ctx, url);
}

async function undisturbedBooks() {
  const t = await createTestDatabase();
  onTestFinished(t.close);
  const ctx = t.ctx();
  await importAll(ctx, [...setupFiles(), CUT_SHORT, ...OTHER_FILES]);
  const listener = await startListener(ctx, {
    host: LOOPBACK,
    port: 0,
    clients: [{ network: `${LOOPBACK}/32`, secret: SECRET }],
  });
  await sendStops(listener.port).finally(listener.stop);
  await clearAndAnswer(ctx, t.url);
  await closeMonth(ctx, { period: PERIOD });
  return readBooks(t.url);
}

test(
  'the primary is lost during an import, live RADIUS traffic and a close, and the books equal an undisturbed run',
  { timeout: 600_000 },
  async () => {
    const pair = await startPair();
    onTestFinished(pair.stop);
    const env = { DATABASE_URL: pair.url, ROAMLEDGER_DATA: scratchFolder() };
    const query = (text: string) => queryOnce(pair.primaryUrl(), text);
    async function withBooks<Result>(work: (ctx: Context) => Promise<Result>) {
      const { db, close } = connect(pair.primaryUrl());
      return work({ db, actor: systemActor('Test'), now: () => new Date() }).finally(close);
    }
    const port = await freeUdpPort();
    await migrate(pair.primaryUrl());
    await withBooks(async (ctx) => {
      await importAll(ctx, setupFiles());
      await createDemoUsers(ctx, { partner: 'JPNHIK' });
      await saveRadiusClient(ctx, { name: 'NAS', network: LOOPBACK, secret: SECRET });
      await configureListener(ctx, { enabled: true, host: LOOPBACK, port });
    });
    const portal = await serveDatabase(pair.url, env);
    onTestFinished(portal.stop);
    const { api } = await giveTokens({ ...portal, databaseUrl: pair.primaryUrl() }, 'admin');
    const call = async (path: string, init: RequestInit = {}) => {
      const headers = { authorization: `Bearer ${api}` };
      return (
        await fetch(`${portal.url}/api/v1${path}`, { ...init, headers, signal: AbortSignal.timeout(5000) })
      ).json();
    };
    const doctor = async () =>
      JSON.parse((await startCli(['doctor', '--json'], env).finished).stdout)
        .map(({ what }) => what)
        .join('\n');
    expect(await doctor()).toMatch(/is the primary\n.* is a standby/);

    // The first primary falls silent, so nothing tells its clients that their queries will never return.
    const importing = await setTrap(seekingPrimary(pair.url), { table: 'sessions' });
    const job = await call(`/files?wait=false&name=${basename(CUT_SHORT)}`, {
      method: 'POST',
      body: readFileSync(CUT_SHORT),
    });
    await importing.caught();
    await pair.failOver('SIGSTOP');
    await eventually(() => call(`/jobs/${job.id}`)).toMatchObject({ outcome: { status: 'taken' } });
    expect(await doctor()).toMatch(/cannot take over[^]*Commits do not wait for a standby/);
    await pair.rebuildStandby();
    await importing.remove();
    await withBooks((ctx) => importAll(ctx, OTHER_FILES));

    let lost: Promise<void> | undefined;
    await sendStops(port, (answered) => {
      if (answered === 150) lost = pair.failOver('SIGKILL');
    });
    await lost;
    await pair.rebuildStandby();
    await withBooks((ctx) => clearAndAnswer(ctx, pair.primaryUrl()));
    expect(await query(`select from sessions where multi_session_id like 'live-%'`)).toHaveLength(STOPS.length);

    const closing = await setTrap(seekingPrimary(pair.url), { table: 'invoices' });
    const close = startCli(['close', '--period', PERIOD, '--out', scratchFolder()], env);
    await closing.caught();
    await pair.failOver('SIGKILL');
    expect((await close.finished).status).toBe(1);
    await closing.remove();
    await eventually(async () => (await call(`/position?period=${PERIOD}`)).map(({ closed }) => closed)).toEqual([
      true,
      true,
      true,
    ]);

    await eventually(async () => (await fetch(`${portal.url}/api/health`)).json()).toMatchObject({
      status: 'ok',
      checks: { worker: 'ok', listener: 'ok' },
    });
    expect(await readBooks(pair.primaryUrl())).toEqual(await undisturbedBooks());
    expect((await withBooks(verifyBooks)).checks.flatMap(({ problems }) => problems)).toEqual([]);
  },
);
