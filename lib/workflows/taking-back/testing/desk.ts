import { sql } from 'drizzle-orm';
import { expect } from 'vitest';
import { proposedLateUsage } from '@/lib/clearing/judge/proposed-late-usage';
import { scenario } from '@/lib/clearing/testing/scenario';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { epochOf } from '@/lib/core/time/calendar';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { decideLateUsage } from '@/lib/settlement/adjustments/decide-late-usage';
import { positions } from '@/lib/settlement/books/positions';
import { importFile } from '@/lib/workflows/importing/import-file';
import { takeBack } from '../take-back';
import { withdrawImport } from '../withdraw-import';

const DEFAULTS = { user: 'a@them.example', end: '2026-10-10T12:00:00', megabytes: 1, mac: '02-00-00-00-00-01' };

/** A detail file with a Stop for each, ten minutes long. A megabyte costs 1.10. */
export function detail(...sessions) {
  const stop = ({ id, user, end, megabytes, mac, more = {} }) => ({
    ...{ 'Acct-Status-Type': 'Stop', 'User-Name': `"${user}"`, 'Calling-Station-Id': `"${mac}"` },
    ...{ 'NAS-Identifier': '"nas1"', 'NAS-IP-Address': '192.0.2.1', 'Acct-Session-Time': 600 },
    ...{ 'Acct-Session-Id': `"s${id}"`, 'Acct-Multi-Session-Id': `"${id}"`, 'Acct-Input-Octets': 0 },
    'Acct-Output-Octets': (megabytes * 1e6) % 2 ** 32,
    'Acct-Output-Gigawords': Math.floor((megabytes * 1e6) / 2 ** 32),
    Timestamp: epochOf(`${end}Z`),
    ...more,
  });
  const lines = (session) =>
    Object.entries(stop({ ...DEFAULTS, ...session })).map(([name, value]) => `\t${name} = ${value}\n`);
  return sessions.map((session) => `Sat Oct 10 12:00:00 2026\n${lines(session).join('')}\n`).join('');
}

/** The same as a radacct table, whose times name no zone. */
export function radacct(...sessions) {
  const row = ({ id, user, end, megabytes, mac }) => [
    `s${id}`,
    user,
    '192.0.2.1',
    end.replace('T', ' '),
    600,
    0,
    megabytes * 1e6,
    mac,
  ];
  const headings =
    'acctsessionid,username,nasipaddress,acctstoptime,acctsessiontime,acctinputoctets,acctoutputoctets,callingstationid';
  return [headings, ...sessions.map((session) => row({ ...DEFAULTS, ...session }).join()), ''].join('\n');
}

/** An install with one partner, and what a person who mends its books does. */
export async function desk(setupJson?) {
  const s = await scenario(setupJson);
  const { ctx } = s;
  const column = async (query) => (await ctx.db.execute(query)).map((row) => Object.values(row).join(' '));
  async function act(what, reason = 'A mistake.') {
    const preview = await takeBack(ctx, what, { reason, dryRun: true });
    const done = await takeBack(ctx, what, { reason, shown: preview.fingerprint });
    await runPendingJobs(ctx, s.t.url);
    return { ...done, moves: done.moves.map(({ figure, partner, amount }) => `${figure} ${partner} ${amount}`) };
  }
  return {
    ...s,
    act,
    column,
    async bring(bytes, options?, name = 'file') {
      const outcome = await importFile(ctx, { name, bytes, options });
      const [id] = await column(sql`select max(id) from imports`);
      return { ...outcome, id: Number(id) };
    },
    withdraw: ({ id }) => act(withdrawImport(id)),
    proposed: async () => (await proposedLateUsage(ctx)).map(({ sessions, charge }) => `${sessions} ${charge}`),
    async post() {
      await decideLateUsage(ctx, { ids: (await proposedLateUsage(ctx)).map(({ id }) => id), decision: 'posted' });
    },
    sessions: () => column(sql`select multi_session_id, partner, download / 1000000 from sessions order by 1, 2`),
    receivable: async (period = '2026-10') =>
      (await positions(ctx, { period })).map(({ receivable }) => receivable).join(),
    problems: async () => (await verifyBooks(ctx)).checks.flatMap(({ problems }) => problems),
    async verify() {
      expect(await this.problems()).toEqual([]);
    },
  };
}
