import { rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { rawSql } from '@/db/client';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { codeOf, stops, tapName, type Traffic, writeTapFile } from './traffic';
import { expectEqual, report, reportRun, type Run, timeCli } from './measure';
import { type Install, withInstall } from './install';
import { FAULTY_EVERY, median, reconcileDay } from './throughput';

const ROUNDS = 2;

/** From the file to stored verdicts and the RAP on disk, as for an X5. */
async function checkTap({ ctx, env, folder, out, days }: Install, sessions: number): Promise<Run> {
  const sql = rawSql(ctx.db);
  const traffic: Traffic = { partner: 1, direction: 'outbound', day: days[0], sessions };
  const path = join(folder, tapName(1));
  await ingestAccounting(ctx, stops(traffic), 'benchmark');
  await writeTapFile(path, traffic, FAULTY_EVERY);
  await sql`vacuum analyze sessions`;
  await sql`checkpoint`;
  const taking = await timeCli(env, ['import', path]);
  const answering = await timeCli(env, ['clear', '--date', '2019-01-01', '--out', out], /RCT0/);
  const [{ count }] = await sql`select count(*) from differences`;
  expectEqual('returns and findings', count, Math.floor(sessions / FAULTY_EVERY));
  await rm(path);
  return { seconds: taking.seconds + answering.seconds, megabytes: Math.max(taking.megabytes, answering.megabytes) };
}

async function writeOurs({ ctx, env, out, days }: Install, sessions: number): Promise<void> {
  const sql = rawSql(ctx.db);
  await ingestAccounting(ctx, stops({ partner: 1, direction: 'inbound', day: days[0], sessions }), 'benchmark');
  await sql`vacuum analyze sessions`;
  await sql`checkpoint`;
  const { seconds, megabytes } = await timeCli(env, ['clear', '--date', days[0], '--out', out], /CDT0/);
  const [sent] =
    await sql`select name, sessions from clearing_files where flow = 'sent' and kind = 'TAP' and partner = ${codeOf(1)}`;
  expectEqual('billed calls', sent.sessions, sessions);
  const { size } = await stat(join(out, sent.name));
  report(
    `clearing a day to a TAP file, ${(size / 1e6).toFixed(0)} MB`,
    `${seconds.toFixed(1)} s`,
    `${megabytes.toFixed(0)} MB, target 400 MB`,
  );
}

/** The same sessions as a TAP file and as an X5, in turns, each on a new install. */
export async function benchTap(sessions: number): Promise<void> {
  const [taps, x5s]: Run[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    taps.push(await withInstall((install) => checkTap(install, sessions), 'tap'));
    x5s.push(await withInstall((install) => reconcileDay(install, 1, sessions, FAULTY_EVERY)));
    report(`round ${round + 1}`, ...[taps, x5s].map((runs) => `${runs[round].seconds.toFixed(1)} s`));
  }
  const megabytes = Math.max(...taps.map((run) => run.megabytes));
  reportRun('TAP file to verdicts and RAP', { seconds: median(taps), megabytes }, [median(x5s)], 1);
  await withInstall((install) => writeOurs(install, sessions), 'tap');
}
