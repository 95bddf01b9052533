import { appendFile, copyFile, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sql } from 'drizzle-orm';
import { expect, onTestFinished, test } from 'vitest';
import { billedSessions } from '@/db/schema/clearing';
import { sessions } from '@/db/schema/sessions';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { billed, inbound, outbound, scenario } from '@/lib/clearing/testing/scenario';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { archiveMonth } from './archive-month';
import { unarchiveMonth } from './unarchive-month';

test('a closed month goes to a file and comes back whole, and nothing is billed twice meanwhile', async () => {
  const s = await scenario();
  const folder = await mkdtemp(join(tmpdir(), 'roamledger-archive-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const request = { period: '2026-10', path: join(folder, 'october.gz') };
  await s.ingest(
    inbound('A', { cui: 'ü\\.\n', accessPoint: 'm2m' }),
    inbound('Open', { status: 'Interim' }),
    outbound('B'),
  );
  await s.clear('2026-10-10');
  const bill = await s.receive(1, [billed('B'), { ...billed('Unknown'), imsi: '262011234567890' }]);
  await releaseAllAnswers(s.ctx);
  await expect(archiveMonth(s.ctx, request)).rejects.toThrow('Close 2026-10');
  await closeMonth(s.ctx, { period: '2026-10' });
  await expect(archiveMonth(s.ctx, request)).rejects.toThrow('in dispute');
  await s.resolve(bill, 'withdrawn');
  const state = async () => [
    await s.t.db
      .select()
      .from(sessions)
      .orderBy(sql`multi_session_id`),
    await s.t.db
      .select()
      .from(billedSessions)
      .orderBy(sql`multi_session_id`),
  ];
  const before = await state();
  expect(before).toMatchObject([
    [{ accessPoint: 'm2m' }, {}, {}],
    [{}, {}, { imsi: '262011234567890' }],
  ]);

  expect(await archiveMonth(s.ctx, request)).toMatchObject({ sessions: 2, billedSessions: 3 });
  expect(await state()).toMatchObject([[{ multiSessionId: 'Open' }], []]);
  expect([await s.position('inbound'), await s.position('outbound')]).toMatchObject([
    { owed: '1.10' },
    { owed: '1.10' },
  ]);
  await expect(s.ingest(inbound('A'))).rejects.toThrow('2026-10 is archived');
  const again = await s.receive(2, [billed('B')], { header: { settlementDate: '2026-11-01' } });
  expect(await s.verdicts(again)).toEqual(['B UNKNOWN_SESSION open']);

  const changed = join(folder, 'changed.gz');
  await copyFile(request.path, changed);
  await appendFile(changed, 'x');
  await expect(unarchiveMonth(s.ctx, changed)).rejects.toThrow('has been changed');
  await unarchiveMonth(s.ctx, request.path);
  const [own, lines] = await state();
  expect([own, lines.filter((line) => line.fileId !== again.id)]).toEqual(before);
});
