import { createReadStream } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { rawSql } from '@/db/client';
import { readProcFile } from '@/db/embedded/processes';
import { users } from '@/db/schema/auth';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { createDemoUsers } from '@/lib/core/auth/users/create-demo-users';
import { actorOf } from '@/lib/core/auth/sign-in/user';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { importFile } from '@/lib/workflows/importing/import-file';
import { createToken } from '@/lib/api/api-tokens';
import { startCli } from '../support/cli';
import { demoCookie } from '../support/transfers';
import type { Install } from './install';
import { expectEqual, peakMegabytes, percentile, report, seconds } from './measure';
import { FAULTY_EVERY } from './throughput';
import { codeOf, setupJson, stops, writeX5, x5Name, type Traffic } from './traffic';

const SENDERS = 10;
const UPLOAD_SESSIONS = 20_000;
const DOWNLOADS = 30;
const DOWNLOAD_SESSIONS = 100_000;
const STALL_SECONDS = 15;

/** Each load gets a new portal, so that the peak of its memory is that load's. A page is fetched throughout. */
async function underLoad(what: string, { env }: Install, load: (url: string) => Promise<string>): Promise<void> {
  const server = startCli(['serve', '--port', '0'], { ...env, ROAMLEDGER_DEMO: '1' });
  try {
    const [, url] = await server.printed(/is running at (\S+)\n/);
    const cookie = await demoCookie(url, 'admin');
    const visit = async (): Promise<void> => {
      const response = await fetch(`${url}/files`, { headers: { cookie }, redirect: 'manual' });
      expectEqual('page', `${response.status} ${(await response.text()).includes('Clearing files')}`, '200 true');
    };
    for (let n = 0; n < 20; n++) await visit();

    let isLoaded = true;
    const loading = load(url).finally(() => (isLoaded = false));
    const times: number[] = [];
    while (isLoaded) {
      times.push(1000 * (await seconds(visit)));
      await setTimeout(200);
    }
    const { pid } = server.process;
    const children = (readProcFile(pid ?? 0, `task/${pid}/children`) ?? '').trim().split(' ').map(Number);
    const [middle, high, worst] = [0.5, 0.95, 1].map((share) => percentile(times, share).toFixed(0));
    report(
      what,
      `page: median ${middle} ms, 95% ${high} ms, worst ${worst} ms of ${times.length}`,
      `${Math.max(...children.map(peakMegabytes)).toFixed(0)} MB, target 400 MB`,
      await loading,
    );
  } finally {
    await server.stop();
  }
}

async function addSender({ ctx, folder, days }: Install, partner: number, sessions: number): Promise<Sender> {
  const traffic: Traffic = { partner, direction: 'outbound', day: days[0], sessions };
  const name = x5Name(partner, 1);
  const path = join(folder, name);
  await ingestAccounting(ctx, stops(traffic), 'benchmark');
  await writeX5(path, traffic, 1, FAULTY_EVERY);
  const [user] = await ctx.db
    .insert(users)
    .values({
      email: `${partner}@bench.example`,
      name,
      role: 'partner',
      partner: codeOf(partner),
      createdAt: ctx.now(),
    })
    .returning();
  const token = await createToken({ ...ctx, actor: actorOf(user) }, { name: 'Benchmark' });
  return { name, path, headers: { authorization: `Bearer ${token}` } };
}

interface Sender {
  name: string;
  path: string;
  headers: Record<string, string>;
}

async function upload(url: string, { name, path, headers }: Sender): Promise<void> {
  const init = { method: 'POST', headers, body: createReadStream(path), duplex: 'half' };
  const response = await fetch(`${url}/api/v1/files?name=${name}`, init as unknown as RequestInit);
  const { status } = await response.json();
  if (response.status !== 429) return expectEqual(name, status, 'taken');
  await setTimeout(1000 * Number(response.headers.get('retry-after')));
  return upload(url, { name, path, headers });
}

/** Three accounts ask, which is enough to take every place. */
async function stall(url: string, path: string): Promise<string> {
  const cookies = await Promise.all(['admin', 'manager', 'finance'].map((account) => demoCookie(url, account)));
  let begun = 0;
  const requests = Array.from({ length: DOWNLOADS }, (_, n) =>
    request(url + path, { headers: { cookie: cookies[n % cookies.length] }, agent: false })
      .on('response', ({ statusCode }) => (begun += Number(statusCode === 200)))
      .on('error', () => {})
      .end(),
  );
  await setTimeout(1000 * STALL_SECONDS);
  for (const each of requests) each.destroy();
  expectEqual('some downloads began', begun > 0, true);
  return `${begun} begun`;
}

export async function benchTransfers(install: Install): Promise<void> {
  const { ctx } = install;
  await importSetup(ctx, setupJson(SENDERS + 1));
  await createDemoUsers(ctx, { partner: codeOf(1) });
  const { fileId } = await importFile(ctx, await addSender(install, 1, DOWNLOAD_SESSIONS));
  const senders: Sender[] = [];
  for (let n = 0; n < SENDERS; n++) senders.push(await addSender(install, n + 2, UPLOAD_SESSIONS));
  await rawSql(ctx.db)`vacuum analyze`;

  console.log('\nThe file list, and the largest process, beside transfers');
  await underLoad('none', install, () => setTimeout(5000, ''));
  const exported = `/api/files/${fileId}/export?tab=sessions&format=`;
  const downloads = {
    downloads: `/api/files/${fileId}`,
    'CSV exports': `${exported}csv`,
    'XLSX exports': `${exported}xlsx`,
  };
  for (const [what, path] of Object.entries(downloads))
    await underLoad(`${DOWNLOADS} stalled ${what}`, install, (url) => stall(url, path));
  await underLoad(`${SENDERS} API uploads at once`, install, async (url) => {
    const time = await seconds(() => Promise.all(senders.map((sender) => upload(url, sender))));
    return `all taken in ${time.toFixed(0)} s`;
  });
}
