import { expect, test } from 'vitest';
import type { Role } from '@/lib/core/auth/actor';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { requestDetail } from '@/lib/clearing/send/request-detail';
import { answer, billed, inbound, scenario } from '@/lib/clearing/testing/scenario';
import { receiveAnswer } from '@/lib/clearing/receive/receive-answer';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { Forbidden, NotFound } from '@/lib/core/errors/refusal';
import { gatherTodos } from '@/lib/workflows/todos/gather-todos';
import { partnerHome } from '@/lib/workflows/todos/partner-home';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { notificationList } from '@/lib/core/notifications/list-notifications';
import { listDetailRequests, replyToDetailRequest } from './detail-requests';

async function withSentFile() {
  const s = await scenario();
  await s.ingest(inbound('A'));
  const [file] = await s.clear('2026-10-10');
  const as = (role: Role, now = '2026-11-05T12:00:00Z') => s.t.ctx(role, role === 'partner' ? 'THEMOP' : null, now);
  const todoOf = async (role: Role, now?: string) =>
    (role === 'partner' ? (await partnerHome(as(role, now))).todos : await gatherTodos(as(role, now))).find(
      ({ title }) => title.includes('for detail'),
    );
  async function whoIsAsked() {
    const asked = [];
    for (const role of ['admin', 'manager', 'finance', 'partner'] as const) if (await todoOf(role)) asked.push(role);
    return asked;
  }
  async function noticesOf(role: Role) {
    await runPendingJobs(s.ctx, s.t.url);
    return JSON.stringify(await notificationList(as(role)).rows());
  }
  return { s, file, as, todoOf, whoIsAsked, noticesOf };
}

const ASKS = { errors: ['DETAIL_REQUESTED'] };

test("a partner's request waits for the managers until one replies", async () => {
  const { s, file, as, todoOf, whoIsAsked, noticesOf } = await withSentFile();
  const { fileId: requestId } = await s.answer(1, file, ASKS);
  expect(await whoIsAsked()).toEqual(['admin', 'manager']);
  expect(await noticesOf('manager')).toContain(`Them asks for detail on ${file.name}`);
  expect((await todoOf('manager', '2026-11-19T12:00:00Z'))?.tone).toBe('normal');
  expect((await todoOf('manager', '2026-11-20T12:00:00Z'))?.tone).toBe('urgent');

  const reply = { requestId, text: 'Sent by SFTP.' };
  const stranger = s.t.ctx('partner', 'OTHERS');
  expect(await listDetailRequests(stranger)).toEqual([]);
  await expect(replyToDetailRequest(stranger, reply)).rejects.toThrow(NotFound);
  for (const role of ['partner', 'finance'] as const)
    await expect(replyToDetailRequest(as(role), reply)).rejects.toThrow(Forbidden);
  await replyToDetailRequest(as('manager'), reply);
  await expect(replyToDetailRequest(as('admin'), reply)).rejects.toThrow('replied to this request already');
  expect(await whoIsAsked()).toEqual([]);
  expect(await noticesOf('partner')).toContain('Sent by SFTP.');
  expect(await listDetailRequests(as('partner'))).toMatchObject([{ reply: { text: 'Sent by SFTP.' } }]);
  expect(await listDetailRequests(as('partner', '2026-12-05T12:00:00Z'))).toEqual([]);
});

test.for([
  ['an acknowledgement ends it', {}, []],
  ['a reject leaves it waiting', { rejects: { 1: 'A' } }, ['admin', 'manager']],
] as const)('after a request, %s', async ([, verdict, asked]) => {
  const { s, file, whoIsAsked } = await withSentFile();
  await s.answer(1, file, ASKS);
  await s.answer(2, file, verdict);
  expect(await whoIsAsked()).toEqual(asked);
});

test('a request that follows the acknowledgement waits too', async () => {
  const { s, file, whoIsAsked } = await withSentFile();
  await s.answer(1, file);
  await s.answer(1, file, ASKS);
  expect(await whoIsAsked()).toEqual(['admin', 'manager']);
});

test('a request about a monthly summary goes to finance', async () => {
  const { s, whoIsAsked } = await withSentFile();
  const [summary] = (await closeMonth(s.ctx, { period: '2026-10' })).files;
  await receiveAnswer(s.ctx, { ...answer(1, summary, ASKS), name: 'MRC_THEMOPUSUSUS_000001', role: 'summary-reject' });
  expect(await whoIsAsked()).toEqual(['admin', 'finance']);
});

test('our own request waits for the partner, also once we have rejected its bill', async () => {
  const { s, as, whoIsAsked, noticesOf } = await withSentFile();
  const theirs = await s.receive(1, [billed('X')]);
  const { id } = await requestDetail(s.ctx, { fileId: theirs.id, detail: 'The records of X' });
  await releaseAnswer(s.ctx, theirs.id);
  expect(await whoIsAsked()).toEqual(['partner']);
  expect(await noticesOf('partner')).toContain('The records of X');
  await replyToDetailRequest(as('partner'), { requestId: id, text: 'In the case.' });
  expect(await whoIsAsked()).toEqual([]);
  expect(await noticesOf('manager')).toContain('In the case.');
});
