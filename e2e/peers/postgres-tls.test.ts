import { chmod, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import postgres from 'postgres';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { startEmbedded, type EmbeddedServer } from '@/db/embedded';
import { handOver } from '@/db/embedded/run-tool';
import { openDatabase } from '@/db/open-database';
import { createScratchDatabase } from '@/db/testing/server';
import { runCli, startCli } from '../support/cli';
import { DAYS, monthFolder, setupFiles } from '../support/month';
import { makeCertificate, type Identity } from './servers/certificates';
import { makeFolder } from './servers/process';

// This server takes no connection without TLS, so whatever works on it was encrypted.

let folder: string;
let server: EmbeddedServer;
let admin: postgres.Sql;
let authority: Identity;
let stranger: Identity;
let client: Identity;
let databases = 0;

beforeAll(async () => {
  folder = await makeFolder('postgres');
  authority = makeCertificate(folder, 'Our authority');
  stranger = makeCertificate(folder, 'Another authority');
  client = makeCertificate(folder, 'roamledger', authority);
  const own = makeCertificate(folder, 'localhost', authority);
  await chmod(own.key, 0o600);
  handOver(own.key);
  server = await startEmbedded(folder, { throwaway: true });
  admin = postgres(server.url, { max: 1, max_lifetime: null });
  const settings = {
    ssl: 'on',
    ssl_cert_file: own.certificate,
    ssl_key_file: own.key,
    ssl_ca_file: authority.certificate,
  };
  for (const [name, value] of Object.entries(settings)) await admin.unsafe(`alter system set ${name} = '${value}'`);
  await writeFile(
    join(folder, 'postgres/pg_hba.conf'),
    'hostssl by_certificate all 127.0.0.1/32 cert\nhostssl all all 127.0.0.1/32 scram-sha-256\n',
  );
  await admin`select pg_reload_conf()`;
  await vi.waitUntil(async () => (await admin`show ssl`)[0].ssl === 'on', 30_000);
});
afterAll(async () => {
  await admin?.end();
  await server?.release();
  await rm(folder, { recursive: true });
});

async function newDatabase(query: string, host = 'localhost', name = `books_${++databases}`) {
  await admin`create database ${admin(name)}`;
  return Object.assign(new URL(server.url), { hostname: host, pathname: name, search: query }).href;
}
const open = async (query: string, host?: string) => openDatabase(await newDatabase(query, host), folder);

test.each(['require', 'verify-full'])('sslmode=%s serves commands, a worker, a backup and a restore', async (mode) => {
  const query = `sslmode=${mode}${mode === 'verify-full' ? `&sslrootcert=${authority.certificate}` : ''}`;
  const [first, second] = [{ DATABASE_URL: await newDatabase(query) }, { DATABASE_URL: await newDatabase(query) }];
  await runCli(['import', ...setupFiles(), ...monthFolder('accounting'), ...monthFolder('round1')], first);
  const cleared = await startCli(['clear', '--date', DAYS[0], '--out', join(folder, mode)], first).finished;
  expect(cleared).toMatchObject({ status: 0, stdout: expect.stringContaining('DCC_USAAURJPNHIK_000001'), stderr: '' });

  const worker = startCli(['worker'], { ...first, ROAMLEDGER_DATA: join(folder, 'worker') });
  onTestFinished(async () => void (await worker.stop()));
  await worker.printed(/The worker is running/);
  await expect
    .poll(() => admin`select from pg_stat_activity where query ilike '%listen%jobs:%' and pid <> pg_backend_pid()`, {
      timeout: 30_000,
    })
    .toHaveLength(1);
  expect(await worker.stop()).toMatchObject({ status: 0, stderr: '' });

  await runCli(['backup', join(folder, `${mode}.backup`)], first);
  await runCli(['restore', join(folder, `${mode}.backup`)], second);
  await runCli(['verify'], second);
  const netting = ['netting', '--period', '2026-10', '--json'];
  expect(await runCli(netting, second)).toBe(await runCli(netting, first));
});

test('a wrong name, a wrong authority and a mistyped setting are refused by name', async () => {
  const [ours, theirs] = [authority, stranger].map(({ certificate }) => `sslrootcert=${certificate}`);
  await expect(open(`sslmode=verify-full&${ours}`, '127.0.0.1')).rejects.toThrow('made out to another name');
  for (const query of [`sslmode=verify-full&${theirs}`, `sslmode=require&${theirs}`, 'sslrootcert=system'])
    await expect(open(query)).rejects.toThrow('no trusted authority signed its certificate');
  await expect(open(`sslmode=verify_full&${ours}`)).rejects.toThrow('sslmode must be one of');
  await expect(open('sslmode=verify-full&sslrootcert=absent.crt')).rejects.toThrow('Cannot read absent.crt');
  await expect(open('sslmode=disable')).rejects.toThrow('no encryption');
});

test("libpq's other modes, its variables and a client certificate work too", async () => {
  await open(`sslmode=verify-ca&sslrootcert=${authority.certificate}`, '127.0.0.1');
  await open('sslmode=prefer');
  const query = `sslmode=require&sslcert=${client.certificate}&sslkey=${client.key}`;
  await openDatabase(await newDatabase(query, 'localhost', 'by_certificate'), folder);

  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('PGSSLMODE', 'verify-full').stubEnv('PGSSLROOTCERT', authority.certificate);
  await open('');
  await expect(open('', '127.0.0.1')).rejects.toThrow('made out to another name');
});

test('a server without TLS is refused by require, and taken by prefer', async () => {
  const { url, drop } = await createScratchDatabase('blank');
  onTestFinished(drop);
  await expect(openDatabase(`${url}?sslmode=require`, folder)).rejects.toThrow('it offers no TLS');
  await openDatabase(`${url}?sslmode=prefer`, folder);
});
