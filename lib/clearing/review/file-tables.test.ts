import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { documentText } from '@/e2e/support/document-text';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { sendRevision } from '@/lib/clearing/send/send-revision';
import { abroad, partnerDesk, row, table } from '@/lib/clearing/testing/tables';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { inTransaction } from '@/lib/core/auth/actor';
import { inviteUser } from '@/lib/core/auth/users/invite-user';
import { startMailServer } from '@/lib/core/notifications/testing/mail-server';
import { chooseTopics } from '@/lib/core/notifications/topics';
import { inspectFile } from '@/lib/workflows/importing/inspect-file';
import { eraseInContent } from '@/lib/workflows/privacy/erase-content';
import { announceFile } from '@/lib/workflows/transport/announce-file';
import { tasks } from '@/lib/workflows/transport/tasks';
import { detail } from '@/lib/workflows/taking-back/testing/desk';
import { exportFile, exportMonth, openOriginalTable, tablesToDeliver } from './file-tables';

const lines = async ({ body }) =>
  String(await buffer(body))
    .trim()
    .split('\r\n');

test('a bill, a month and an answer as tables have the totals of their files', async () => {
  const d = await partnerDesk();
  await d.bring(
    detail({ id: 'A', user: '=1+1@them.example' }, { id: 'B', megabytes: 25, end: '2026-10-11T10:00:00' }, abroad('C')),
  );
  const [[first], [second]] = [await d.clear('2026-10-10'), await d.clear('2026-10-11')];
  expect((await lines(await exportFile(d.partner, first.id, 'csv')))[1]).toBe(
    "DCC_USUSUSTHEMOP_000001,A,sA,'=1+1@them.example,'=1+1@them.example,020000000001,nas1,2026-10-10T11:50:00Z,2026-10-10T12:00:00Z,600,0,1000000,1.00,0.10,1.10,EUR",
  );
  await d.answer(1, second, { rejects: { 1: 'B' } });
  await sendRevision(d.ctx, { fileId: second.id });
  const month = await buffer((await exportMonth(d.partner, { period: '2026-10' })).body);
  const read = await inspectFile({
    name: 'month.xlsx',
    bytes: month,
    options: { mapping: { kind: 'bill', columns: {} } },
  });
  expect(read.sessions.map(({ multiSessionId, charge, tax }) => `${multiSessionId} ${charge} ${tax}`)).toEqual([
    'A 1 0.1',
    'B 25 2.5',
  ]);
  expect(read.notes).toEqual(['Left out a totals row (line 4).']);
  expect(await documentText(month)).toMatch(/>26<.*>2\.6<.*>28\.6</s);

  await d.bill(table([row('C', { megabytes: 2 })]));
  const [reject] = (await releaseAllAnswers(d.ctx)).files;
  expect((await lines(await exportFile(d.partner, reject.id, 'csv')))[1]).toMatch(
    /Rejected: more usage than recorded.*,2\.00,0\.20,2\.20,EUR,1\.10,600,0,1000000$/,
  );
  await expect(exportFile(d.t.ctx('partner', 'OTHERS'), first.id, 'csv')).rejects.toThrow('no such file');
  expect(
    await lines(
      await exportMonth(d.t.ctx('partner', 'OTHERS'), { period: '2026-10', partner: 'THEMOP', format: 'csv' }),
    ),
  ).toHaveLength(1);
  expect(await tablesToDeliver(d.t.db, first)).toEqual([]);
});

test('a partner on tables is mailed each bill once, unless its user has chosen not to be', async () => {
  const d = await partnerDesk({ theirs: { format: 'table' } });
  const mailbox = await startMailServer();
  onTestFinished(() => mailbox.close());
  vi.stubEnv('SMTP_URL', mailbox.url);
  const invite = (email) => inviteUser(d.ctx, { email, name: 'Desk', role: 'partner', partner: 'THEMOP' });
  const [, { userId }] = [await invite('a@them.example'), await invite('b@them.example')];
  await chooseTopics({ ...d.partner, actor: { ...d.partner.actor, userId } }, ['disputes']);
  await d.bring(detail({ id: 'A' }));
  const [file] = await d.clear('2026-10-10');
  await d.clear('2026-10-11');
  await runPendingJobs(d.ctx, d.t.url, tasks);
  await announceFile(d.ctx, file.id);
  await runPendingJobs(d.ctx, d.t.url, tasks);
  expect(mailbox.mails.map(({ to }) => to)).toEqual(['a@them.example']);
  expect(mailbox.mails[0].content).toMatch(
    /A bill for 10 October 2026 waits[^]*DCC_USUSUSTHEMOP_000001\.xlsx[^]*DCC_USUSUSTHEMOP_000001\.csv/,
  );
});

test('the retention period takes the identifiers from a table’s bill and its original', async () => {
  const d = await partnerDesk();
  await d.bring(detail(abroad('A')));
  const { fileId } = await d.bill(table([row('A')]));
  await releaseAllAnswers(d.ctx);
  await inTransaction(d.ctx, async (tx) => eraseInContent(tx.db, await d.reload({ id: fileId })));
  expect((await lines(await exportFile(d.ctx, fileId, 'csv')))[1]).toContain(',erased@us.example,');
  expect(String(await buffer((await openOriginalTable(d.ctx, fileId)).body))).toContain('was erased');
});
