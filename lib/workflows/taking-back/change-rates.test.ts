import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { sendRevision } from '@/lib/clearing/send/send-revision';
import { billed, setup, version } from '@/lib/clearing/testing/scenario';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { positions } from '@/lib/settlement/books/positions';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { correctRate } from './change-rates';
import { desk, detail } from './testing/desk';

const rates = (rate, date = '2026-09-23') => `date,base,quote,rate\n${date},EUR,USD,${rate}\n`;
const correction = (rate) => correctRate({ date: '2026-09-23', base: 'EUR', quote: 'USD', rate });

/** A hundred dollars of usage, billed in euros at 4 where 2 is right. */
async function billedAtWrongRate(before = []) {
  const d = await desk(setup([version({}, { iotCurrency: 'USD' })]));
  for (const file of before) await d.bring(file);
  const wrong = await d.bring(rates('4'));
  await d.bring(detail({ id: 'A', megabytes: 60 }, { id: 'B', megabytes: 40 }));
  const [file] = await d.clear('2026-10-10');
  expect(await d.receivable()).toBe('27.50');
  return { ...d, wrong, file };
}

test('a corrected rate leaves the file alone, posts the difference, and holds for later bills', async () => {
  const d = await billedAtWrongRate();
  const sent = await d.xml(d.file);
  expect((await d.act(correction('2'))).moves).toEqual(['inbound THEMOP 27.5', 'receivable THEMOP 27.5']);
  expect(await d.xml(d.file)).toBe(sent);
  await d.bring(detail({ id: 'C', megabytes: 10, end: '2026-10-11T12:00:00' }));
  expect(await d.clear('2026-10-11')).toMatchObject([{ charges: '5.00' }]);
  expect(await d.receivable()).toBe('60.50');
  await d.act(correction('4'));
  expect(await d.receivable()).toBe('30.25');
  await expect(d.act(correction('4'))).rejects.toThrow('rate on record');
  await d.verify();
});

test('after the close it counts in the next month', async () => {
  const d = await billedAtWrongRate();
  await closeMonth(d.ctx, { period: '2026-10' });
  expect((await d.act(correction('2'))).notes.at(-1)).toContain('October 2026 is closed');
  expect([await d.receivable(), await d.receivable('2026-11')]).toEqual(['27.50', '27.50']);
  await d.verify();
});

test('a revision keeps the correction of the sessions that stay as billed', async () => {
  const d = await billedAtWrongRate();
  await d.answer(1, d.file, { rejects: { 1: 'A' } });
  await d.act(correction('2'));
  await d.answer(2, await sendRevision(d.ctx, { fileId: d.file.id }));
  await runPendingJobs(d.ctx, d.t.url);
  expect(await d.receivable()).toBe('55.00');
});

test('of a partner’s sessions only those that were billed at the wrong rate move', async () => {
  const d = await billedAtWrongRate();
  const ours = { user: 'b@us.example', megabytes: 100, more: { 'WiMAX-NSP-Id': '0x00B201' } };
  await d.bring(detail({ id: 'P', ...ours }, { id: 'Q', ...ours }));
  const file = await d.receive(1, [billed('P', { download: 1e8 }, '0.25'), billed('Q', { download: 1e8 }, '0.5')]);
  await releaseAllAnswers(d.ctx);
  await d.resolve(file, 'upheld');
  await d.act(correction('2'));
  expect(await positions(d.ctx, { period: '2026-10' })).toMatchObject([{ payable: '110.00' }]);
});

test.for([
  ['an earlier import’s rate', [rates('2')], []],
  ['an earlier day’s rate', [rates('2', '2026-09-21')], []],
  ['the rate that came later and was not taken', [], [rates('2')]],
])('when a used rate is withdrawn, %s holds', async ([, before, after]) => {
  const d = await billedAtWrongRate(before);
  for (const file of after) await d.bring(file);
  await d.withdraw(d.wrong);
  expect(await d.receivable()).toBe('55.00');
  expect(await d.column(sql`select rate, used from exchange_rates`)).toEqual(['2 true']);
  await d.verify();
});

test('with no other rate the bills stand, until one comes', async () => {
  const d = await billedAtWrongRate();
  expect((await d.withdraw(d.wrong)).notes[1]).toContain('has no EUR/USD rate now');
  expect(await d.receivable()).toBe('27.50');
  await d.bring(rates('2'));
  await runPendingJobs(d.ctx, d.t.url);
  expect(await d.receivable()).toBe('55.00');
  expect(await d.column(sql`select count(*) from sessions where suspense is not null`)).toEqual(['0']);
  await d.verify();
});

test('rates read with the other date order replace the first reading', async () => {
  const d = await desk();
  const file = rates('2', '03/04/2026');
  await d.bring(file, { dateOrder: 'mdy' });
  expect(await d.bring(file, { dateOrder: 'dmy' })).toMatchObject({ asked: { option: 'replace' } });
  await d.bring(file, { dateOrder: 'dmy', replace: 'Day first.' });
  expect(await d.column(sql`select date::text from exchange_rates`)).toEqual(['2026-04-03']);
});

test('a used rate that was read with the wrong decimal mark gives way to its new reading, not to an earlier day’s', async () => {
  const d = await desk(setup([version({}, { iotCurrency: 'USD' })]));
  const file = 'date;base;quote;rate\n2026-09-23;EUR;USD;2,000\n';
  await d.bring(rates('5', '2026-09-22'));
  await d.bring(file, { decimalMark: 'point' });
  await d.bring(detail({ id: 'A', megabytes: 100 }));
  await d.clear('2026-10-10');
  expect(await d.bring(file, { decimalMark: 'comma' })).toMatchObject({ asked: { option: 'replace' } });
  expect(await d.bring(file, { decimalMark: 'comma', replace: 'A comma.' })).toMatchObject({ status: 'taken' });
  await runPendingJobs(d.ctx, d.t.url);
  expect(await d.receivable()).toBe('55.00');
  await d.verify();
});
