import { sql } from 'drizzle-orm';
import { describe, expect, test } from 'vitest';
import { sendRevision } from '@/lib/clearing/send/send-revision';
import { partnerDesk, row, table } from '@/lib/clearing/testing/tables';
import { getFile } from '@/lib/clearing/visibility/visible-files';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { sendSummaryRevision } from '@/lib/settlement/summaries/send-summary';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { importList } from '@/lib/workflows/importing/list-imports';
import { runSchedule } from '@/lib/workflows/schedule/run-schedule';
import { detail, radacct } from '@/lib/workflows/taking-back/testing/desk';
import { gatherTodos } from '@/lib/workflows/todos/gather-todos';
import { acceptSessions, rejectSessions } from './decide-sessions';
import { getDraftAnswer } from './draft';
import { verdictList } from './list-verdicts';
import { acceptBills, rejectWholeFile, sendDraftAnswer } from './send-answer';

const send = async (d, { id }) =>
  sendDraftAnswer(d.partner, { fileId: id, fingerprint: (await getDraftAnswer(d.partner, id)).fingerprint });

const answers = (d) =>
  d.column(sql`select name, origin from clearing_files where answers_file_id is not null order by id`);

async function billed(sessions, terms = {}) {
  const d = await partnerDesk(terms);
  await d.bring(detail(...sessions));
  const [file] = await d.clear('2026-10-10');
  return { d, file };
}

describe('an answer from the portal', () => {
  test('is a file in the partner’s sequence, and opens disputes as an uploaded one does', async () => {
    const { d, file } = await billed([{ id: 'A' }, { id: 'B' }, { id: 'C' }, { id: 'D', megabytes: 2 }]);
    const [[second], [third]] = [await d.clear('2026-10-11'), await d.clear('2026-10-12')];
    await d.answer(4, second);
    const reject = (choice, more) =>
      rejectSessions(d.partner, { fileId: file.id, choice, code: 'WRONG_RATE', reason: 'Dear <b>', ...more });
    for (const expected of ['3.31', '0.001', '-1', 'some', '1,000'])
      await expect(reject({ records: [1, 2, 3] }, { expected })).rejects.toMatchObject({
        fields: { expected: expect.any(String) },
      });
    await reject({ records: [1, 2, 3] }, { expected: '1,00' });
    await reject({ billed: { q: 'D' } }, { code: 'UNKNOWN_SESSION' });
    const { fingerprint } = await getDraftAnswer(d.partner, file.id);
    await acceptSessions(d.partner, { fileId: file.id, choice: { differing: { q: 'C' } } });
    await expect(sendDraftAnswer(d.partner, { fileId: file.id, fingerprint })).rejects.toThrow(
      'changed while you were looking',
    );
    expect(await d.position('inbound')).toEqual({ owed: '5.50', disputed: '0.00' });

    expect(await acceptBills(d.partner, [third.id, second.id, file.id])).toEqual({
      sent: 1,
      passed: [expect.stringContaining('Your draft rejects 3 sessions'), expect.stringContaining('has had its answer')],
    });
    const { fileId } = await send(d, file);
    expect(await answers(d)).toEqual([
      'DAC_THEMOPUSUSUS_000004 ',
      'DAC_THEMOPUSUSUS_000005 portal',
      'DRC_THEMOPUSUSUS_000001 portal',
    ]);
    expect(await d.column(sql`select multi_session_id, code, expected, detail from differences order by 1`)).toEqual([
      'A WRONG_RATE 0.33 Dear <b>',
      'B WRONG_RATE 0.34 Dear <b>',
      'D UNKNOWN_SESSION 0.00 Dear <b>',
    ]);
    await runPendingJobs(d.ctx, d.t.url);
    expect(await d.column(sql`select sum(amount) from dispute_cases`)).toEqual(['4.4']);
    expect((await d.bring(await d.xml(await d.reload({ id: fileId })))).status).toBe('repeat');
    await expect(send(d, file)).rejects.toThrow('has had its answer');

    await send(d, await sendRevision(d.ctx, { fileId: file.id }));
    expect(await d.position('inbound')).toEqual({ owed: '5.50', disputed: '0.00' });
    await d.verify();
  });

  test('rejects a whole bill or summary, and only its own company gives it', async () => {
    const { d, file } = await billed([{ id: 'A' }]);
    const whole = { code: 'TOTALS_MISMATCH', reason: 'No.' };
    await expect(rejectWholeFile(d.ctx, { fileId: file.id, ...whole })).rejects.toThrow('role');
    await expect(rejectWholeFile(d.t.ctx('partner', 'OTHERS'), { fileId: file.id, ...whole })).rejects.toThrow(
      'no such file',
    );
    await rejectWholeFile(d.partner, { fileId: file.id, ...whole });
    expect(await d.position('inbound')).toEqual({ owed: '0.00', disputed: '1.10' });

    const [summary] = (await closeMonth(d.ctx, { period: '2026-10' })).files;
    await rejectWholeFile(d.partner, { fileId: summary.id, ...whole });
    await send(d, await sendSummaryRevision(d.ctx, { fileId: summary.id }));
    expect((await answers(d)).map((line) => line.slice(0, 3))).toEqual(['DRC', 'MRC', 'MAC']);
  });
});

describe('a bill that nobody answers', () => {
  test('counts as accepted from its day, after which only a dispute contests it', async () => {
    const { d, file } = await billed([{ id: 'A' }], { ours: { acceptedAfterDays: 10 } });
    expect((await getFile(d.partner, file.id)).acceptedOn).toBe('2026-11-16');
    await runSchedule(d.at('2026-11-15T23:59:00Z'));
    expect((await getFile(d.partner, file.id)).state).toBe('awaited');
    await runSchedule(d.at('2026-11-16T00:01:00Z'));
    expect(await getFile(d.partner, file.id)).toMatchObject({ state: 'acknowledged', deemed: true });
    await expect(d.answer(1, file, { rejects: { 1: 'A' } })).rejects.toThrow(
      'has counted as accepted since 16 November 2026',
    );
    await expect(send(d, file)).rejects.toThrow('has counted as accepted');
    expect((await d.answer(1, file)).outcome).toBe('taken');
    await d.verify();
  });

  test('binds us too, but never to a session twice', async () => {
    const d = await partnerDesk({ theirs: { acceptedAfterDays: 2 } });
    const { fileId } = await d.bill(table([row('A'), row('A')]));
    expect((await gatherTodos(d.ctx))[0].title).toBe('1 bill with rejects will soon count as accepted');
    await runSchedule(d.at('2026-11-08T00:01:00Z'));
    expect(await d.verdicts({ id: fileId })).toEqual(['A UNKNOWN_SESSION accepted', 'A DUPLICATE_SESSION open']);
    expect(await d.reload({ id: fileId })).toMatchObject({ answerState: 'released', deemed: true });
    await d.verify();
  });
});

describe('a check against the partner’s own records', () => {
  const at = (minute) => `2026-10-10T12:${String(minute).padStart(2, '0')}:00`;
  const device = (number) => `02-00-00-00-00-${String(number).padStart(2, '0')}`;

  test('names causes, drafts the answer, and shows staff only what is released', async () => {
    const ours = Array.from({ length: 12 }, (_, n) => ({ id: `S${n}`, end: at(n), megabytes: 5000 + n }));
    const { d, file } = await billed(ours);
    const [later] = await d.bring(detail({ id: 'L', end: '2026-10-20T12:00:00' })).then(() => d.clear('2026-10-20'));
    const own = ours.slice(1).map(({ id, end, megabytes }, n) =>
      row(id, {
        end: `${end}Z`,
        user: 'a@them.example',
        more: [`private-${id}`],
        megabytes: n < 3 ? (megabytes * 1e6 - 2 ** 32) / 1e6 : megabytes + (n === 3 ? 500 : 0),
      }),
    );
    const text = table(own, ',NAS').replace(/(?<=,0,)[\d.]+/g, (bytes) => String(Math.round(Number(bytes))));
    expect(await d.check(text, { period: '2026-10' })).toMatchObject({
      message: 'Checked 12 sessions in 1 bill. Your records speak against 4.',
      notes: ['Your records do not reach 1 bill, which the check leaves alone.'],
    });
    const { check, rejects, listed } = await getDraftAnswer(d.partner, file.id);
    expect([rejects, listed, check.matches.certain, check.matches.none]).toEqual([4, 5, 11, 1]);
    expect(check.causes.map(({ title, sessions }) => `${title}: ${sessions}`)).toEqual([
      'Off by a multiple of 4 GiB: 3',
      'Unexplained: no record at the home operator: 1',
    ]);
    expect((await getDraftAnswer(d.partner, later.id)).check).toBeUndefined();
    expect((await importList(d.ctx).rows()).map(({ name }) => name)).not.toContain('ours.csv');
    await expect(getDraftAnswer(d.ctx, file.id)).rejects.toThrow('role');

    // A person's decision outlasts a second check.
    await acceptSessions(d.partner, { fileId: file.id, choice: { records: [2] } });
    await d.check(text, { fileId: file.id });
    const xml = await d.xml(await d.reload({ id: (await send(d, file)).fileId }));
    expect(xml.match(/private-S\d+/g)).toEqual(['private-S2', 'private-S3']);
    expect(await d.column(sql`select count(*) from partner_verdicts`)).toEqual(['0']);
    expect(await d.column(sql`select count(*) from sessions where nas like 'private%'`)).toEqual(['0']);
    await d.verify();
  });

  test('matches without a Multi-Session ID, says how sure it is, and is deleted in time', async () => {
    const ours = [1, 2, 3, 4, 5].map((n) => ({
      id: `S${n}`,
      end: at(n * 10),
      mac: device(n),
      user: 'anonymous@them.example',
    }));
    const { d, file } = await billed(ours);
    const [same, otherZone, otherId, otherDevice, less] = ours;
    const records = radacct(
      same,
      { ...otherZone, end: '2026-10-10T21:20:00' },
      { ...otherId, id: 'own-7' },
      { ...otherDevice, id: 'own-8', mac: device(9) },
      { ...less, megabytes: 0.5 },
    );
    await d.check(records, { fileId: file.id });
    const draft = () => getDraftAnswer(d.partner, file.id);
    expect((await draft()).check.matches).toEqual({ certain: 0, high: 2, medium: 1, low: 1, none: 1 });
    const rows = await (await verdictList(d.partner, file.id)).rows();
    expect(rows.map(({ verdict }) => `${verdict.code} ${verdict.sureness}`)).toEqual([
      'UNKNOWN_SESSION null',
      'USAGE_MISMATCH high',
    ]);
    expect(
      (
        await d.check(radacct({ id: 'Z', end: '2026-09-01T10:00:00', user: 'z@z', mac: device(9) }), {
          fileId: file.id,
        })
      ).message,
    ).toContain('Is it the right file?');

    await rejectSessions(d.partner, { fileId: file.id, choice: { records: [5] }, code: 'WRONG_RATE', reason: 'Dear.' });
    await runSchedule(d.at('2026-11-19T09:00:00Z'));
    expect((await draft()).rejects).toBe(2);
    await runSchedule(d.at('2026-11-19T10:00:00Z'));
    expect(await draft()).toMatchObject({ rejects: 1, check: undefined });
    expect(await d.column(sql`select count(home_session) from partner_verdicts`)).toEqual(['0']);
    expect(await importList(d.partner).rows()).toEqual([]);
  });
});
