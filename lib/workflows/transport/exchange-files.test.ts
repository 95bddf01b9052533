import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createInstall } from '@/e2e/support/installs';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { partnerDesk } from '@/lib/clearing/testing/tables';
import { runDueJobs } from '@/lib/core/jobs/worker';
import { detail } from '@/lib/workflows/taking-back/testing/desk';
import { exchangeFiles } from './exchange-files';
import * as remotes from './open-remote';
import { queueExchange } from './queue-exchange';
import { saveConnection } from './save-connection';
import { tasks } from './tasks';

test('a partner on tables gets each file on its server as XLSX and CSV', async () => {
  const d = await partnerDesk({ ours: { format: 'table' } });
  const login = { protocol: 'ftp', host: '127.0.0.1', port: 21, username: 'us', password: 'unused' };
  const id = await saveConnection(d.ctx, { ...login, peer: 'THEMOP', pushFolder: 'in', pullFolder: 'out' });
  await d.bring(detail({ id: 'A' }));
  await d.clear('2026-10-10');
  const held = new Map<string, Buffer>();
  vi.spyOn(remotes, 'openRemote').mockResolvedValue({
    upload: async (path: string, content: Readable) => void held.set(path, await buffer(content)),
    size: async (path) => held.get(path)!.length,
    rename: async (from, to) => void held.set(to, held.get(from)!).delete(from),
    ...{ list: async () => [], download: vi.fn(), remove: vi.fn(), close: vi.fn() },
  });
  await exchangeFiles(d.ctx, id);
  expect([...held.keys()]).toEqual(['in/DCC_USUSUSTHEMOP_000001.xlsx', 'in/DCC_USUSUSTHEMOP_000001.csv']);
  expect(String([...held.values()][1])).toContain(',1.00,0.10,1.10,EUR');
});

test('a file that is written during a visit goes out at once, not at the next poll', async () => {
  const t = await createInstall();
  onTestFinished(t.close);
  const ctx = t.ctx('admin', null, '2026-10-30T02:00:00Z');
  const login = { protocol: 'ftp', host: '127.0.0.1', port: 21, username: 'aurora', password: 'unused' };
  const id = await saveConnection(ctx, { ...login, peer: 'JPNHIK', pushFolder: 'in', pullFolder: 'out' });
  const sizes = new Map<string, number>();
  const delivered: string[] = [];
  let visits = 0;
  vi.spyOn(remotes, 'openRemote').mockResolvedValue({
    // A visit lists after it has pushed.
    async list() {
      if (++visits === 1) await clearDay(ctx, { day: '2026-10-29', partner: 'JPNHIK' });
      return [];
    },
    upload: async (path: string, content: Readable) => void sizes.set(path, (await buffer(content)).length),
    size: async (path) => sizes.get(path)!,
    rename: async (_, path) => void delivered.push(path),
    download: vi.fn(),
    remove: vi.fn(),
    close: vi.fn(),
  });

  await queueExchange(t.db, id);
  // Without the file's own job, as when that runs on another worker and finds the connection in use.
  await runDueJobs(ctx, t.url, { 'exchange-files': tasks['exchange-files'] });
  expect({ delivered, visits }).toEqual({ delivered: ['in/DCC_USAAURJPNHIK_000001'], visits: 2 });
});
