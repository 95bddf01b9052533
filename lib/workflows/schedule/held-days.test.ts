import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { findClearingWarnings } from '@/lib/clearing/send/clearing-warnings';
import { loadThresholds, setThresholds } from '@/lib/clearing/send/hold-thresholds';
import { findHolds } from '@/lib/clearing/send/holds';
import { setup, version } from '@/lib/clearing/testing/scenario';
import { excludeSessions } from '@/lib/workflows/taking-back/exclude';
import { desk, detail } from '@/lib/workflows/taking-back/testing/desk';
import { setAutomation } from './automation';
import { listHeldDays, releaseHold } from './held-days';
import { runSchedule } from './run-schedule';

const day = '2026-11-04';
const on = (date, id, megabytes) => ({ id, megabytes, end: `${date}T12:00:00` });
const kinds = async (d) => (await findHolds(d.ctx.db, 'THEMOP', day)).map(({ kind }) => kind);

test.for([
  ['release', '900001.00'],
  ['exclude', '1.00'],
  ['withdraw', '1.00'],
])('900 GB in ten minutes holds the day until a person decides to %s', async ([decision, charges]) => {
  const d = await desk();
  await d.bring(detail(on(day, 'A', 1)));
  const wrong = await d.bring(detail(on(day, 'B', 900_000)));
  await setAutomation(d.ctx, { partner: 'THEMOP', enabled: true, firstDay: day });
  const state = async () => {
    await runSchedule(d.ctx);
    return d.column(
      sql`select charges::text from clearing_files union all select detail from alerts where kind = 'day-held' and closed_at is null`,
    );
  };
  expect(await state()).toEqual([
    '1 session of THEMOP on 4 November 2026 is far too large. B has 900,000 MB in 600 seconds.',
  ]);
  expect((await findClearingWarnings(d.ctx, { day }))[0].title).toContain('far too large');
  const [{ holds }] = await listHeldDays(d.ctx);
  expect(holds[0].largest).toMatchObject([{ multiSessionId: 'B', importId: wrong.id }]);

  if (decision === 'release') await releaseHold(d.ctx, { partner: 'THEMOP', day, key: holds[0].key });
  else await (decision === 'exclude' ? d.act(excludeSessions(['THEMOP:inbound:B'])) : d.withdraw(wrong));
  expect(await state()).toEqual([charges]);
});

test('sessions and days are held against the partner’s history, by the thresholds that are set', async () => {
  const d = await desk();
  await d.bring(detail(...['01', '02', '03'].map((date) => on(`2026-11-${date}`, `H${date}`, 20))));
  await d.clear('2026-11-03');
  await d.bring(detail(on(day, 'A', 9000)));
  expect(await kinds(d)).toEqual([]);
  await d.bring(detail(on(day, 'B', 9000)));
  expect(await kinds(d)).toEqual(['day']);
  const [{ key }] = await findHolds(d.ctx.db, 'THEMOP', day);
  await releaseHold(d.ctx, { partner: 'THEMOP', day, key });
  await d.bring(detail(on(day, 'C', 30_000)));
  expect(await kinds(d)).toEqual(['sessions']);
  await d.bring(detail(on(day, 'D', 1)));
  expect(await kinds(d)).toEqual(['sessions', 'day']);

  const thresholds = { ...(await loadThresholds(d.ctx.db)), sessionFactor: 2000, dayFactor: 5000 };
  await expect(setThresholds(d.t.ctx('finance'), thresholds)).rejects.toThrow('role');
  await setThresholds(d.ctx, thresholds);
  expect(await kinds(d)).toEqual([]);
});

test.for([
  ['2026-10-22,EUR,USD,1', '1.2', []],
  ['2026-10-22,EUR,USD,1', '1.21', ['rate']],
  ['2026-10-22,USD,EUR,1', '0.79', ['rate']],
  ['2026-09-23,EUR,USD,1\n2026-10-22,EUR,USD,100', '100', ['rate']],
])('after %s, a peg of %s is held: %s', async ([before, rate, expected]) => {
  const d = await desk(setup([version({}, { iotCurrency: 'USD' })]));
  await d.bring(`date,base,quote,rate\n${before}\n2026-10-23,EUR,USD,${rate}\n`);
  expect(await kinds(d)).toEqual(expected);
  await d.clear('2026-11-03');
  expect(await kinds(d)).toEqual([]);
});
