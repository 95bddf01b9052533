import { expect, onTestFinished, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { listEntryPoints } from '@/e2e/access/entry-points';
import { type Context, inTransaction } from '@/lib/core/auth/actor';
import { NotFound, Refusal } from '@/lib/core/errors/refusal';
import { discardDraft } from '@/lib/settlement/invoices/discard-draft';
import { enterPartnerInvoice } from '@/lib/settlement/invoices/enter-partner-invoice';
import { openDesk } from '@/lib/settlement/testing/finance-desk';
import { createToken, findTokenOwner } from './api-tokens';
import { describeApi, OPERATIONS } from './openapi';
import { type ApiRequest, perform } from './calls/operation';

function call(ctx: Context, id: string, request: Partial<ApiRequest> = {}) {
  return perform(
    ctx,
    OPERATIONS.find((each) => each.id === id)!,
    { params: {}, query: {}, ...request },
  );
}

const idsOf = ({ items }) => items.map(({ id }) => id);
const THEIRS = { partner: 'DEUONE', period: '2026-10', number: 'R-1', issueDate: '2027-01-04', subtotal: '10.00' };

async function twoInvoices() {
  const desk = await openDesk([{ code: 'DEUONE' }, { code: 'FRATWO' }]);
  for (const partner of ['DEUONE', 'FRATWO']) await desk.bill({ partner, charges: '100.00', taxes: '20.00' });
  return { desk, issued: await desk.close() };
}

test('the description has each route, and nothing else', () => {
  const described = Object.entries(describeApi().paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} /api/v1${path.replace(/\{(\w+)\}/g, '[$1]')}`),
  );
  const routes = listEntryPoints().filter(({ scope }) => scope === 'api');
  expect(described.sort()).toEqual(routes.map(({ name, path }) => `${name} ${path}`).sort());
});

test('pages hold each record once, though others are added meanwhile', async () => {
  const desk = await openDesk();
  const made = [];
  for (let count = 0; count < 3; count++) made.push((await desk.enter('1.00')).id);
  const first = await call(desk.finance, 'listInvoices', { query: { limit: '2' } });
  made.push((await desk.enter('1.00')).id);
  const second = await call(desk.finance, 'listInvoices', { query: { limit: '2', cursor: first.next } });

  expect([[...idsOf(first), ...idsOf(second)], second.next]).toEqual([made, null]);
  for (const query of [{ cursor: 'nonsense' }, { changedsince: '2026-10-01T00:00:00Z' }, { changedSince: 'yesterday' }])
    await expect(call(desk.finance, 'listInvoices', { query })).rejects.toBeInstanceOf(Refusal);
});

test('"changed since" gives what a payment, a dispute or a removal has touched', async () => {
  const { desk, issued } = await twoInvoices();
  const draft = await desk.draftCredit(issued[0].id, '12.00');
  const { asOf: changedSince } = await call(desk.finance, 'listInvoices');
  const changed = (id: string) => call(desk.finance, id, { query: { changedSince } });
  for (const id of ['listInvoices', 'listPayments', 'listDisputes', 'listPartners', 'listAgreements'])
    expect((await changed(id)).items).toEqual([]);

  const entry = await desk.bank('120.00', issued[1].number!);
  await discardDraft(desk.finance, { invoiceId: draft.id });
  expect(await changed('listInvoices')).toMatchObject({
    items: [{ id: issued[1].id, state: 'paid', balance: { paid: '120' } }],
    removed: [String(draft.id)],
  });
  expect(idsOf(await changed('listPayments'))).toEqual([entry]);
  const { id } = await desk.dispute(issued[0], '5.00');
  expect(idsOf(await changed('listDisputes'))).toEqual([id]);
});

test('a change that commits after the mark was read is in the next run', async () => {
  const desk = await openDesk();
  const changedSince = await inTransaction(desk.finance, async (tx) => {
    await enterPartnerInvoice(tx, THEIRS);
    const { items, asOf } = await call(desk.finance, 'listInvoices');
    expect(items).toEqual([]);
    return asOf;
  });
  expect((await call(desk.finance, 'listInvoices', { query: { changedSince } })).items).toMatchObject([
    { number: 'R-1' },
  ]);
});

test('a partner gets its own invoices from its own side, and no sign of an internal note', async () => {
  const { desk, issued } = await twoInvoices();
  const partner = desk.as('partner', 'DEUONE');
  await desk.draftCredit(issued[0].id, '12.00');
  expect((await call(partner, 'listInvoices')).items).toMatchObject([{ id: issued[0].id, side: 'received' }]);
  await expect(call(partner, 'getInvoice', { params: { id: issued[1].id } })).rejects.toBeInstanceOf(NotFound);

  const params = { id: (await desk.dispute(issued[0], '5.00')).id };
  const { asOf: changedSince } = await call(partner, 'listDisputes');
  await call(desk.as('manager'), 'addComment', { params, body: { text: 'Between us', internal: true } });
  expect((await call(partner, 'listDisputes', { query: { changedSince } })).items).toEqual([]);
  expect(JSON.stringify(await call(partner, 'getDispute', { params }))).not.toContain('Between us');
  expect(JSON.stringify(await call(desk.finance, 'getDispute', { params }))).toContain('Between us');
});

test('a write with a key is done once, however it is repeated', async () => {
  const { desk, issued } = await twoInvoices();
  const params = { id: (await desk.dispute(issued[0], '5.00')).id };
  const say = (text: string, ctx = desk.as('manager')) =>
    call(ctx, 'addComment', { params, body: { text }, idempotencyKey: 'one' });
  const timesSaid = async () =>
    (await call(desk.finance, 'getDispute', { params })).steps.filter(({ text }) => text === 'Hello').length;

  await expect(say('')).rejects.toBeInstanceOf(Refusal);
  const [first, second] = await Promise.all([say('Hello'), say('Hello')]);
  expect([second, await say('Hello'), await timesSaid()]).toEqual([first, first, 1]);
  await expect(say('Goodbye')).rejects.toThrow('used for another request');

  // A key is its user's own, and lasts a day.
  await say('Hello', desk.finance);
  await say('Hello', desk.as('manager', null, '2027-01-06T10:00:01Z'));
  expect(await timesSaid()).toBe(3);
});

test('a token ends with its last day', async () => {
  const t = await createTestDatabase();
  onTestFinished(t.close);
  await t.addUsers();
  const ctx = t.ctx('finance', null, '2027-01-05T10:00:00Z');
  const token = await createToken(ctx, { name: 'ERP', scope: 'read', expiresOn: '2027-01-06' });

  expect(await findTokenOwner(t.db, token, 'api', new Date('2027-01-06T23:59:59Z'))).toMatchObject({ readOnly: true });
  expect(await findTokenOwner(t.db, token, 'api', new Date('2027-01-07T00:00:00Z'))).toBeUndefined();
  await expect(createToken(ctx, { name: 'ERP', expiresOn: '2027-01-04' })).rejects.toHaveProperty('fields.expiresOn');
});
