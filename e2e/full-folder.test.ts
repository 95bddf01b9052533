import { execFileSync } from 'node:child_process';
import { createReadStream, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { zipSync } from 'fflate';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { rawSql } from '@/db/client';
import { connections } from '@/db/schema/operations';
import { createTestDatabase } from '@/db/testing/database';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { describeFailure } from '@/lib/cli/describe-failure';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { importFile } from '@/lib/workflows/importing/import-file';
import { getImport } from '@/lib/workflows/importing/list-imports';
import { queueUpload } from '@/lib/workflows/importing/queue-upload';
import { tasks } from '@/lib/workflows/importing/tasks';
import { uploadApiFile } from '@/lib/api/calls/upload';
import { pullFiles } from '@/lib/workflows/transport/pull-files';
import { saveConnection } from '@/lib/workflows/transport/save-connection';
import { codeOf, setupJson, writeX5, x5Name } from './bench/traffic';

const FULL = /temporary folder \(TMPDIR\) is full/;
const name = x5Name(1, 1);
let t: Awaited<ReturnType<typeof createTestDatabase>>;
let home: string;
let temporary: string;

const at = (time: string) => t.ctx('admin', null, `2026-05-02T${time}:00Z`);
const stored = async () => (await rawSql(t.db)`select sessions from clearing_files`).map((row) => row.sessions);

async function bill(sessions: number): Promise<string> {
  const path = join(home, name);
  await writeX5(path, { partner: 1, direction: 'outbound', day: '2026-05-01', sessions }, 1, 50);
  return path;
}

// The limit below comes with this signal, which a full disk does not send.
process.on('SIGXFSZ', () => {});

/** The kernel fails a write half way, as on a full disk. A limit on this process's files needs no root. */
async function withoutRoom<Result>(work: () => Promise<Result>): Promise<Result> {
  const limit = (bytes: string) => execFileSync('prlimit', ['--pid', String(process.pid), `--fsize=${bytes}:`]);
  limit('10000');
  try {
    return await work();
  } finally {
    limit('unlimited');
    expect(readdirSync(temporary)).toEqual([]);
  }
}

describe.runIf(process.platform === 'linux')('when the temporary folder is full', () => {
  beforeEach(async () => {
    t = await createTestDatabase();
    await importSetup(at('08:00'), setupJson(1));
    home = mkdtempSync(join(tmpdir(), 'roamledger-full-'));
    vi.stubEnv('TMPDIR', (temporary = mkdtempSync(join(home, 'tmp-'))));
  });
  afterEach(() => {
    vi.unstubAllEnvs();
    rmSync(home, { recursive: true });
    return t.close();
  });

  test('an upload is told so, and is taken when it is sent again', async () => {
    const path = await bill(100);
    const send = () => uploadApiFile(at('09:00'), { name }, createReadStream(path));
    await expect(withoutRoom(send)).rejects.toThrow(FULL);
    expect(await stored()).toEqual([]);
    expect((await send()).status).toBe('taken');
  });

  test('a stored zip waits and says why, and is taken by itself once there is room', async () => {
    const zip = zipSync({ [name]: readFileSync(await bill(100)) }, { level: 0 });
    const { id } = await queueUpload(at('09:00'), { name: 'bills.zip', stream: Readable.from([zip]) });
    const work = () => runPendingJobs(at('09:00'), t.url, tasks);
    await withoutRoom(work);
    expect(await getImport(at('09:00'), id)).toMatchObject({
      status: 'waiting',
      results: [{ message: expect.stringContaining('has no room. The file is kept') }],
    });
    await rawSql(t.db)`update graphile_worker._private_jobs set run_at = now()`;
    await work();
    expect((await getImport(at('09:00'), id)).status).toBe('taken');
    expect(await stored()).toEqual([100]);
  });

  test('a bill whose verdicts find no room is neither rejected nor half taken', async () => {
    const path = await bill(22_000);
    const take = () => importFile(at('09:00'), { name, path });
    const failure = describeFailure(await withoutRoom(take).catch((error: unknown) => error));
    expect(failure).toMatch(FULL);
    expect(failure).toContain(temporary);
    expect(await stored()).toEqual([]);
    await take();
    expect(await stored()).toEqual([22_000]);
  });

  test("a file stays on the partner's server, and is fetched at the next visit", async () => {
    const path = await bill(100);
    const { length: size } = readFileSync(path);
    const server = { protocol: 'sftp', host: '127.0.0.1', port: 22, pushFolder: 'in', pullFolder: 'out' };
    await saveConnection(at('08:00'), {
      ...server,
      peer: codeOf(1),
      username: 'us',
      password: 'secret',
      removeAfterPull: true,
    });
    const [connection] = await t.db.select().from(connections);
    const remote = {
      list: async () => [{ name, size, modified: 'today' }],
      size: async () => size,
      download: (_, into) => pipeline(createReadStream(path), into),
      remove: vi.fn(async () => {}),
    };
    const visit = (time: string) => pullFiles(at(time), connection, remote);
    await visit('09:00');
    expect((await withoutRoom(() => visit('09:10'))).problems).toEqual([expect.stringMatching(FULL)]);
    expect(remote.remove).not.toHaveBeenCalled();
    await visit('09:20');
    expect(await stored()).toEqual([100]);
    expect(remote.remove).toHaveBeenCalledOnce();
  });
});
