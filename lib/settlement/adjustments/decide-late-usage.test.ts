import { sql } from 'drizzle-orm';
import { expect, onTestFinished, test } from 'vitest';
import { packagePath } from '@/db/install/package-root';
import { createTestDatabase } from '@/db/testing/database';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { sendRevision } from '@/lib/clearing/send/send-revision';
import { inbound, scenario } from '@/lib/clearing/testing/scenario';
import { importFile } from '@/lib/workflows/importing/import-file';
import { epochOf } from '@/lib/core/time/calendar';
import { proposedLateUsage } from '@/lib/clearing/judge/proposed-late-usage';
import { decideLateUsage, lateUsageFingerprint } from './decide-late-usage';
import { positions } from '@/lib/settlement/books/positions';

test('usage learned after billing is posted once, and a second report adds only its excess', async () => {
  const { db, ctx, close } = await createTestDatabase();
  onTestFinished(close);
  const [admin, finance] = [ctx('admin', null, '2026-11-02T10:00:00Z'), ctx('finance', null, '2026-11-02T10:00:00Z')];
  for (const name of ['setup.json', 'rates.csv', 'accounting/detail-20261029']) {
    await importFile(admin, { name, path: packagePath('e2e/fixtures/month', name) });
  }
  await clearDay(admin, { day: '2026-10-29', partner: 'KORHAN' });
  const [{ id }] = await db.execute<{ id: string }>(
    sql`select multi_session_id as id from billed_sessions order by download desc`,
  );
  // At 0.0125 USD a megabyte, 80 MB more is one dollar more.
  const learnMore = async () => {
    await db.execute(sql`update sessions set download = download + 80 * 1048576 where multi_session_id = ${id}`);
    await db.execute(
      sql`insert into late_usage (partner, multi_session_id, noticed_at) values ('KORHAN', ${id}, now())`,
    );
    return (await proposedLateUsage(finance)).map((usage) => usage.id);
  };

  const ids = await learnMore();
  await expect(decideLateUsage(ctx('manager'), { ids, decision: 'posted' })).rejects.toThrow('role');
  await decideLateUsage(finance, { ids, decision: 'posted' });
  await expect(decideLateUsage(finance, { ids, decision: 'posted' })).rejects.toThrow('decided already');
  await decideLateUsage(finance, { ids: await learnMore(), decision: 'posted' });
  await decideLateUsage(finance, { ids: await learnMore(), decision: 'dismissed' });
  const growing = { ids: await learnMore(), shown: lateUsageFingerprint(await proposedLateUsage(finance)) };
  await db.execute(sql`update sessions set download = download * 2 where multi_session_id = ${id}`);
  await expect(decideLateUsage(finance, { ...growing, decision: 'posted' })).rejects.toThrow('changed while');
  const [{ inbound }] = await positions(finance, { period: '2026-10', partner: 'KORHAN' });
  expect(inbound.adjustments.map((line) => line.charge)).toEqual(['1.000', '1.000']);
});

test.for(['posted', 'dismissed'])(
  'late usage that was %s counts once when its session is billed again',
  async (decision) => {
    const s = await scenario();
    const time = epochOf('2026-10-08T10:00:00Z');
    await s.ingest(inbound('A', { status: 'Interim', time, duration: 60, upload: 0, download: 1e6 }));
    const [file] = await s.clear('2026-10-10');
    await s.ingest(inbound('A', { time: time + 60, duration: 120, upload: 0, download: 3e6 }));
    await decideLateUsage(s.ctx, { ids: (await proposedLateUsage(s.ctx)).map(({ id }) => id), decision });
    await s.answer(1, file, { rejects: { 1: 'A' } });
    await s.answer(1, await sendRevision(s.ctx, { fileId: file.id }));
    expect(await positions(s.ctx, { period: '2026-10' })).toMatchObject([{ receivable: '3.30' }]);
  },
);
