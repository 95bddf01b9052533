import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { disputeCases } from '@/db/schema/disputes';
import { syncAllCases } from '@/lib/clearing/disputes/cases/sync-cases';
import { countSubscribers } from '@/lib/clearing/files/subscriber-counts';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { billed, inbound, NETWORK, outbound, scenario, setup, version } from '@/lib/clearing/testing/scenario';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { saveDraft, startAmendment } from '@/lib/contracts/agreements/edit-draft';
import { listAgreements } from '@/lib/contracts/agreements/get-agreement';
import { recordPaperSignature } from '@/lib/contracts/agreements/negotiate';
import { termsSchema } from '@/lib/contracts/agreements/terms/terms';
import { validate } from '@/lib/core/errors/refusal';
import { positions } from '@/lib/settlement/books/positions';
import { rateSession } from '@/lib/usage/rating/rate-session';
import { previewAmendment } from '@/lib/workflows/amending/preview-amendment';
import { whatIf } from '@/lib/workflows/amending/what-if';
import { eraseSubscriber } from '@/lib/workflows/privacy/erase-subscriber';
import { desk, detail } from '@/lib/workflows/taking-back/testing/desk';
import { closeMonth } from './close-month';

const at = (price: string) => [{ chargeType: 'Volume', unit: 'M3', price }];
const plan = (name: string, when: object, price = '3') => ({ name, when, tariffs: at(price) });
const withPlans = (...plans) => setup([version({}, { plans })]);
const SESSION = { upload: 0, download: 1_000_000, duration: 60, username: 'a@them.example' };

test.each<[object, object, boolean]>([
  [{ realms: ['IOT.them.example'] }, { username: 'a@iot.them.example' }, true],
  [{ realms: ['*.them.example'] }, {}, false],
  [{ nas: ['x', 'apt-*'] }, { nas: 'APT-1' }, true],
  [{ nas: ['192.0.2.*'] }, { nas: 'gw', nasIp: '192.0.2.7' }, true],
  [{ nas: ['a.b'] }, { nas: 'axb' }, false],
  [{ nas: ['*'] }, {}, false],
  [{ baseStations: ['00-b1-02-*'] }, { baseStationId: '00B102000007' }, true],
  [{ qos: ['Roaming plus'] }, { offeredService: 'roaming PLUS' }, true],
  [{ accessPoints: ['m2m'] }, { accessPoint: 'm2m' }, true],
  [{ imsis: ['26201*'], nas: ['apt-*'] }, { imsi: '262011234567890', nas: 'city' }, false],
  [{ nas: [`${'*a'.repeat(40)}b`] }, { nas: 'a'.repeat(250) }, false],
])('a plan for %j fits %j: %s', (when, facts, fits) => {
  const basis = {
    network: { ...NETWORK, plans: [plan('P', when)] },
    kilobyte: 1000,
    decimalPlaces: 2,
    exchangeRate: '1',
  };
  expect(rateSession({ ...SESSION, ...facts }, basis).taxableAmount).toBe(fits ? '3.00' : '1.00');
});

test.each([
  [[plan('A', { realm: ['x'] })], 'conditions are'],
  [[plan('A', {})], 'at least one condition'],
  [[plan('standard', { nas: ['x'] })], 'without a plan have this name'],
  [[plan('A', { nas: ['x'] }), plan('a', { nas: ['y'] })], 'Two plans'],
])('%j is refused', (plans, message) => {
  expect(() => validate(termsSchema, version({}, { plans }))).toThrow(message);
});

test('the first plan that fits prices a session, its bill says why, and the invoice has a line for each plan', async () => {
  const d = await desk(
    withPlans(
      plan('Gold', { qos: ['gold'] }, '5'),
      plan('M2M', { accessPoints: ['m2m'] }, '0.5'),
      plan('SIM', { imsis: ['26201*'] }, '2'),
    ),
  );
  const ssid = { 'Called-Station-Id': '"02-00-00-00-00-99:m2m"' };
  await d.bring(
    detail(
      { id: 'A', more: { 'Filter-Id': '"Gold"', ...ssid } },
      { id: 'B', more: ssid },
      { id: 'C', more: { '3GPP-IMSI': '"262011234567890"' } },
      { id: 'D', more: { 'Filter-Id': '"other"', '3GPP-IMSI': '"310011234567890"' } },
    ),
  );
  const [file] = await d.clear('2026-10-10');
  const xml = await d.xml(file);
  expect(file.charges).toMatch(/^8\.50*$/);
  expect(xml.match(/<(FilterID|AccessPoint|IMSI|NASAddress)>[^<]*/g)).toEqual([
    '<FilterID>Gold',
    '<AccessPoint>m2m',
    '<IMSI>262011234567890',
  ]);

  await d.answer(1, file, { rejects: { 2: 'B' } });
  const [invoice] = (await closeMonth(d.ctx, { period: '2026-10' })).invoices;
  expect(invoice.lines.map(({ description, amount }) => [description, amount])).toEqual([
    [expect.stringContaining('tandard'), '1.00'],
    [expect.stringContaining('Gold'), '5.00'],
    [expect.stringContaining('SIM'), '2.00'],
  ]);
  await d.verify();
  await d.ctx.db.execute(sql`update plan_sums set charges = 9 where plan = 'Gold'`);
  expect(await d.problems()).toEqual([expect.stringContaining('under the plan Gold')]);
});

test('without plans, a bill carries none of those fields', async () => {
  const d = await desk();
  await d.bring(detail({ id: 'A', more: { 'Filter-Id': '"Gold"', '3GPP-IMSI': '"262011234567890"' } }));
  expect(await d.xml((await d.clear('2026-10-10'))[0])).not.toMatch(/FilterID|IMSI|NASAddress/);
});

test('a partner’s bill is judged by our own record’s plan, and another plan’s price is named as the cause', async () => {
  const s = await scenario(withPlans(plan('Airport', { nas: ['apt-*'] })));
  await s.ingest(
    outbound('A', { nasIdentifier: 'apt-1' }),
    ...['B', 'C', 'D'].map((id) => outbound(id, { nasIdentifier: 'city' })),
  );
  const file = await s.receive(
    1,
    ['A', 'B', 'C', 'D'].map((id) => billed(id, { nasIdentifier: 'apt-1' }, '3')),
  );
  expect(await s.verdicts(file)).toEqual(['B WRONG_RATE open', 'C WRONG_RATE open', 'D WRONG_RATE open']);
  await releaseAnswer(s.ctx, file.id);
  await syncAllCases(s.ctx);
  expect(await s.t.db.select().from(disputeCases)).toMatchObject([
    { title: expect.stringMatching(/another plan/), sessions: 3 },
  ]);
});

test('fees count each subscriber and subscriber-day that is owed, and follow a change after the close', async () => {
  const monthly = { perSubscriber: '2', perSubscriberDay: '0.5', commitment: '9' };
  const d = await desk(setup([version({ networks: { USUSUS: { ...NETWORK, monthly }, THEMOP: NETWORK } })]));
  const visit = (id: string, user: string, end: string) => ({
    id,
    user: `${user}@them.example`,
    end: `2026-10-${end}:00`,
  });
  // The third started on the day before it ended.
  await d.bring(
    detail(
      visit('A', 'a', '09T12:00'),
      visit('B', 'a', '10T12:00'),
      visit('C', 'a', '10T00:05'),
      visit('D', 'b', '10T13:00'),
    ),
  );
  const [file] = await d.clear('2026-10-10');
  const termsOf = async (period: string) => {
    const [{ inbound }] = await positions(d.ctx, { period });
    return [...inbound.terms, ...inbound.adjustments].map((line) => `${line.kind} ${line.charge}`);
  };
  expect(await termsOf('2026-10')).toEqual(['perSubscriber 4.00', 'perSubscriberDay 1.50']);
  await closeMonth(d.ctx, { period: '2026-10' });

  // 3.00 for sessions, 2.00 and 1.00 in fees: the commitment of 9.00 now holds, and 9.50 was billed.
  await d.answer(1, file, { rejects: { 4: 'D' } });
  expect(await termsOf('2026-11')).toEqual(['correction -0.50']);
  await d.verify();
  await d.ctx.db.execute(sql`update subscriber_counts set identities = 5`);
  expect(await d.problems()).toContainEqual(expect.stringContaining('5 subscribers'));
});

test('a backdated plan and fee re-price what was billed, as their preview and what-if say', async () => {
  const d = await desk();
  await d.ingest(inbound('A', { nasIdentifier: 'apt-1', filterId: 'gold' }), inbound('B'));
  await d.clear('2026-10-10');
  const [{ id: agreementId }] = await listAgreements(d.ctx);
  await startAmendment(d.ctx, { agreementId, effectiveFrom: '2026-10-01' });
  const ours = { ...NETWORK, plans: [plan('Gold', { qos: ['gold'] })], monthly: { perSubscriber: '10' } };
  await saveDraft(
    d.ctx,
    { agreementId },
    version({ effectiveFrom: '2026-10-01', networks: { USUSUS: ours, THEMOP: NETWORK } }),
  );
  expect((await whatIf(d.ctx, { agreementId, period: '2026-10' }))[0]).toMatchObject({
    asAgreed: '2.20',
    asDrafted: '15.40',
  });
  const { lines, monthly } = await previewAmendment(d.ctx, agreementId);
  expect([...lines, ...monthly].map(({ period, charge }) => `${period} ${Number(charge)}`)).toEqual([
    '2026-10 2',
    '2026-10 10',
  ]);

  await recordPaperSignature(d.ctx, { agreementId, signedBy: 'Their director', scan: new File(['x'], 'a.pdf') });
  await runPendingJobs(d.ctx, d.t.url);
  expect(await d.receivable()).toBe('15.40');
  await d.verify();
});

test('an erased subscriber still counts once', async () => {
  const d = await desk(setup([version({}, { monthly: { perSubscriber: '2' } })]));
  await d.bring(detail({ id: 'A' }, { id: 'B' }, { id: 'C', user: 'b@them.example' }));
  const [file] = await d.clear('2026-10-10');
  await d.answer(1, file);
  await closeMonth(d.ctx, { period: '2026-10' });
  for (const user of ['a', 'b']) await eraseSubscriber(d.ctx, { q: `${user}@them.example`, reason: 'Asked for.' });
  expect(
    await countSubscribers(d.ctx.db, { period: '2026-10', partner: 'THEMOP', direction: 'inbound' }),
  ).toMatchObject({ identities: 2 });
  await d.verify();
});
