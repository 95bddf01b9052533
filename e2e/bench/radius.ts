import { once } from 'node:events';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { connect, rawSql, type Db } from '@/db/client';
import { startEmbedded } from '@/db/embedded';
import { migrate } from '@/db/migrate';
import { packagePath } from '@/db/install/package-root';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { systemActor } from '@/lib/core/auth/actor';
import { importFile } from '@/lib/workflows/importing/import-file';
import { foldInbox } from '@/lib/workflows/listener/inbox';
import { startListener } from '@/lib/workflows/listener/listener';
import { epochOf } from '@/lib/core/time/calendar';
import { SECRET, startFreeRadius } from '../peers/servers/freeradius';
import { LOOPBACK, makeFolder } from '../peers/servers/process';
import { accountingRequest, attribute, wimax } from '../support/radius-packets';

export interface RadiusRates {
  oursPerSecond: number;
  baselinePerSecond: number;
  /** Ours again, with the time that it then takes to make rated sessions of the records. */
  oursWithSessionsPerSecond: number;
}

const IN_FLIGHT = 32;
const STOCK = '/etc/freeradius/3.0';
const FIRST_START = epochOf('2026-10-29T00:00:00Z');

/** Each lane sends a Start, an Interim-Update and a Stop for one session after another, one packet at a time. */
function buildLanes(firstSession: number, sessions: number): Buffer[][] {
  const lanes = Array.from({ length: IN_FLIGHT }, (): Buffer[] => []);
  for (let n = firstSession; n < firstSession + sessions; n++) {
    const lane = lanes[n % IN_FLIGHT];
    const id = n.toString(16).padStart(8, '0');
    const always = [
      attribute(1, `user${n % 5000}@hikari.example`),
      attribute(4, 0xc0000201),
      attribute(31, '02-A4-BF-76-CF-0C'),
      attribute(32, 'asngw1.aurora.example'),
      attribute(44, id),
      attribute(50, `${id}${id}`),
      attribute(89, `cui-${n % 5000}`),
      wimax(23, 2),
      wimax(46, Buffer.from('00a102000088', 'hex')),
      wimax(57, Buffer.from('00a101', 'hex')),
    ];
    for (const [step, status] of [1, 3, 2].entries()) {
      const seconds = step * 300;
      const usage = [
        attribute(46, seconds),
        attribute(42, seconds * 900),
        attribute(43, seconds * 7000),
        attribute(52, 0),
        attribute(53, 0),
      ];
      const attributes = [
        attribute(40, status),
        attribute(55, FIRST_START + n + seconds),
        ...always,
        ...(step > 0 ? usage : []),
      ];
      lane.push(accountingRequest((n % IN_FLIGHT) + IN_FLIGHT * (lane.length % 8), attributes, SECRET));
    }
  }
  return lanes;
}

/** Sends from a thread of its own, and gives the packets answered and the seconds that took. */
async function send(port: number, lanes: Buffer[][]): Promise<{ packets: number; seconds: number }> {
  const workerData = { host: LOOPBACK, port, lanes: lanes.map((lane) => Buffer.concat(lane)) };
  const [seconds] = await once(new Worker(packagePath('e2e/bench/radius-load.js'), { workerData }), 'message');
  return { packets: lanes.flat().length, seconds };
}

async function measureOurs(url: string, sessions: number): Promise<Omit<RadiusRates, 'baselinePerSecond'>> {
  await migrate(url);
  const { db, close } = connect(url);
  const ctx = { db, actor: systemActor('Benchmark'), now: (): Date => new Date() };
  await importSetup(ctx, JSON.parse(await readFile(packagePath('e2e/fixtures/month/setup.json'), 'utf8')));
  await importFile(ctx, { name: 'rates.csv', path: packagePath('e2e/fixtures/month/rates.csv') });
  const listener = await startListener(ctx, {
    host: LOOPBACK,
    port: 0,
    clients: [{ network: `${LOOPBACK}/32`, secret: SECRET }],
  });
  try {
    await send(listener.port, buildLanes(sessions, sessions >> 3));
    await foldInbox(ctx);
    const { packets, seconds } = await send(listener.port, buildLanes(0, sessions));
    const started = performance.now();
    await foldInbox(ctx);
    const folding = (performance.now() - started) / 1000;
    await expectFinished(db, "sessions where state = 'closed' and charge > 0", sessions + (sessions >> 3));
    return { oursPerSecond: packets / seconds, oursWithSessionsPerSecond: packets / (seconds + folding) };
  } finally {
    await listener.stop();
    await close();
  }
}

async function measureBaseline(url: string, sessions: number): Promise<number> {
  const { db, close } = connect(url, 1);
  await rawSql(db).unsafe(await readFile(`${STOCK}/mods-config/sql/main/postgresql/schema.sql`, 'utf8'));
  const { hostname, port, username, password, pathname } = new URL(url);
  const server = await startFreeRadius({
    top: `policy {\n $INCLUDE ${STOCK}/policy.d/accounting\n }`,
    modules: `expr {\n }
      sql {
        dialect = postgresql
        driver = rlm_sql_postgresql
        radius_db = "host=${hostname} port=${port} dbname=${pathname.slice(1)} user=${username} password=${password}"
        acct_table1 = radacct
        acct_table2 = radacct
        postauth_table = radpostauth
        authcheck_table = radcheck
        groupcheck_table = radgroupcheck
        authreply_table = radreply
        groupreply_table = radgroupreply
        usergroup_table = radusergroup
        client_table = nas
        group_attribute = SQL-Group
        pool {
          start = ${IN_FLIGHT}
          min = ${IN_FLIGHT}
          max = ${IN_FLIGHT}
          spare = ${IN_FLIGHT}
        }
        $INCLUDE ${STOCK}/mods-config/sql/main/postgresql/queries.conf
      }`,
    sections: 'preacct {\n acct_unique\n }\n accounting {\n sql\n }',
  });
  try {
    await send(server.port, buildLanes(sessions, sessions >> 3));
    const { packets, seconds } = await send(server.port, buildLanes(0, sessions));
    await expectFinished(db, 'radacct where acctstoptime is not null', sessions + (sessions >> 3));
    return packets / seconds;
  } finally {
    await server.stop();
    await close();
  }
}

async function expectFinished(db: Db, rows: string, expected: number): Promise<void> {
  const [{ count }] = await rawSql(db).unsafe(`select count(*)::int from ${rows}`);
  if (count !== expected) throw new Error(`Expected ${expected} rows in ${rows}, but there are ${count}.`);
}

/** The listener against FreeRADIUS with its stock Postgres queries, in turn, on one new Postgres with fsync on. */
export async function benchRadius(): Promise<RadiusRates> {
  const folder = await makeFolder('bench-radius');
  const postgres = await startEmbedded(join(folder, 'data'));
  try {
    const baselinePerSecond = await measureBaseline(postgres.url, 5000);
    return { ...(await measureOurs(postgres.url, 25_000)), baselinePerSecond };
  } finally {
    await postgres.release();
    await rm(folder, { recursive: true });
  }
}
