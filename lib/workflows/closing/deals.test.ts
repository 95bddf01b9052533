import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { changingWhatStands } from '@/db/taking-back';
import { saveDeal } from '@/lib/contracts/agreements/deals/edit-deal';
import { getDeal } from '@/lib/contracts/agreements/deals/get-deal';
import { getMemberDeal } from '@/lib/contracts/agreements/deals/member-deal';
import {
  acceptDeal,
  proposeDeal,
  recordDealPaper,
  requestDealChanges,
} from '@/lib/contracts/agreements/deals/negotiate-deal';
import { saveDraft, startAmendment } from '@/lib/contracts/agreements/edit-draft';
import { exportOwnSetup, exportPartnerSetup } from '@/lib/contracts/agreements/export/export-setup';
import { listAgreements } from '@/lib/contracts/agreements/get-agreement';
import { proposeVersion } from '@/lib/contracts/agreements/negotiate';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { Forbidden } from '@/lib/core/errors/refusal';
import { findDealFaults } from '@/lib/operations/verify/deal-check';
import { positions } from '@/lib/settlement/books/positions';
import { dealOutlooks, ownShareOf } from '@/lib/settlement/deals/deal-outlook';
import { listTodos } from '@/lib/settlement/deals/todos';
import { tryDeals } from '@/lib/settlement/deals/try-deal';
import { openDesk } from '@/lib/settlement/testing/finance-desk';
import { cancelDeal } from '@/lib/workflows/taking-back/cancel-deal';
import { reopenMonth } from '@/lib/workflows/taking-back/reopen-month';
import { takeBack } from '@/lib/workflows/taking-back/take-back';
import { closeMonth } from './close-month';

const [A, B] = ['DEUNOR', 'AUTNOR'];
const TIERS = { kind: 'graduated', tiers: [{ upTo: 1500, price: '5' }, { price: '3' }] };
const DEAL = {
  ...{ reference: 'DEAL-1', partners: [A, B], direction: 'inbound', from: '2026-10', to: '2026-11', currency: 'EUR' },
  ...{ settle: 'monthly', commitment: '10000', volume: TIERS },
};
const PAPER = { signedBy: 'Their director', scan: new File(['signed'], 'deal.pdf') };

async function books(partners = [{ code: A }, { code: B }]) {
  const desk = await openDesk(partners);
  // Before every close, so that `verify` expects each to have posted.
  const manager = desk.as('manager', null, '2026-09-01T00:00:00Z');
  return {
    ...{ ...desk, manager },
    async sign(changes = {}) {
      const dealId = await saveDeal(manager, { ...DEAL, ...changes });
      await recordDealPaper(manager, { dealId, ...PAPER });
      return dealId;
    },
    /** Cleared at 6 a megabyte. */
    use: (partner: string, period: string, megabytes: number, more = {}) =>
      desk.bill({ partner, megabytes, day: `${period}-15`, charges: String(megabytes * 6), ...more }),
    adjusted: async (period: string, ctx = desk.finance, direction = 'inbound') =>
      (await positions(ctx, { period })).flatMap((position) =>
        position[direction].adjustments
          .filter(({ kind }) => kind === 'deal')
          .map(({ charge, tax }) => `${position.partner} ${charge} ${tax}`),
      ),
    faults: async () => [...(await desk.problems()), ...(await findDealFaults(manager.db))],
  };
}

async function workedExample(changes = {}) {
  const b = await books();
  const dealId = await b.sign(changes);
  const first = await b.use(A, '2026-10', 600);
  for (const [partner, period, megabytes] of [
    [B, '2026-10', 400],
    [A, '2026-11', 900],
    [B, '2026-11', 100],
  ])
    await b.use(partner, period, megabytes);
  return { ...b, dealId, first };
}

test('the rules’ example gives the same whether its months are open or closed, and is invoiced with tax', async () => {
  const b = await workedExample();
  const expected = [
    ['AUTNOR -400.00 -80.00', 'DEUNOR -600.00 -120.00'],
    ['AUTNOR -100.00 -20.00', 'DEUNOR -900.00 -180.00'],
    [],
  ];
  const all = () => Promise.all(['2026-10', '2026-11', '2026-12'].map((period) => b.adjusted(period)));
  expect(await all()).toEqual(expected);
  expect((await b.close('2026-10')).map(({ subtotal }) => subtotal)).toEqual(['2000.00', '3000.00']);
  expect(await all()).toEqual(expected);
  await b.close('2026-11');
  expect(await all()).toEqual(expected);
  expect(await b.faults()).toEqual([]);

  await b.finance.db.transaction((tx) =>
    changingWhatStands(tx, () => tx.execute(sql`delete from adjustments where period = '2026-11' and partner = ${B}`)),
  );
  expect(await b.faults()).toContain('The share of AUTNOR in deal DEAL-1 is 2500.00 EUR, but it was billed 2600');
});

test('settled at the end, it accrues until then; and its commitment waits for its last month to end', async () => {
  const b = await workedExample({ settle: 'end' });
  const november = b.as('manager', null, '2026-11-20T00:00:00Z');
  expect(await b.adjusted('2026-10')).toEqual([]);
  expect(await b.adjusted('2026-11', november)).toEqual(['AUTNOR -750.00 -150.00', 'DEUNOR -2250.00 -450.00']);
  expect(await b.adjusted('2026-11')).toEqual(['AUTNOR -500.00 -100.00', 'DEUNOR -1500.00 -300.00']);
  const [outlook] = await dealOutlooks(b.as('manager', null, '2026-10-20T00:00:00Z'), [
    await getDeal(november, b.dealId),
  ]);
  expect(outlook).toMatchObject({ accrued: '-1000', now: { value: '5000.00', megabytes: '1000.00' } });
});

test('a late change of one member moves every share in the next open month, also after the term', async () => {
  const b = await workedExample();
  await b.close('2026-10');
  await b.close('2026-11');
  await b.change(b.first, { megabytes: 100, charges: '600' });
  // Still 10,000, now for 1,000 and 500 MB.
  expect(await b.adjusted('2026-12')).toEqual(['AUTNOR 833.33 166.67', 'DEUNOR 2166.67 433.33']);
  await b.close('2026-12');
  expect(await b.adjusted('2027-01')).toEqual([]);
  expect(await b.problems()).toEqual([]);
});

test('a reopened month posts again once, and a cancelled deal gives back all that it posted', async () => {
  const b = await workedExample();
  await closeMonth(b.finance, { period: '2026-10' });
  await takeBack(b.as('admin'), reopenMonth('2026-10'), { reason: 'Too early.' });
  await b.close('2026-10');
  expect(await b.adjusted('2026-10')).toEqual(['AUTNOR -400.00 -80.00', 'DEUNOR -600.00 -120.00']);
  const { moves } = await takeBack(b.as('manager'), cancelDeal({ dealId: b.dealId }), { reason: 'Signed in error.' });
  expect(moves.map(({ amount }) => amount)).toEqual(['600', '1800']);
  expect(await b.adjusted('2026-11')).toEqual(['AUTNOR 400.00 80.00', 'DEUNOR 600.00 120.00']);
  await b.close('2026-11');
  expect([await b.adjusted('2026-12'), await b.faults()]).toEqual([[], []]);
});

test('each member’s own megabyte and places count, and odd units go to the lower code', async () => {
  const b = await books([{ code: A, terms: { kilobyte: 1024, decimalPlaces: 4 } }, { code: B }]);
  await b.sign({
    commitment: undefined,
    direction: 'outbound',
    volume: { kind: 'backToFirst', tiers: [{ upTo: 1, price: '9' }, { price: '0.505' }] },
  });
  await b.use(A, '2026-10', 1.048576, { charges: '1.2345', direction: 'outbound' });
  await b.use(B, '2026-10', 1, { direction: 'outbound' });
  expect(await b.adjusted('2026-10', b.finance, 'outbound')).toEqual(['AUTNOR -5.49 -1.10', 'DEUNOR -0.7345 -0.1469']);
});

test('with no traffic the commitment is shared equally, and Home says which close settles it', async () => {
  const b = await books();
  await b.sign({ volume: undefined, commitment: '100.01' });
  expect(await b.adjusted('2026-11')).toEqual(['AUTNOR 50.01 10.00', 'DEUNOR 50.00 10.00']);
  expect((await listTodos(b.finance)).map(({ href }) => href)).toEqual(['/close?period=2026-11']);
});

test('it is signed when every member has accepted those terms, and a member sees no other', async () => {
  const b = await books([{ code: A }, { code: B }, { code: 'FRAOUT' }]);
  const [a, other, outsider] = [A, B, 'FRAOUT'].map((code) => b.as('partner', code));
  const dealId = await saveDeal(b.manager, DEAL);
  await expect(getMemberDeal(a, dealId)).rejects.toThrow('no such deal');
  await expect(saveDeal(b.finance, DEAL)).rejects.toThrow(Forbidden);
  await proposeDeal(b.manager, { dealId });
  const { digest } = await getMemberDeal(a, dealId);
  await expect(acceptDeal(outsider, { dealId, digest })).rejects.toThrow('no such deal');
  expect(await acceptDeal(a, { dealId, digest })).toBe(false);
  await requestDealChanges(other, { dealId, note: 'A lower commitment.' });
  expect(await listTodos(b.manager)).toMatchObject([{ detail: 'A lower commitment.' }]);

  await saveDeal(b.manager, { ...DEAL, commitment: '9000' }, { dealId, digest });
  await proposeDeal(b.manager, { dealId });
  await expect(acceptDeal(other, { dealId, digest })).rejects.toThrow('has changed');
  const anew = { dealId, digest: (await getMemberDeal(a, dealId)).digest };
  expect([await acceptDeal(other, anew), await acceptDeal(a, anew)]).toEqual([false, true]);
  await expect(saveDeal(b.manager, DEAL, anew)).rejects.toThrow('never changes');

  await b.use(A, '2026-10', 600);
  await b.use(B, '2026-10', 437);
  const seen = JSON.stringify([
    await getMemberDeal(a, dealId),
    await positions(a, { period: '2026-10' }),
    await ownShareOf(a, dealId),
  ]);
  expect(seen).toContain('"megabytes":"600.00"');
  expect(seen.replace(anew.digest, '')).not.toMatch(/AUTNOR|437|1037/);
  await expect(dealOutlooks(a, [])).rejects.toThrow(Forbidden);
});

test('what a deal cannot stand beside is refused, whichever is signed first', async () => {
  const b = await books([{ code: A }, { code: B, inbound: { monthly: { commitment: '5' } } }]);
  await expect(b.sign({ reference: '1' })).rejects.toThrow('RA-AUTNOR has a monthly commitment in October 2026');
  await expect(b.sign({ reference: '2', partners: [A], currency: 'USD' })).rejects.toThrow('in EUR, not in USD');
  await expect(b.sign({ to: '2029-10' })).rejects.toThrow('at most 36 months');
  await b.sign({ partners: [A] });
  await expect(b.sign({ reference: '3', partners: [A], from: '2026-11', to: '2027-03' })).rejects.toThrow(
    'deal DEAL-1 prices',
  );

  const [{ id: agreementId, current }] = await listAgreements(b.manager, { partner: A });
  current.terms.networks.NLDSLF.monthly = { volume: TIERS };
  await startAmendment(b.manager, { agreementId, effectiveFrom: '2026-11-20' });
  await saveDraft(b.manager, { agreementId }, { ...current.terms, effectiveFrom: '2026-11-20' });
  await expect(proposeVersion(b.manager, { agreementId })).rejects.toThrow('Deal DEAL-1 prices');
  await saveDraft(b.manager, { agreementId }, { ...current.terms, effectiveFrom: '2026-12-01' });
  await proposeVersion(b.manager, { agreementId });
});

test('a set-up file carries deals, changes nothing the second time, and never alters a signed one', async () => {
  const b = await books();
  const own = await exportOwnSetup(b.manager);
  expect(own).not.toHaveProperty('deals');
  const file = { ...own, deals: [{ ...DEAL, partners: [A], status: 'signed' }] };
  expect((await importSetup(b.manager, file)).message).toBe('Added or updated 1 deal.');
  expect((await importSetup(b.manager, await exportOwnSetup(b.manager))).changed).toBe(false);
  await expect(importSetup(b.manager, { ...own, deals: [{ ...DEAL, status: 'signed' }] })).rejects.toThrow(
    'never changes',
  );
  const [{ id }] = await listAgreements(b.manager, { partner: A });
  expect((await exportPartnerSetup(b.manager, id, A)).deals).toMatchObject([
    { partners: ['NLDSLF'], direction: 'outbound' },
  ]);
});

test('Home warns of a shortfall and of the end, and what-if repeats the last months with growth', async () => {
  const b = await books();
  const dealId = await b.sign({ to: '2027-03', commitment: '30000' });
  for (const period of ['2026-10', '2026-11', '2026-12']) await b.use(A, period, period === '2026-12' ? 1600 : 700);
  const manager = b.as('manager');
  // 3,000 MB so far and 1,000 a month to come: 1,500 at 5 and 4,500 at 3.
  expect((await listTodos(manager)).map(({ title, detail }) => `${title} ${detail}`)).toEqual([
    expect.stringMatching(/will be missed.*pay 9,000.00 EUR.*86 days are left/),
    expect.stringContaining('runs out after 31 March 2027'),
  ]);

  const next = { ...DEAL, from: '2027-11', to: '2028-01', commitment: undefined };
  const rivals = [
    await saveDeal(manager, { ...next, reference: 'A' }),
    await saveDeal(manager, { ...next, reference: 'B', commitment: '20000' }),
  ];
  // November and December grow once, and January, which had no traffic yet, takes the average and grows twice.
  expect(await tryDeals(manager, { dealIds: rivals, growth: '10' })).toMatchObject([
    { megabytes: '3740.00', cleared: '22440', value: '14220.00', monthsSeen: 3 },
    { priced: '14220.00', value: '20000.00' },
  ]);
  await b.use(A, '2026-09', 1000, { currency: 'USD', charges: '1' });
  expect(await tryDeals(manager, { dealIds: [rivals[0]], growth: '10' })).toMatchObject([
    { megabytes: '3740.00', cleared: '22440', otherCurrencies: ['USD'] },
  ]);
  await expect(tryDeals(b.as('partner', A), { dealIds: [dealId] })).rejects.toThrow(Forbidden);
});
