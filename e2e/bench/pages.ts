import { createReadStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { rawSql } from '@/db/client';
import { readProcFile } from '@/db/embedded/processes';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { createDemoUsers } from '@/lib/core/auth/users/create-demo-users';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { importFile } from '@/lib/workflows/importing/import-file';
import { startCli } from '../support/cli';
import { demoCookie } from '../support/transfers';
import type { Install } from './install';
import { expectEqual, peakMegabytes, percentile, report, seconds } from './measure';
import { FAULTY_EVERY } from './throughput';
import { codeOf, setupJson, stops, writeX5, x5Name, type Traffic } from './traffic';

export const PARTNERS = 200;
const WARM_UPS = 10;
const SAMPLES = 40;

/** Adds partners, each with a bill either way, until the database holds that many sessions of our own. */
export async function fill({ ctx, folder, days }: Install, total: number): Promise<void> {
  const sql = rawSql(ctx.db);
  await importSetup(ctx, setupJson(PARTNERS));
  const [{ count }] = await sql`select count(*)::int from sessions`;
  const others = Array.from({ length: PARTNERS - 2 }, (_, n) => n + 3);
  const small = (partner: number): Traffic => ({ partner, direction: 'outbound', day: days[0], sessions: 200 });
  const rest = Math.max(0, Math.ceil((total - count) / others.length) - 400);
  function* traffic(): ReturnType<typeof stops> {
    for (const partner of others) {
      yield* stops(small(partner));
      yield* stops({ ...small(partner), direction: 'inbound' });
      yield* stops({ ...small(partner), direction: 'inbound', day: days[3], sessions: rest });
    }
  }
  await ingestAccounting(ctx, traffic(), 'benchmark');
  await clearDay(ctx, { day: days[0] });
  const path = join(folder, 'small-x5');
  for (const partner of others) {
    await writeX5(path, small(partner), 1, FAULTY_EVERY);
    await importFile(ctx, { name: x5Name(partner, 1), path });
  }
  // What autovacuum would have done within minutes.
  await sql`vacuum analyze`;
}

async function pagesOf({ ctx, days }: Install, sessions: number): Promise<Record<string, (sample: number) => string>> {
  const bills = await rawSql(
    ctx.db,
  )`select id from clearing_files where flow = 'received' and kind = 'X5' and partner = ${codeOf(1)} order by id`;
  const [known] = stops({ partner: 1, direction: 'outbound', day: days[0], sessions });
  const [bill, rejected] = bills.map(({ id }) => `/files/${id}`);
  return {
    home: () => '/',
    netting: () => `/netting?period=${days[0].slice(0, 7)}`,
    'file list': () => '/files',
    diff: () => bill,
    'diff, filtered and sorted': (n) => `${bill}?code=WRONG_RATE&min=0.0${n}&sort=-difference`,
    'diff, one session': (n) => `${bill}?session=${(n + 1) * FAULTY_EVERY}`,
    ...(rejected && {
      'diff of an all-rejected file, sorted': (n: number) => `${rejected}?code=WRONG_RATE&min=0.0${n}&sort=-difference`,
      'the same, in a narrow range of amounts': (n: number) => `${rejected}?min=1.${n}&max=1.${n}01&sort=-difference`,
      'the same, for one subscriber': (n: number) => `${rejected}?subscriber=${known[n].cui}&sort=-difference`,
    }),
    'search by ID': (n) => `/sessions?q=${known[n].multiSessionId}`,
    'search by subscriber': (n) => `/sessions?q=${known[n].cui}`,
    'search in our accounting': (n) => `/sessions?q=${known[n].cui}&in=records`,
  };
}

/** Whole pages from the production build, first at rest and then while a large X5 is uploaded and imported. */
export async function benchPages(install: Install, sessions: number): Promise<void> {
  const { ctx, env, folder, days } = install;
  const sql = rawSql(ctx.db);
  const traffic: Traffic = { partner: 1, direction: 'outbound', day: days[2], sessions };
  const path = join(folder, 'upload');
  await writeX5(path, traffic, 3, FAULTY_EVERY);
  await createDemoUsers(ctx, { partner: codeOf(1) });
  const pages = Object.entries(await pagesOf(install, sessions));
  const server = startCli(['serve', '--port', '0'], { ...env, ROAMLEDGER_DEMO: '1' });
  try {
    const [, url] = await server.printed(/is running at (\S+)\n/);
    const cookie = await demoCookie(url, 'admin');
    const visit = async (page: string): Promise<number> =>
      1000 *
      (await seconds(async () => {
        const response = await fetch(url + page, { headers: { cookie }, redirect: 'manual' });
        expectEqual(page, `${response.status} ${/"digest\\?":\\?"\d/.test(await response.text())}`, '200 false');
      }));
    const jobsLeft = async (): Promise<boolean> =>
      (
        await sql`select from graphile_worker.jobs where run_at <= now() and attempts <= 1 and last_error is null limit 1`
      ).length > 0;
    for (const [, page] of pages) for (let n = 0; n < WARM_UPS; n++) await visit(page(n));
    while (await jobsLeft()) await setTimeout(500);
    await sql`vacuum analyze`;

    const atRest: number[][] = [];
    for (const [, page] of pages) {
      atRest.push([]);
      for (let n = 0; n < SAMPLES; n++) atRest.at(-1)?.push(await visit(page(n)));
    }

    const request = { method: 'POST', headers: { cookie, origin: url }, body: createReadStream(path), duplex: 'half' };
    expectEqual(
      'upload',
      (await fetch(`${url}/api/uploads?name=${x5Name(1, 3)}`, request as unknown as RequestInit)).status,
      202,
    );
    const busy: number[][] = pages.map(() => []);
    const importing = async (): Promise<boolean> =>
      (await sql`select from imports where finished_at is null`).length > 0;
    for (let n = 0; n < 100 && (await importing()); n++) {
      for (const [place, [, page]] of pages.entries()) busy[place].push(await visit(page(n % SAMPLES)));
    }
    while (await importing()) await setTimeout(500);
    expectEqual(
      'uploaded sessions',
      (await sql`select sessions from clearing_files where name = ${x5Name(1, 3)}`)[0]?.sessions,
      sessions,
    );

    const [{ count }] = await sql`select sum(sessions) as count from daily_usage`;
    console.log(
      `\n95th percentile with ${Number(count).toLocaleString('en')} sessions and ${PARTNERS} partners: at rest (target 200 ms), during an import (500 ms)`,
    );
    pages.forEach(([name], place) =>
      report(
        name,
        `${percentile(atRest[place], 0.95).toFixed(0)} ms`,
        `${percentile(busy[place], 0.95)?.toFixed(0)} ms of ${busy[place].length} samples`,
      ),
    );
    const { pid } = server.process;
    const children = (readProcFile(pid ?? 0, `task/${pid}/children`) ?? '').trim().split(' ').map(Number);
    report(
      'peak memory of serve and its processes',
      ...[pid, ...children].map((each) => `${peakMegabytes(each).toFixed(0)} MB`),
    );
  } finally {
    await server.stop();
    await rm(path);
  }
}
