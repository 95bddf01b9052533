import { expect, test } from 'vitest';
import { startCli } from '@/e2e/support/cli';
import { scratchFolder } from '@/e2e/support/scratch-folder';
import { Forbidden } from '@/lib/core/errors/refusal';
import { epochOf } from '@/lib/core/time/calendar';
import { clearDay } from './clear-day';
import { findClearingWarnings, requireWarningsSeen } from './clearing-warnings';
import { inbound, outbound, scenario } from '@/lib/clearing/testing/scenario';

const ended = (id, time, values = {}) => inbound(id, { time: epochOf(`2026-${time}:00Z`), ...values });
const titles = async (s, day) => (await findClearingWarnings(s.ctx, { day })).map(({ title }) => title);

test('a day warns until its accounting has arrived, and not once it is cleared', async () => {
  const s = await scenario();
  await expect(findClearingWarnings(s.t.ctx('partner', 'THEMOP'), { day: '2026-10-10' })).rejects.toThrow(Forbidden);
  expect(await titles(s, '2026-10-10')).toEqual(['No accounting has arrived for 10 October 2026']);

  // The last lines of the day before's file.
  await s.ingest(ended('A', '10-10T00:03'));
  expect(await findClearingWarnings(s.ctx, { day: '2026-10-10' })).toMatchObject([
    { title: 'The accounting for 10 October 2026 may be incomplete', detail: expect.stringContaining('00:03 GMT') },
  ]);
  await s.ingest(ended('B', '10-10T21:00'));
  expect(await titles(s, '2026-10-10')).toEqual([]);

  await s.ingest(ended('C', '10-11T01:00'), ended('D', '10-13T01:00'));
  expect(await titles(s, '2026-10-11')).toEqual([]);
  expect(await titles(s, '2026-10-12')).toHaveLength(1);
  await s.clear('2026-10-12');
  expect(await titles(s, '2026-10-12')).toEqual([]);
});

test("it counts just the earlier months' sessions that the file then carries", async () => {
  const s = await scenario();
  await s.ingest(ended('Billed', '10-20T10:00'));
  await s.clear('2026-10-20');
  await s.ingest(
    ended('Late', '09-30T10:00'),
    ended('Waiting', '10-31T23:59'),
    ended('Silent', '10-31T10:00', { status: 'Interim' }),
    outbound('Theirs', { time: epochOf('2026-10-31T10:00:00Z') }),
    ended('Own', '11-01T22:00'),
  );
  const warnings = await findClearingWarnings(s.ctx, { day: '2026-11-01' });
  expect(warnings).toMatchObject([
    {
      title: '1 session of September 2026 will be billed in November 2026',
      detail: expect.not.stringMatching('first'),
    },
    {
      title: '2 sessions of October 2026 will be billed in November 2026',
      detail: expect.stringMatching(/^2 for THEMOP.*clear 31 October 2026 first/),
    },
  ]);
  const seen = warnings.flatMap(({ facts }) => facts);
  await requireWarningsSeen(s.ctx, { day: '2026-11-01' }, seen);
  expect((await clearDay(s.ctx, { day: '2026-11-01', seen })).files).toMatchObject([{ sessions: 4 }]);
});

test('usage that arrives after the warning was read is not carried unseen', async () => {
  const s = await scenario();
  const day = '2026-11-01';
  await s.ingest(ended('A', '10-31T10:00'), ended('Own', '11-01T22:00'));
  const [{ facts: seen }] = await findClearingWarnings(s.ctx, { day });
  await s.ingest(ended('B', '10-31T11:00'));
  await expect(requireWarningsSeen(s.ctx, { day }, seen)).rejects.toThrow('have changed');
  expect(await clearDay(s.ctx, { day, seen })).toEqual({
    selfBilled: [],
    files: [],
    waiting: [{ partner: 'THEMOP', reason: expect.stringContaining('was not written') }],
  });
  await s.clear('2026-10-31');
  expect(await titles(s, day)).toEqual([]);
});

test('the command warns on standard error, and goes on', async () => {
  const s = await scenario();
  await s.ingest(ended('A', '08-31T10:00'));
  const args = ['clear', '--date', '2026-09-01', '--out', scratchFolder()];
  expect(await startCli(args, { DATABASE_URL: s.t.url }).finished).toEqual({
    status: 0,
    stdout: 'DCC_USUSUSTHEMOP_000001\n',
    stderr: expect.stringMatching(
      /^Warning: No accounting has arrived for 1 September.*\nWarning: 1 session of August 2026 will be billed in September.*\n$/,
    ),
  });
});
