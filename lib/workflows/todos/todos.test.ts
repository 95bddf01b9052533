import { afterEach, beforeEach, expect, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { agreements } from '@/db/schema/agreements';
import { operators } from '@/db/schema/partners';
import { dailyUsage } from '@/db/schema/sessions';
import { firstSteps } from './first-steps';
import { setSilenceHours, silenceHours } from '@/lib/usage/traffic/silence-hours';
import { usageOverview } from '@/lib/usage/traffic/usage-overview';

let t: Awaited<ReturnType<typeof createTestDatabase>>;
beforeEach(async () => void (t = await createTestDatabase()));
afterEach(() => t.close());

const addPartners = (...codes) =>
  t.db
    .insert(operators)
    .values(codes.map((wriCode) => ({ wriCode, name: wriCode, nspId: wriCode, role: 'partner', profile: {} })));

test('usage is summed exactly by day and partner, and currencies stay apart', async () => {
  await addPartners('DEUNOR', 'JPNHIK');
  const row = {
    partner: 'DEUNOR',
    direction: 'inbound' as const,
    currency: 'EUR',
    sessions: 1,
    upload: '9007199254740993',
    download: '1',
    duration: '60',
  };
  await t.db.insert(dailyUsage).values([
    { ...row, day: '2026-09-30', amount: '99' },
    { ...row, day: '2026-10-01', amount: '0.1' },
    { ...row, day: '2026-10-31', amount: '0.2' },
    { ...row, day: '2026-10-31', amount: '0', currency: '' },
    { ...row, day: '2026-10-31', amount: '5.000001', currency: 'XDR', partner: 'JPNHIK', direction: 'outbound' },
  ]);
  const usage = await usageOverview(t.ctx('finance', null, '2026-12-05T00:00:00Z'), 'nonsense');
  expect(usage.period).toBe('2026-10');
  expect(usage.currencies).toEqual(['EUR', 'XDR']);
  expect(usage.total.inbound).toEqual({ sessions: 3, bytes: '27021597764222982', amounts: { EUR: '0.3' } });
  expect(usage.days.get('2026-10-31')?.inbound.amounts).toEqual({ EUR: '0.2' });
  expect(usage.partners.find(({ code }) => code === 'JPNHIK')?.flows.outbound.amounts).toEqual({ XDR: '5.000001' });
  await expect(usageOverview(t.ctx('partner', 'DEUNOR'))).rejects.toThrow('Your role');
});

test('an empty install has every first step ahead of it', async () => {
  expect(await firstSteps(t.ctx())).toEqual({
    operator: false,
    partner: false,
    agreement: false,
    accounting: false,
    cleared: false,
    launching: null,
    billableDay: null,
  });
});

test('an agreement counts as a first step once it is in service, and only rated days that have ended are billable', async () => {
  await addPartners('DEUNOR');
  const [{ id }] = await t.db
    .insert(agreements)
    .values({ reference: 'RA-1', kind: 'bilateral', status: 'testing', partners: ['DEUNOR'] })
    .returning();
  const usage = { partner: 'DEUNOR', sessions: 1, upload: '1', download: '1', duration: '1', amount: '1' };
  await t.db.insert(dailyUsage).values([
    { ...usage, day: '2026-10-01', direction: 'inbound', currency: 'EUR' },
    { ...usage, day: '2026-10-02', direction: 'inbound', currency: '' },
    { ...usage, day: '2026-10-03', direction: 'outbound', currency: 'EUR' },
    { ...usage, day: '2026-10-04', direction: 'inbound', currency: 'EUR' },
  ]);
  const ctx = t.ctx('manager', null, '2026-10-04T12:00:00Z');
  expect(await firstSteps(ctx)).toMatchObject({
    agreement: false,
    launching: { id, reference: 'RA-1', status: 'testing' },
    billableDay: '2026-10-01',
  });
  await t.db.update(agreements).set({ status: 'commercial', commercialPeriods: [{ from: '2026-10-01', until: null }] });
  expect(await firstSteps(ctx)).toMatchObject({ agreement: true, launching: null });
});

test('an administrator sets the hours of silence, within bounds', async () => {
  expect(await silenceHours(t.ctx())).toBe(24);
  for (const hours of ['0', '1.5', '721', 'x', undefined])
    await expect(setSilenceHours(t.ctx(), { hours })).rejects.toThrow('from 1 to 720');
  await expect(setSilenceHours(t.ctx('manager'), { hours: '6' })).rejects.toThrow('Your role');
  await setSilenceHours(t.ctx(), { hours: '6' });
  expect(await silenceHours(t.ctx())).toBe(6);
});
