import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { sql } from 'drizzle-orm';
import { describe, expect, test, vi } from 'vitest';
import { openOriginalTable } from '@/lib/clearing/review/file-tables';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { abroad, partnerDesk, row, table } from '@/lib/clearing/testing/tables';
import { positions } from '@/lib/settlement/books/positions';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { answerQuestion } from '@/lib/workflows/importing/answer-question';
import { getImport, importList } from '@/lib/workflows/importing/list-imports';
import { loadMappings } from '@/lib/workflows/importing/mappings';
import { processUpload } from '@/lib/workflows/importing/process-uploads';
import { queueUpload } from '@/lib/workflows/importing/queue-upload';
import { runSchedule } from '@/lib/workflows/schedule/run-schedule';
import { detail, radacct } from '@/lib/workflows/taking-back/testing/desk';

const bills = (d) =>
  d.column(sql`select name, revision, day::text, sessions, charges, taxes from clearing_files
    where flow = 'received' and role = 'bill' order by id`);

describe('a table as a bill', () => {
  test('is rated where it states nothing, checked where it does, and follows the sequence', async () => {
    const d = await partnerDesk();
    await d.bring(detail(...['A', 'B', 'C', 'D'].map((id) => abroad(id))));
    await d.receive(7, []);
    const rows = [row('A', { more: [','] }), row('B', { more: ['2.5,'] }), row('C', { more: ['1,0.5'] })];
    const text = table([...rows, row('D', { megabytes: 2, more: [','] }), rows[0]], ',charge,tax');
    const { status, message, fileId } = await d.bill(text);
    expect([status, message]).toEqual([
      'taken',
      'DCC_THEMOPUSUSUS_000008 for 10 October 2026. 5 sessions for 8.65 EUR. The answer will follow.',
    ]);
    expect(await d.verdicts({ id: fileId })).toEqual([
      'B WRONG_RATE open',
      'C WRONG_TAX open',
      'D USAGE_MISMATCH open',
      'A DUPLICATE_SESSION open',
    ]);
    expect(String(await buffer((await openOriginalTable(d.partner, fileId)).body))).toBe(text);

    // What was written in its name is a file that another install would take.
    const xml = await d.xml(await d.reload({ id: fileId }));
    const other = await partnerDesk();
    expect((await other.bring(xml, {}, 'DCC_THEMOPUSUSUS_000008')).message).toContain('5 sessions for 8.65 EUR');
    await d.verify();
  });

  test('again changes nothing, corrected is a revision, and can be withdrawn', async () => {
    const d = await partnerDesk();
    await d.bring(detail(abroad('A'), abroad('B'), abroad('C')));
    const first = await d.bill(table([row('A'), row('B', { megabytes: 3 })]));
    for (const day of ['2026-10-10', '2026-10-11'])
      expect(await d.bill(table([row('B', { megabytes: 3 }), row('A')]).replaceAll(',', ';'), day)).toMatchObject({
        status: 'repeat',
        fileId: first.fileId,
      });
    await releaseAllAnswers(d.ctx);
    expect(await d.position('outbound')).toEqual({ owed: '1.10', disputed: '3.30' });

    const options = { bill: { partner: 'THEMOP', day: '2026-10-10' } };
    const revision = await d.bring(table([row('B')]), options);
    expect(revision.notes).toEqual([
      'It leaves out 1 session of the bill that it replaces, and so withdraws that much.',
    ]);
    await d.withdraw(revision);
    expect(await d.position('outbound')).toEqual({ owed: '1.10', disputed: '3.30' });

    await d.bill(table([row('A'), row('B')]));
    await d.bill(table([row('C')]));
    await releaseAllAnswers(d.ctx);
    expect(await bills(d)).toEqual([
      'DCC_THEMOPUSUSUS_000001 1 2026-10-10 2 4.00 0.40',
      'DCC_THEMOPUSUSUS_000001 2 2026-10-10 2 2.00 0.20',
      'DCC_THEMOPUSUSUS_000002 1 2026-10-10 1 1.00 0.10',
    ]);
    expect(await d.position('outbound')).toEqual({ owed: '3.30', disputed: '0.00' });
    expect((await d.bill(table([row('A', { megabytes: 2 })]))).message).toContain('was accepted in full');
    await d.verify();
  });

  test('is refused whole, by line and column, and uses no number', async () => {
    const d = await partnerDesk();
    const priced = (amount, heading = 'charge') =>
      table([row('A', { more: [1] }), row('B', { more: [amount] })], `,${heading}`);
    for (const [text, words, day] of [
      [priced('much'), 'Line 3, column "charge": "much" is not a number'],
      [priced('-1'), 'Line 3, column "charge": "-1" is below zero'],
      [priced('1.0051'), 'has more than the agreed 2 decimal places'],
      [priced('1', 'Charge (USD)'), 'the agreed currency of the bills is EUR'],
      [priced('1', 'Amount'), 'The column "Amount" may hold what is charged'],
      [table([row('A', { more: ['USD'] })], ',Currency'), 'Line 2, column "Currency"'],
      [table([row('A'), row('B', { end: '' })]), 'Line 3, column "End": the cell is empty'],
      [table([]), 'holds no sessions'],
      [table([row('A')]), 'has not begun', '2026-11-06'],
      [table([row('A')]), 'No commercial agreement', '2025-12-31'],
      [JSON.stringify({ format: 'roamledger-setup/1' }), 'this is no table of sessions'],
      [detail({ id: 'A' }), 'holds no session of a subscriber of Us'],
    ])
      expect(await d.bill(text, day)).toMatchObject({ status: 'refused', message: expect.stringContaining(words) });
    expect(await bills(d)).toEqual([]);
    const rival = d.t.ctx('partner', 'OTHERS');
    expect((await d.bill(table([row('A')]), undefined, rival)).message).toBe('You can send only your own bills.');
    expect((await d.bill(table([row('A')]), undefined, d.t.ctx('finance'))).status).toBe('refused');
  });

  test('for a closed month is a correction in the next', async () => {
    const d = await partnerDesk();
    await d.bring(detail(abroad('A', { end: '2026-10-01T01:00:00' }), abroad('B', { end: '2026-10-31T23:00:00' })));
    await closeMonth(d.ctx, { period: '2026-10' });
    await d.bill(
      table([row('A', { end: '2026-10-01T01:00:00Z' }), row('B', { end: '2026-10-31T23:00:00Z' })]),
      '2026-10-31',
    );
    await releaseAllAnswers(d.ctx);
    expect(await positions(d.ctx, { period: '2026-11' })).toMatchObject([{ payable: '2.20' }]);
    await d.verify();
  });
});

test('raw accounting bills only our subscribers, once, under the IDs that we know them by', async () => {
  const d = await partnerDesk();
  const segment = (id, end) => ({
    id: 'H',
    user: 'b@us.example',
    end,
    more: { 'WiMAX-NSP-Id': '0x00B201', 'Acct-Session-Id': `"s${id}"` },
  });
  const next = { id: 'N', user: 'b@us.example', end: '2026-10-11T09:00:00' };
  await d.bring(detail(segment('H1', '2026-10-10T11:50:00'), segment('H2', '2026-10-10T12:00:00'), abroad('N', next)));
  const dump = radacct(
    { id: 'H1', user: 'b@us.example', end: '2026-10-10T11:50:00' },
    { id: 'H2', user: 'b@us.example' },
    { id: 'X', user: 'someone@them.example' },
    next,
  );
  expect((await d.bill(dump)).notes).toContain('Left out 1 session that ended after 10 October 2026.');
  expect((await d.bill(dump, '2026-10-11')).notes).toContain('Left out 1 session that an earlier bill holds.');
  expect((await d.bill(dump, '2026-10-12')).status).toBe('repeat');
  expect(await d.column(sql`select multi_session_id, duration, charge from billed_sessions order by 1`)).toEqual([
    'H 1200 2.00',
    'N 600 1.00',
  ]);
  expect(await d.position('outbound')).toEqual({ owed: '3.30', disputed: '0.00' });
  expect(await d.column(sql`select name from import_originals`)).toEqual([]);
});

test('an upload is mapped and seen by its partner alone before it is sent', async () => {
  const d = await partnerDesk();
  const stream = (text) => Readable.from([Buffer.from(text)]);
  const upload = async (id) => {
    const text = `Ref,Kunde,Ende,Sek,Hoch,Runter\n${row(id)}\n`;
    const options = { review: true, bill: { partner: 'THEMOP', day: '2026-10-10' } };
    const queued = await queueUpload(d.partner, { name: 'okt.csv', stream: stream(text), options });
    return queued.id;
  };
  const read = async (id) => (await processUpload(d.ctx, id), (await getImport(d.partner, id)).results[0]);
  const id = await upload('A');
  expect((await read(id)).asked.option).toBe('mapping');
  expect(await importList(d.ctx).rows()).toEqual([]);
  const columns = {
    multiSessionId: 'Ref',
    username: 'Kunde',
    end: 'Ende',
    duration: 'Sek',
    upload: 'Hoch',
    download: 'Runter',
  };
  for (const other of [d.ctx, d.t.ctx('partner', 'OTHERS')])
    await expect(answerQuestion(other, id, { zone: 'GMT' })).rejects.toThrow('no such import');
  await answerQuestion(d.partner, id, {
    mapping: { kind: 'bill', columns },
    bill: { partner: 'OTHERS', day: '2026-10-01' },
  });

  const trial = await read(id);
  expect(trial.message).toBe(
    'Not sent yet. It would be DCC_THEMOPUSUSUS_000001 for 10 October 2026. 1 session for 1.10 EUR. The answer will follow.',
  );
  expect(await bills(d)).toEqual([]);
  await answerQuestion(d.partner, id, { confirmed: trial.asked.preview.understood.source });
  expect((await read(id)).status).toBe('taken');

  expect((await read(await upload('B'))).message).toContain('It would be DCC_THEMOPUSUSUS_000002');
  expect((await loadMappings(d.t.db)).size).toBe(0);
  await runSchedule(d.at('2026-11-20T10:00:00Z'));
  expect((await importList(d.partner).rows()).map(({ status }) => status)).toEqual(['taken']);
});

test('a partner may upload only so much, and so often', async () => {
  const d = await partnerDesk();
  vi.stubEnv('ROAMLEDGER_PARTNER_TABLE_MB', '1');
  vi.stubEnv('ROAMLEDGER_PARTNER_UPLOADS_PER_HOUR', '2');
  const send = (ctx, bytes = 10) =>
    queueUpload(ctx, {
      name: 'a',
      stream: Readable.from([Buffer.alloc(bytes)]),
      options: { bill: { partner: 'THEMOP', day: '2026-10-10' } },
    });
  await expect(send(d.partner, 2 ** 20 + 1)).rejects.toThrow('larger than the limit of 1 MB');
  await send(d.partner);
  await expect(send(d.at('2026-11-05T10:45:00Z', 'partner'))).rejects.toMatchObject({ name: 'Busy', seconds: 900 });
  await send(d.ctx, 2 ** 20 + 1);
  await send(d.at('2026-11-05T11:00:00Z', 'partner'));
});
