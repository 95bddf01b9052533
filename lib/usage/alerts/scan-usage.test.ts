import { afterEach, beforeEach, expect, test } from 'vitest';
import type { TestDatabase } from '@/db/testing/database';
import { createInstall, stopOf, type Visit } from '@/e2e/support/installs';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { loadBarred } from '@/lib/contracts/partners/barred';
import { setAutomation } from '@/lib/workflows/schedule/automation';
import { eachDay } from '@/lib/core/time/calendar';
import { barFromAlert } from './close-alert';
import { alertList } from './list-alerts';
import { scanUsage } from './scan-usage';
import { listTodos } from './todos';
import { highUsageList } from './usage-report';

const NOW = '2026-10-20T13:00:00Z';
let t: TestDatabase;
const ctx = () => t.ctx('admin', null, NOW);
const ours = (id: string, more: Partial<Visit> = {}) =>
  stopOf({ id, home: 'USAAUR', visited: 'JPNHIK', end: '2026-10-20T10:00:00Z', ...more });
const theirs = (id: string, more: Partial<Visit> = {}) => ours(id, { home: 'JPNHIK', visited: 'USAAUR', ...more });

async function scan(settings: object, records: AccountingRecord[]) {
  await setAutomation(ctx(), { partner: 'JPNHIK', ...settings });
  await ingestAccounting(ctx(), [records], 'test');
  await scanUsage(ctx());
  return (await alertList(ctx()).page()).rows;
}

beforeEach(async () => void (t = await createInstall()));
afterEach(() => t.close());

test("a subscriber's sessions add up over the day, open ones included, and are flagged once", async () => {
  const open: AccountingRecord = { ...ours('B', { user: 'heavy' }), status: 'Interim' };
  const exactlyAtLimit = ours('C', { download: 14_000_000 });
  const [alert, ...others] = await scan({ dailyMegabytes: 15 }, [ours('A', { user: 'heavy' }), open, exactlyAtLimit]);
  expect(others).toEqual([]);
  expect(alert).toMatchObject({
    subscriber: 'heavy@aurora.example',
    usage: { bytes: '20000000', sessions: 2, openSessions: 1 },
  });
  expect(await scan({}, [ours('D', { user: 'heavy' })])).toMatchObject([
    { id: alert.id, usage: { bytes: '30000000' } },
  ]);
  expect(await listTodos(t.ctx('manager'))).toMatchObject([
    { title: 'heavy@aurora.example used 30 MB in a day', tone: 'urgent' },
  ]);
});

test('the home partner sees its own subscribers, and we can bar only ours', async () => {
  const heavy = { download: 900_000_000 };
  const alerts = await scan({ dailyCharge: '5' }, [ours('A', heavy), theirs('B', heavy), theirs('C')]);
  expect(alerts).toMatchObject([{ direction: 'outbound' }, { direction: 'inbound' }]);
  expect(await highUsageList(t.ctx('partner', 'JPNHIK')).rows()).toMatchObject([
    { subscriber: 'B@hikari.example', overCharge: true, overVolume: false },
  ]);
  expect(await highUsageList(t.ctx('partner', 'DEUNOR')).rows({ partner: 'JPNHIK' })).toEqual([]);
  expect(() => alertList(t.ctx('partner', 'JPNHIK'))).toThrow('role');

  await expect(barFromAlert(ctx(), { id: alerts[1].id })).rejects.toThrow('only our own');
  await barFromAlert(t.ctx('manager', null, NOW), { id: alerts[0].id });
  expect(await loadBarred(t.db)).toContainEqual({
    subscriber: 'A@aurora.example',
    since: Date.parse(NOW) / 1000,
    until: null,
  });
  expect((await alertList(ctx()).page({ show: 'closed' })).rows).toMatchObject([{ id: alerts[0].id, barred: true }]);
});

test('one subscriber on two networks at once is flagged, but not a traveller or a shared outer identity', async () => {
  const elsewhere = (id: string, user: string, end: string) =>
    ours(id, { user, visited: 'DEUNOR', end: `2026-10-20T${end}:00Z` });
  const alerts = await scan({ enabled: true }, [
    ...['cloned', 'traveller', 'anonymous'].map((user) => ours(`at home ${user}`, { user })),
    elsewhere('A', 'cloned', '10:02'),
    elsewhere('B', 'traveller', '10:08'),
    elsewhere('C', 'anonymous', '10:00'),
  ]);
  expect(alerts).toMatchObject([
    { kind: 'two-networks', subscriber: 'cloned@aurora.example', detail: expect.stringContaining('09:52') },
  ]);
});

test("a day far from the partner's norm is flagged, either way", async () => {
  const traffic = (day: string, count: number, visit: typeof ours) =>
    Array.from({ length: count }, (_, n) => visit(`${visit.name}${day}${n}`, { end: `${day}T10:00:00Z` }));
  const usual = eachDay('2026-10-10', '2026-10-18').flatMap((day) => [
    ...traffic(day, 10, ours),
    ...traffic(day, 10, theirs),
  ]);
  const alerts = await scan({ enabled: true }, [
    ...usual,
    ...traffic('2026-10-19', 31, ours),
    ...traffic('2026-10-19', 3, theirs),
  ]);
  expect(alerts.map(({ title, detail }) => `${title}: ${detail}`).sort()).toEqual([
    "JPNHIK's subscribers on our network used far less than usual: 30 MB on 19 October 2026, where a usual day has 100 MB.",
    'Our subscribers on JPNHIK used far more than usual: 310 MB on 19 October 2026, where a usual day has 100 MB.',
  ]);
});
