import { text as readText } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { inbound, scenario } from '@/lib/clearing/testing/scenario';
import { createAgreement } from '@/lib/contracts/agreements/create-agreement';
import { getAgreement, listAgreements } from '@/lib/contracts/agreements/get-agreement';
import { acceptProposal, requestChanges } from '@/lib/contracts/agreements/negotiate';
import { listPartnerAgreements } from '@/lib/contracts/agreements/partner-agreement';
import { listTemplates, saveTemplate } from '@/lib/contracts/agreements/templates';
import { Forbidden } from '@/lib/core/errors/refusal';
import { createBooks } from '@/lib/settlement/testing/books';
import { getRound, remindRound, withdrawRound } from './follow-round';
import { planRound } from './plan-round';
import { changeNetwork } from './price-change';
import { priceList } from './price-table';
import { proposeRound } from './propose-round';
import { effectsOfRound } from './round-effects';
import { listTodos } from './todos';

const CUT = { direction: 'inbound', kind: 'percent', value: '-10', from: '2027-02-01' };
const price = (unit: string | undefined, more = {}) => ({
  chargeType: !unit ? 'Session' : unit.endsWith('0') ? 'Time' : 'Volume',
  unit,
  price: '2',
  ...more,
});

test.each([
  ['megabyte', [price('K3', { per: 10, increment: 10 })], [{ price: '0.5', per: 1024, increment: 10 }]],
  ['megabyte', [price('M1'), price('M2'), price(undefined)], [{ price: '0.5' }, { price: '0.5' }, { price: '2' }]],
  ['minute', [price('S0')], [{ price: '0.5', per: 60 }]],
  ['minute', [price('H0', { per: 2 })], [{ price: '30', per: undefined }]],
  ['percent', [price('M3'), price(undefined)], [{ price: '2.01' }, { price: '2.01' }]],
])('0.5 as %s changes %j', (kind, tariffs, expected) => {
  const change = { kind, value: '0.5', currency: 'EUR' };
  expect(changeNetwork({ iotCurrency: 'EUR', tariffs, taxes: [] }, change, 1024).tariffs).toMatchObject(expected);
});

test('a percentage reaches the chosen plan alone, or every plan and the monthly tiers', () => {
  const network = {
    iotCurrency: 'EUR',
    tariffs: [price('M3')],
    plans: [{ name: 'IoT', tariffs: [price('M3')] }],
    monthly: { volume: { kind: 'graduated', tiers: [{ price: '2' }] } },
  };
  const pricesAfter = (plan?: string) =>
    JSON.stringify(changeNetwork(network, { ...CUT, plan }, 1000))
      .match(/(?<="price":")[\d.]+/g)
      .join(' ');
  expect([undefined, 'iot', '*'].map(pricesAfter)).toEqual(['1.8 2 1.8', '2 1.8 2', '1.8 1.8 1.8']);
});

test('a round says whom it leaves out and why, proposes to the rest at once, and follows their answers', async () => {
  const fitting = ['DEUONE', 'DEUTWO', 'DEUTRI'];
  const { as } = await createBooks([
    ...fitting.map((code) => ({ code })),
    { code: 'USADOL', inbound: { iotCurrency: 'USD' } },
    { code: 'FRAEND', terms: { expiresOn: '2027-01-31' } },
    { code: 'ITASAM', inbound: { tariffs: [price('M3', { price: '4.00' })] } },
  ]);
  const manager = as('manager');
  const round = {
    ...CUT,
    kind: 'megabyte',
    value: '4',
    currency: 'EUR',
    partners: [...fitting, 'USADOL', 'FRAEND', 'ITASAM', 'NOBODY'],
  };
  const { leftOut, fingerprint } = await planRound(manager, round);
  expect(leftOut.map(({ reason }) => reason)).toEqual([
    'It expires before then.',
    'It has that price already.',
    'It has no signed agreement.',
    'Its prices are in USD.',
  ]);
  await expect(planRound(manager, { ...round, from: '2027-01-04' })).rejects.toThrow('today or a later day');
  await expect(planRound(manager, { ...round, value: 'five' })).rejects.toThrow('Give a number');
  await expect(proposeRound(as('finance'), round)).rejects.toThrow(Forbidden);
  await expect(proposeRound(manager, { ...round, value: '3' }, fingerprint)).rejects.toThrow('changed while');
  const id = await proposeRound(manager, round, fingerprint);
  await expect(proposeRound(manager, round)).rejects.toThrow('fits none');

  const [one, two] = await Promise.all(
    fitting.map(async (code) => (await listPartnerAgreements(as('partner', code)))[0]),
  );
  await acceptProposal(as('partner', 'DEUONE'), { agreementId: one.id, digest: one.pending.digest });
  await requestChanges(as('partner', 'DEUTWO'), { agreementId: two.id, note: 'Three.' });
  const later = as('manager', null, '2027-01-12T10:00:00Z');
  const states = async (ctx) => (await getRound(ctx, id)).lines.map(({ state }) => state).join(' ');
  expect([await states(manager), await states(later)]).toEqual(['accepted waiting changes', 'accepted due changes']);
  expect(await listTodos(later)).toMatchObject([{ title: 'Remind 1 partner of a price round' }]);
  expect([await remindRound(later, id, 'due'), await listTodos(later)]).toEqual([1, []]);
  expect([await withdrawRound(later, id), await states(later)]).toEqual([1, 'accepted withdrawn changes']);

  const csv = await readText(
    (await priceList(as('finance', null, '2027-02-01T00:00:00Z'))).export({ country: 'DE' }).body,
  );
  expect(csv.match(/\d EUR per MB,\d/g)).toEqual(['4 EUR per MB,4', ...Array(5).fill('5 EUR per MB,5')]);
});

test('the effect is last month’s own traffic at both prices', async () => {
  const s = await scenario();
  await s.ingest(inbound('A'), inbound('B'));
  const plan = await planRound(s.ctx, { ...CUT, partners: 'THEMOP' });
  expect(await effectsOfRound(s.ctx, plan, '2026-10')).toMatchObject([
    {
      before: '1 EUR per MB',
      after: '0.9 EUR per MB',
      money: { asAgreed: '2.20', asDrafted: '1.98', difference: '-0.22' },
    },
  ]);
});

test('an agreement starts from a template or a copy, without what names the other partner', async () => {
  const plans = [
    { name: 'IoT', when: { realms: ['iot.deuone.example'] } },
    { name: 'Airport', when: { nas: ['apt-*'] } },
  ];
  const { as } = await createBooks([
    {
      code: 'DEUONE',
      terms: { expiresOn: '2027-12-31', paymentTermsDays: 45 },
      inbound: { plans: plans.map((plan) => ({ ...plan, tariffs: [price('M3')] })) },
    },
    { code: 'DEUTWO' },
  ]);
  const manager = as('manager');
  const [{ id: agreementId }] = await listAgreements(manager);
  await saveTemplate(manager, { agreementId, version: '1', name: 'Usual' });
  for (const model of [`copy:${agreementId}`, `template:${(await listTemplates(manager))[0].id}`]) {
    const { id } = await createAgreement(manager, {
      reference: model,
      shape: 'bilateral',
      partners: ['DEUTWO'],
      effectiveFrom: '2028-01-01',
      model,
    });
    const { terms } = (await getAgreement(manager, id)).pending;
    expect(terms).toMatchObject({
      paymentTermsDays: 45,
      networks: { NLDSLF: { plans: [{ name: 'Airport' }] }, DEUTWO: { tariffs: [{ price: '5' }] } },
    });
    expect(JSON.stringify(terms)).not.toMatch(/deuone|expiresOn/i);
  }
});
