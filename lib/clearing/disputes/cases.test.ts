import { readdirSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { clearingFiles } from '@/db/schema/clearing';
import { createTestDatabase } from '@/db/testing/database';
import type { Context } from '@/lib/core/auth/actor';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { Forbidden, NotFound } from '@/lib/core/errors/refusal';
import { importFile } from '@/lib/workflows/importing/import-file';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { add, subtract, sum } from '@/lib/core/money/decimal';
import { notificationList } from '@/lib/core/notifications/list-notifications';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';
import { positions } from '@/lib/settlement/books/positions';
import { addComment, readAttachment } from './add-comment';
import { decideConcession } from './decide-concession';
import { getCase, caseSessionList } from './get-case';
import { caseList, sumInDispute } from './list-cases';
import { makeMove } from './make-move';
import { disputeSessions } from './open-case';
import { setPolicy } from './cases/policy';
import { reviseForCase } from './revise-for-case';
import { syncAllCases } from './cases/sync-cases';

const NOW = '2026-11-02T10:00:00Z';
const MONTH = 'e2e/fixtures/month';
let t: Awaited<ReturnType<typeof createTestDatabase>>;
let admin: Context, manager: Context, finance: Context, partner: Context;

async function take(...names: string[]) {
  for (const name of names) await importFile(admin, { name: name.split('/').at(-1)!, path: `${MONTH}/${name}` });
}
const folder = (name: string) => readdirSync(`${MONTH}/${name}`).map((file) => `${name}/${file}`);

async function answerAll() {
  await releaseAllAnswers(admin);
  await syncAllCases(admin);
}

async function fileNamed(name: string) {
  return (await t.db.select().from(clearingFiles).orderBy(clearingFiles.id)).filter((file) => file.name === name);
}

/** The case that holds a session. */
async function caseOf(multiSessionId: string, code: string) {
  for (const { id } of await caseList(admin).rows({ view: 'all', sort: 'id' })) {
    const sessions = await (await caseSessionList(admin, id)).rows({ q: multiSessionId });
    if (sessions.some((session) => session.code === code)) return getCase(admin, id);
  }
  throw new Error(`No case holds ${multiSessionId}`);
}
/** Records 9 and 11 of Hikari's third file: billed at 9.1521, and worth 6.5895. */
const oldPrice = () => caseOf('7134750D2278C42C', 'WRONG_RATE');

async function move(who: Context, caseId: number, fields: object) {
  const { version, offer } = await getCase(who, caseId);
  return makeMove(who, invoiceLedger, { caseId, version, offerId: offer?.id, ...fields });
}
const position = async (period = '2026-10') => (await positions(admin, { period, partner: 'JPNHIK' }))[0];

beforeEach(async () => {
  t = await createTestDatabase();
  [admin, manager, finance] = (['admin', 'manager', 'finance'] as const).map((role) => t.ctx(role, null, NOW));
  partner = t.ctx('partner', 'JPNHIK', NOW);
  await take('setup.json', 'rates.csv', ...folder('accounting'), ...folder('round1'));
});
afterEach(() => t.close());

test('a draft opens no case; its release opens them once, holding all that is disputed', async () => {
  await syncAllCases(admin);
  expect(await caseList(admin).rows()).toEqual([]);
  await answerAll();
  const first = await caseList(admin).rows({ view: 'all' });
  expect(await sumInDispute(admin)).toMatchObject([
    { currency: 'EUR', amount: '85.70' },
    { currency: 'XDR', amount: '72.1046' },
  ]);
  expect(await oldPrice()).toMatchObject({ sessions: 2, openExpected: '6.5895', yourTurn: false, dueOn: '2026-11-16' });
  await Promise.all([syncAllCases(admin), syncAllCases(admin)]);
  expect(await caseList(admin).rows({ view: 'all' })).toEqual(first);
});

describe('with the answers released', () => {
  beforeEach(answerAll);

  test('an offer binds only when the other side accepts that very offer', async () => {
    const { id } = await oldPrice();
    await move(partner, id, { kind: 'offer', amount: '8.5' });
    const first = await getCase(manager, id);
    expect(first).toMatchObject({ yourTurn: true, offer: { amount: '8.5', yours: false } });
    await expect(move(partner, id, { kind: 'accept' })).rejects.toThrow('for the other side');
    await move(partner, id, { kind: 'offer', amount: '9' });
    await expect(move(manager, id, { kind: 'accept', offerId: first.offer?.id })).rejects.toThrow('no longer stands');
    await move(manager, id, { kind: 'offer', amount: '7.0001' });
    expect((await position()).payable).toBe('37.2402');

    await move(partner, id, { kind: 'accept' });
    expect(await position()).toMatchObject({ payable: '44.2403', disputedPayable: '62.9525' });
    expect(await getCase(partner, id)).toMatchObject({ outcome: 'settled', owedAmount: '7.0001', youBill: true });
    expect(sum((await (await caseSessionList(partner, id)).rows()).map(({ settled }) => settled ?? ''))).toBe('7.0001');
  });

  test('people resolving one case at once give one outcome', async () => {
    const { id } = await oldPrice();
    await move(partner, id, { kind: 'offer', amount: '8' });
    const { version, offer } = await getCase(manager, id);
    const seen = { caseId: id, version, offerId: offer?.id };
    const tries = [
      [manager, 'accept', '8'],
      [admin, 'accept', '8'],
      [admin, 'concede', '9.1521'],
      [partner, 'concede', '0'],
    ] as const;
    const results = await Promise.allSettled(
      tries.map(([who, kind]) => makeMove(who, invoiceLedger, { ...seen, kind })),
    );
    const winners = tries.filter((_, place) => results[place].status === 'fulfilled');
    expect(winners).toHaveLength(1);
    expect(results.filter((result) => 'reason' in result && /already been closed/.test(result.reason))).toHaveLength(3);
    expect(subtract((await position()).payable, '37.2402')).toBe(winners[0][2]);
    expect((await getCase(admin, id)).events.filter(({ kind }) => kind === 'resolved')).toHaveLength(1);
  });

  test('conceding some sessions ends the offer and leaves the rest open', async () => {
    const { id } = await oldPrice();
    await move(manager, id, { kind: 'offer', amount: '7' });
    await move(partner, id, { kind: 'concede', selection: { recordNumbers: [9, 10] } });
    expect(await getCase(partner, id)).toMatchObject({ offer: undefined, openSessions: 1, openAmount: '6.3808' });
    expect((await caseOf('FD2CF1A3C1FD9E00', 'DUPLICATE_SESSION')).outcome).toBeNull();
    await move(manager, id, { kind: 'concede', selection: { search: '667b6a' } });
    expect(await getCase(partner, id)).toMatchObject({ outcome: 'mixed', owedAmount: '6.3808' });
    expect((await position()).payable).toBe('43.6210');
  });

  test('an impossible offer is refused to its maker', async () => {
    const { id } = await oldPrice();
    await expect(move(partner, id, { kind: 'offer', amount: '9.1522' })).rejects.toThrow('more than the 9.1521 XDR');
    await expect(move(partner, id, { kind: 'offer', amount: '1.00001' })).rejects.toThrow('4 decimal places');
    await expect(move(partner, id, { kind: 'offer', amount: '1,5' })).rejects.toThrow('Give an amount');
    const twice = await caseOf('A55483E395679759', 'DUPLICATE_SESSION');
    await expect(move(partner, twice.id, { kind: 'offer', amount: '1' })).rejects.toThrow('owed twice');
  });

  test('concessions that add up beyond the limit wait for finance, unseen by the partner', async () => {
    await setPolicy(finance, { concessionLimit: '1000', limitsByCurrency: { XDR: '2' }, responseDays: 14 });
    const { id } = await oldPrice();
    expect(await move(manager, id, { kind: 'concede', selection: { recordNumbers: [9] } })).toEqual({
      waitsForFinance: false,
    });
    const before = await getCase(partner, id);
    expect(await move(manager, id, { kind: 'concede' })).toEqual({ waitsForFinance: true });
    expect(await getCase(partner, id)).toEqual(before);

    const { approval } = await getCase(finance, id);
    expect(approval?.concession).toBe('1.7866');
    const decision = { caseId: id, approvalId: approval?.id, approve: true };
    await expect(decideConcession(manager, invoiceLedger, decision)).rejects.toThrow(Forbidden);
    await decideConcession(finance, invoiceLedger, decision);
    await expect(decideConcession(finance, invoiceLedger, decision)).rejects.toThrow('has been decided');
    expect((await position()).payable).toBe('46.3923');
  });

  test('finance cannot approve the acceptance of an offer that has changed since', async () => {
    await setPolicy(finance, { concessionLimit: '1', limitsByCurrency: {}, responseDays: 14 });
    const { id } = await oldPrice();
    await move(partner, id, { kind: 'offer', amount: '8' });
    await move(manager, id, { kind: 'accept' });
    const approvalId = (await getCase(finance, id)).approval?.id;
    await move(partner, id, { kind: 'offer', amount: '9' });
    await expect(decideConcession(finance, invoiceLedger, { caseId: id, approvalId, approve: true })).rejects.toThrow(
      'changed',
    );
  });

  test('a partner sees no notes and no other partner’s case, and cannot record an agreement', async () => {
    const { id } = await oldPrice();
    await addComment(manager, {
      caseId: id,
      internal: true,
      text: 'Secret',
      attachment: { name: 'Secret.txt', bytes: Buffer.from('x') },
    });
    const note = (await getCase(manager, id)).events.at(-1)!;
    expect(await text((await readAttachment(finance, id, note.id)).body)).toBe('x');
    await expect(readAttachment(partner, id, note.id)).rejects.toThrow(NotFound);
    expect(JSON.stringify([await getCase(partner, id), await notificationList(partner).rows()])).not.toMatch(
      /Secret|internal note/,
    );
    await expect(addComment(partner, { caseId: id, internal: true, text: 'x' })).rejects.toThrow(Forbidden);
    await expect(move(partner, id, { kind: 'record', outcome: 'upheld', note: 'x' })).rejects.toThrow(Forbidden);

    const stranger = t.ctx('partner', 'DEUNOR', NOW);
    await expect(getCase(stranger, id)).rejects.toThrow(NotFound);
    await expect(caseSessionList(stranger, id)).rejects.toThrow(NotFound);
    await expect(addComment(stranger, { caseId: id, text: 'x' })).rejects.toThrow(NotFound);
    await expect(makeMove(stranger, invoiceLedger, { caseId: id, version: 1, kind: 'concede' })).rejects.toThrow(
      NotFound,
    );
    expect(await caseList(stranger).rows({ partner: 'JPNHIK' })).toEqual([]);
    expect(await text(caseList(stranger).export({ view: 'all' }).body)).not.toContain('JPNHIK');
  });

  test('an agreement recorded after the close is marked, and is one adjustment in the next month', async () => {
    const { id } = await oldPrice();
    await closeMonth(admin, { period: '2026-10' });
    await move(manager, id, { kind: 'record', outcome: 'settled', amount: '7', note: 'By telephone' });
    await syncAllCases(admin);
    expect((await getCase(partner, id)).events.map(({ kind }) => kind)).toEqual(['opened', 'recorded', 'closed']);
    expect([(await position()).payable, (await position('2026-11')).payable]).toEqual(['37.2402', '7.0000']);
  });

  test('accepted sessions can be disputed by hand, within the window', async () => {
    const [{ id: fileId }] = await fileNamed('DCC_JPNHIKUSAAUR_000003');
    const input = { fileId, recordNumbers: [1, 2, 9], title: 'Suspected fraud', reason: 'A cloned device' };
    await expect(disputeSessions(t.ctx('manager', null, '2027-01-02T00:00:00Z'), input)).rejects.toThrow(
      'ended on 2027-01-01',
    );
    await expect(
      disputeSessions(manager, { ...input, recordNumbers: undefined, identifiers: ['NOPE'] }),
    ).rejects.toThrow('Not in this file: NOPE');
    const opened = await disputeSessions(manager, input);
    expect(opened).toMatchObject({ sessions: 2, turn: 'partner' });
    expect(add((await position()).payable, opened.amount)).toBe('37.2402');
    await expect(disputeSessions(manager, input)).rejects.toThrow('None of those sessions');
    await move(manager, opened.id, { kind: 'concede' });
    expect((await position()).payable).toBe('37.2402');
  });

  test('their corrections close cases by themselves, and our revision passes the turn', async () => {
    for (const day of ['2026-10-29', '2026-10-30', '2026-10-31']) await clearDay(admin, { day });
    await take(...folder('round2'));
    await answerAll();
    expect((await caseOf('573D5DC79B80FEDD', 'WRONG_RATE')).outcome).toBe('corrected');
    expect((await sumInDispute(admin)).map(({ amount }) => add(amount))).toEqual(['79.08', add('3.7814', '11.7883')]);

    const ours = (await caseList(manager).rows({ view: 'yours' }))[0];
    expect(ours).toMatchObject({ youBill: true, subject: 'DCC_USAAURJPNHIK_000001' });
    await reviseForCase(manager, { caseId: ours.id, version: ours.version });
    expect((await fileNamed(ours.subject)).map(({ revision }) => revision)).toEqual([1, 2]);
    expect(await caseList(manager).rows({ view: 'yours' })).toEqual([]);
    expect((await position()).disputedReceivable).toBe('3.7814');
  });
});
