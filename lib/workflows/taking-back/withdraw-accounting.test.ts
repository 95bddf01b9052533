import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sql } from 'drizzle-orm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lockSessions } from '@/db/locks';
import { sendRevision } from '@/lib/clearing/send/send-revision';
import { billed, setup, version } from '@/lib/clearing/testing/scenario';
import { rolledBack } from '@/lib/core/auth/actor';
import { archiveMonth } from '@/lib/operations/archive/archive-month';
import { unarchiveMonth } from '@/lib/operations/archive/unarchive-month';
import { disturbedTraffic, NOON } from '@/lib/usage/accounting/testing/records';
import { storeSessions, withdrawRecords } from '@/lib/usage/rating/store-sessions';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { tellImport } from '@/lib/workflows/importing/import-story';
import { excludeSessions } from './exclude';
import { takeBack } from './take-back';
import { desk, detail, radacct } from './testing/desk';
import { withdrawImport } from './withdraw-import';

const many = (count, values = {}) => Array.from({ length: count }, (_, n) => ({ id: `X${n}`, ...values }));

test('whichever file of any traffic is withdrawn, the rest stands as if it had come alone', async () => {
  const { ctx } = await desk();
  const run = (files, withdrawn?) =>
    rolledBack(ctx, async ({ db, now }) => {
      await lockSessions(db, 'write');
      const summaries = [];
      for (const [place, records] of files.entries())
        summaries.push(await storeSessions(db, now(), [structuredClone(records)], place + 1));
      if (withdrawn !== undefined) await withdrawRecords(db, now(), withdrawn + 1, summaries[withdrawn].footprint);
      return db.execute(sql`select to_jsonb(s) - '{first_trace,last_trace,traces}'::text[] as row from sessions s
        union all select to_jsonb(u) - 'amount' || jsonb_build_object('amount', amount::numeric(20, 2)) from daily_usage u
        union all select to_jsonb(a) from accounting_days a order by 1`);
    });
  await fc.assert(
    fc.asyncProperty(disturbedTraffic, fc.nat(), async ({ files }, number) => {
      const few = files.slice(0, 5);
      const withdrawn = number % few.length;
      expect([...(await run(few, withdrawn))]).toEqual([...(await run(few.toSpliced(withdrawn, 1)))]);
    }),
    { numRuns: 30 },
  );
});

test('a record that another import also brought stays, and the file can be imported again', async () => {
  const d = await desk();
  const first = await d.bring(detail({ id: 'A' }, { id: 'B', megabytes: 2 }));
  const second = await d.bring(detail({ id: 'B', megabytes: 2 }, { id: 'C' }));
  const preview = await takeBack(d.ctx, withdrawImport(first.id), { reason: 'Why not.', dryRun: true });
  expect(preview.notes).toEqual([
    'It takes away 1 roaming record.',
    'Another import brought 1 record too, and those stay.',
  ]);
  expect(await d.sessions()).toHaveLength(3);

  expect((await d.withdraw(first)).moves).toEqual(['inbound THEMOP -1.1']);
  expect(await d.sessions()).toEqual(['B THEMOP 2', 'C THEMOP 1']);
  await expect(d.withdraw(first)).rejects.toThrow('withdrawn already');
  await d.withdraw(second);
  expect(
    await d.column(
      sql`select 1 from sessions union all select 1 from daily_usage union all select 1 from accounting_days`,
    ),
  ).toEqual([]);
  expect(await d.bring(detail({ id: 'A' }, { id: 'B', megabytes: 2 }))).toMatchObject({ status: 'taken' });
  expect(
    await d.column(sql`select summary from audit_log where action = 'import.withdraw' order by id limit 1`),
  ).toEqual(['Withdrew import 1, file. Reason: A mistake.']);
  await d.verify();
});

test('it needs a reason, the right role, and the figures that were shown', async () => {
  const d = await desk();
  const { id } = await d.bring(detail({ id: 'A' }));
  const act = withdrawImport(id);
  await expect(takeBack(d.ctx, act, { reason: ' ' })).rejects.toThrow('Say why');
  await expect(takeBack(d.t.ctx('finance'), act, { reason: 'Mine.' })).rejects.toThrow('Only a roaming manager');
  await expect(takeBack(d.t.ctx('partner', 'THEMOP'), act, { reason: 'Mine.' })).rejects.toThrow('role');
  const { fingerprint } = await takeBack(d.ctx, act, { reason: 'Wrong.', dryRun: true });
  await d.clear('2026-10-10');
  await expect(takeBack(d.ctx, act, { reason: 'Wrong.', shown: fingerprint })).rejects.toThrow('changed while');
  expect(await d.sessions()).toHaveLength(1);
});

test('a bill stands, its difference is proposed, and the same records again are not billed twice', async () => {
  const d = await desk();
  await d.bring(detail({ id: 'A' }));
  const wrong = await d.bring(detail(...many(12, { megabytes: 10 })));
  await d.clear('2026-10-10');
  expect((await tellImport(d.ctx, wrong.id)).sessions).toMatchObject([{ sessions: 12, billed: 12, amount: '132.00' }]);
  expect((await d.withdraw(wrong)).moves).toEqual(['inbound THEMOP -132', 'proposed THEMOP -132']);
  expect([await d.receivable(), await d.proposed()]).toEqual(['133.10', ['12 -120.00']]);
  await d.post();
  expect([await d.receivable(), await d.proposed()]).toEqual(['1.10', []]);

  await d.bring(detail({ id: 'X0', megabytes: 3 }));
  expect(await d.clear('2026-10-11')).toMatchObject([{ sessions: 0 }]);
  expect(await d.proposed()).toEqual(['1 3.00']);
  await d.post();
  expect(await d.receivable()).toBe('4.40');
  await d.verify();
});

test('a refund is taken back when the partner rejects the session, and a revision leaves it out', async () => {
  const d = await desk();
  await d.bring(detail({ id: 'A' }));
  const wrong = await d.bring(detail({ id: 'B', megabytes: 10 }, { id: 'C', megabytes: 20 }));
  const [file] = await d.clear('2026-10-10');
  await d.withdraw(wrong);
  await d.post();
  await d.answer(1, file, { rejects: { 2: 'B' } });
  expect(await d.proposed()).toEqual(['1 10.00']);
  await d.post();
  expect(await d.receivable()).toBe('1.10');
  await d.answer(2, await sendRevision(d.ctx, { fileId: file.id }));
  expect([await d.receivable(), await d.proposed()]).toEqual(['1.10', []]);
});

test.for([false, true])('monthly terms follow what was withdrawn (month closed: %s)', async (isClosed) => {
  const monthly = { volume: { kind: 'backToFirst', tiers: [{ upTo: 10, price: '2' }, { price: '0.5' }] } };
  const d = await desk(setup([version({}, { monthly })]));
  await d.bring(detail({ id: 'A', megabytes: 4 }));
  const wrong = await d.bring(detail({ id: 'B', megabytes: 96 }));
  await d.clear('2026-10-31');
  expect(await d.receivable()).toBe('55.00');
  if (isClosed) await closeMonth(d.ctx, { period: '2026-10' });
  await d.withdraw(wrong);
  await d.post();
  expect([await d.receivable(), await d.receivable('2026-11')]).toEqual(
    isClosed ? ['55.00', '-46.20'] : ['8.80', '0.00'],
  );
  await d.verify();
});

test('draft verdicts follow a withdrawal', async () => {
  const d = await desk();
  const own = await d.bring(detail({ id: 'A', user: 'b@us.example', more: { 'WiMAX-NSP-Id': '0x00B201' } }));
  const file = await d.receive(1, [billed('A')]);
  expect(await d.verdicts(file)).toEqual([]);
  expect((await d.withdraw(own)).moves).toEqual(['outbound THEMOP -1.1', 'payable THEMOP -1.1', 'disputed THEMOP 1.1']);
  expect(await d.verdicts(file)).toEqual(['A UNKNOWN_SESSION open']);
});

test.for(['detail', 'table'])('a connection from two sources is billed once, the %s first', async (first) => {
  const d = await desk();
  const files = [detail({ id: 'A' }), radacct({ id: 'A' })];
  if (first === 'table') files.reverse();
  const earlier = await d.bring(files[0]);
  await d.clear('2026-10-10');
  await d.bring(files[1]);
  await d.clear('2026-10-11');
  expect([(await d.sessions()).length, await d.receivable()]).toEqual([1, '1.10']);
  await d.withdraw(earlier);
  await d.clear('2026-10-12');
  expect([(await d.sessions()).length, await d.receivable(), await d.proposed()]).toEqual([1, '1.10', []]);
  await d.verify();
});

test.for([false, true])('a table read in another zone replaces its first reading (billed: %s)', async (isBilled) => {
  const d = await desk();
  const table = radacct({ id: 'A' }, { id: 'B', megabytes: 0 });
  const wrong = await d.bring(table, { zone: 'Asia/Tokyo' });
  if (isBilled) await d.clear('2026-10-10');
  expect(await d.bring(table, { zone: 'Asia/Tokyo' })).toMatchObject({ status: 'repeat' });
  expect(await d.bring(table, { zone: 'UTC' })).toMatchObject({ status: 'refused', asked: { option: 'replace' } });
  expect(await d.bring(table, { zone: 'UTC', replace: 'It is in GMT.' })).toMatchObject({ status: 'taken' });
  expect(await d.column(sql`select end_time::time::text from sessions`)).toEqual(['12:00:00', '12:00:00']);
  expect(await tellImport(d.ctx, wrong.id)).toMatchObject({
    status: 'withdrawn',
    withdrawal: { reason: 'It is in GMT.' },
  });
  await d.clear('2026-10-11');
  expect([await d.receivable(), await d.proposed()]).toEqual(['1.10', []]);
  expect(await d.column(sql`select count(*) from billed_sessions`)).toEqual(['2']);
  await d.verify();
});

test('verify names a connection that the first release stored twice, and excluding one mends it', async () => {
  const d = await desk();
  await d.bring(radacct({ id: 'A' }));
  await d.ctx.db.execute(sql`create table kept as select * from sessions; delete from sessions`);
  await d.bring(detail({ id: 'A' }));
  await d.ctx.db.execute(sql`insert into sessions select * from kept; delete from traces;
    update sessions set first_trace = null, last_trace = null`);
  await d.clear('2026-10-10');
  const [twin] = await d.column(sql`select multi_session_id from kept`);
  expect(await d.problems()).toEqual([`Sessions ${twin} and A of THEMOP are one connection (sA). Exclude one of them`]);
  await expect(d.withdraw({ id: 1 })).rejects.toThrow('before imports were traced');

  await d.act(excludeSessions([`THEMOP:inbound:${twin}`]));
  await d.post();
  expect([await d.sessions(), await d.receivable()]).toEqual([['A THEMOP 1'], '1.10']);
  await d.verify();
});

test('verify names a table that the first release took in two zones, and not an ID that a NAS used again', async () => {
  const d = await desk();
  const brief = { id: 'R', more: { 'Acct-Multi-Session-Id': '""', 'Acct-Session-Time': 10 } };
  await d.bring(detail(brief, { ...brief, end: '2026-10-10T12:00:30', megabytes: 2 }));
  expect([(await d.sessions()).length, await d.problems()]).toEqual([2, []]);

  await d.bring(radacct({ id: 'A' }));
  await d.ctx.db.execute(sql`update sessions set first_trace = null, last_trace = null;
    create table kept as select * from sessions where session_id = 'sA';
    update kept set multi_session_id = multi_session_id || '-2', start_time = start_time - interval '5:45', end_time = end_time - interval '5:45';
    insert into sessions select * from kept`);
  expect(await d.problems()).toEqual([expect.stringContaining('are one connection (sA)')]);
  const [twin] = await d.column(sql`select multi_session_id from kept`);
  await d.ctx.db.execute(sql`update sessions set records = replace(records, ${String(NOON)}, ${String(NOON - 20_700)})
    where multi_session_id = ${twin}`);
  await d.act(excludeSessions([`THEMOP:inbound:${twin}`]));
  expect([(await d.sessions()).length, await d.problems()]).toEqual([3, []]);
});

test('an archived month must come back first, and still knows its imports then', async () => {
  const d = await desk();
  const wrong = await d.bring(detail({ id: 'A' }));
  await d.clear('2026-10-31');
  await closeMonth(d.ctx, { period: '2026-10' });
  const path = join(mkdtempSync(join(tmpdir(), 'archive-')), 'october');
  await archiveMonth(d.ctx, { period: '2026-10', path });
  await expect(d.withdraw(wrong)).rejects.toThrow('2026-10 is archived');
  await unarchiveMonth(d.ctx, path);
  await d.withdraw(wrong);
  await d.post();
  expect([await d.sessions(), await d.receivable('2026-11')]).toEqual([[], '-1.10']);
});
