import { sql } from 'drizzle-orm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { draft, on, priced, sign } from '@/lib/workflows/amending/testing/amend';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { sendTestFile } from '@/lib/clearing/send/send-test-file';
import { billed, idsIn, inbound, NETWORK, outbound, scenario, setup, version } from '@/lib/clearing/testing/scenario';
import { listWaiting } from '@/lib/usage/suspense/lack-of-service';
import { suspenseList } from '@/lib/usage/suspense/suspense';
import { changeMemberStatus } from './change-member-status';
import { changeStatus, withdrawTermination } from './change-status';
import { createAgreement } from '../create-agreement';
import { startAmendment } from '../edit-draft';
import { exportOwnSetup, exportPartnerSetup } from '@/lib/contracts/agreements/export/export-setup';
import { getAgreement } from '../get-agreement';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { loadContracts } from '../load-contracts';
import { moveServiceStart } from './move-service-start';
import { proposeVersion, recordPaperSignature } from '../negotiate';
import { getPartnerAgreement, listPartnerAgreements } from '../partner-agreement';
import { covers, without } from '@/lib/contracts/agreements/terms/service-periods';
import { listTodos } from '../todos';
import { outlookOf } from '@/lib/contracts/agreements/terms/version-outlook';

const agreementId = 1;
const reason = 'As agreed';
const at = (s, day) => s.t.ctx('manager', null, `${day}T09:00:00Z`);
const served = async (s, partner = 'THEMOP') =>
  (await loadContracts(s.t.db)).get(partner)!.commercial.map(({ from, until }) => `${from} ${until}`);
async function waiting(s) {
  await refreshBooks(s.ctx);
  return (await suspenseList(s.ctx).rows()).map((row) => row.multiSessionId).sort();
}
const withAgreement = (values, base = setup()) => ({ ...base, agreements: [{ ...base.agreements[0], ...values }] });
const gapped = () => setup([version({ expiresOn: '2026-05-31' }), version({ effectiveFrom: '2026-07-01' })]);

function hub() {
  const base = setup([version({ networks: { USUSUS: NETWORK, THEMOP: NETWORK, OTHERS: NETWORK } })]);
  base.operators.push({ wriCode: 'OTHERS', name: 'Others', nspId: '00C001', napIds: [], realms: ['others.example'] });
  return withAgreement({ kind: 'multilateral', parties: ['USUSUS', 'THEMOP', 'OTHERS'] }, base);
}

test('a day is left of some periods if they cover it and no hole does', () => {
  const day = fc.integer({ min: 10, max: 20 }).map((number) => `2026-01-${number}`);
  const periods = fc.array(fc.record({ from: day, until: fc.option(day) }), { maxLength: 4 });
  fc.assert(
    fc.property(periods, periods, day, (some, holes, on) => {
      expect(covers(without(some, holes), on)).toBe(covers(some, on) && !covers(holes, on));
    }),
  );
});

test('sessions between an expiry and the next version wait, until an amendment covers them', async () => {
  const s = await scenario(gapped());
  await s.ingest(
    inbound('may', on('2026-05-31')),
    inbound('june', on('2026-06-15')),
    inbound('july', on('2026-07-01')),
  );
  expect(await waiting(s)).toEqual(['june']);
  expect(idsIn(await s.xml((await s.clear('2026-07-01'))[0]))).toEqual(['may', 'july']);
  expect(await listWaiting(s.ctx, await getAgreement(s.ctx, agreementId))).toMatchObject([
    { lack: 'expired', sessions: 1, since: '2026-06-15' },
  ]);
  expect(await listTodos(at(s, '2026-05-01'))).toMatchObject([
    { title: 'RA-1 expires after 31 May 2026', detail: 'The next version starts only on 1 July 2026.' },
  ]);
  expect(await listTodos(at(s, '2026-07-01'))).toEqual([]);

  await draft(s, '2026-06-01', '1');
  await sign(s);
  expect(await waiting(s)).toEqual([]);
  expect(idsIn(await s.xml((await s.clear('2026-07-02'))[0]))).toEqual(['june']);
});

test("the partner's bill for those days is rejected", async () => {
  const s = await scenario(gapped());
  await s.ingest(outbound('june', on('2026-06-15')), outbound('july', on('2026-07-01')));
  const june = await s.receive(1, [billed('june', on('2026-06-15'))], { header: { settlementDate: '2026-06-01' } });
  expect(june.fileErrors).toMatchObject([{ code: 'AGREEMENT_NOT_FOUND' }]);
  const sessions = [billed('june', on('2026-06-15')), billed('july', on('2026-07-01'))];
  const july = await s.receive(2, sessions, { header: { settlementDate: '2026-07-01' } });
  expect(await s.verdicts(july)).toEqual(['june NOT_AUTHORIZED open']);
});

test('an expiry cannot be backdated over billed days', async () => {
  const s = await scenario();
  await s.ingest(inbound('a', on('2026-10-10')));
  await s.clear('2026-10-10');
  await draft(s, '2026-10-01', '1', { expiresOn: '2026-10-09' });
  await expect(proposeVersion(s.ctx, { agreementId })).rejects.toThrow('has already billed sessions from 2026-10-10');
});

test('an amendment dated before a signed version says what that one undoes', async () => {
  const later = version({ effectiveFrom: '2027-02-01', paymentTermsDays: 45, disputeWindowDays: 90 }, priced('1'));
  const s = await scenario(setup([version(), later]));
  await draft(s, '2026-12-01', '0.5', { paymentTermsDays: 45, expiresOn: '2027-01-15' });
  const view = await getAgreement(s.ctx, agreementId);
  const { next, undone, gaps } = outlookOf(view, view.pending!);
  expect(next?.number).toBe(2);
  expect(undone.map(({ label, before, after }) => `${label}: ${before?.slice(0, 10)}, ${after?.slice(0, 10)}`)).toEqual(
    ['Tariff 1: 0.5 EUR pe, 1 EUR per ', 'Tariff 1: 0.5 EUR pe, 1 EUR per ', 'Expires after: 2027-01-15, undefined'],
  );
  expect(gaps).toEqual([{ from: '2027-01-16', until: '2027-02-01' }]);
});

test('a service start moves back to bill what waited, and forward only over unbilled days', async () => {
  const s = await scenario(withAgreement({ commercialPeriods: [{ from: '2026-10-05' }] }));
  await s.ingest(inbound('early', on('2026-10-02')), inbound('late', on('2026-10-06')));
  await s.clear('2026-10-06');
  expect(await waiting(s)).toEqual(['early']);
  const move = (from, day) => moveServiceStart(s.ctx, { agreementId, from, on: day, reason });
  await expect(move('2026-10-05', '2025-12-31')).rejects.toThrow('Amend the agreement from 2025-12-31 first');
  await expect(move('2026-10-05', '2026-10-07')).rejects.toThrow('has already billed');
  await move('2026-10-05', '2026-10-06');
  await expect(move('2026-10-05', '2026-10-01')).rejects.toThrow('no longer starts');
  await move('2026-10-06', '2026-10-01');
  expect(idsIn(await s.xml((await s.clear('2026-10-07'))[0]))).toEqual(['early']);
  expect(await s.position('inbound')).toMatchObject({ owed: '2.20' });
});

test('until the day of its termination an agreement is amended, suspended and tested as before', async () => {
  const s = await scenario();
  const change = (status, day) => changeStatus(s.ctx, { agreementId, status, on: day, reason });
  await change('terminated', '2027-04-01');
  expect(await getAgreement(s.ctx, agreementId)).toMatchObject({ status: 'commercial', terminatedFrom: '2027-04-01' });
  await draft(s, '2026-12-01', '2');
  await sign(s);
  await change('suspended', '2026-12-10');
  await expect(change('commercial', '2027-04-01')).rejects.toThrow('is terminated from 2027-04-01');
  await change('commercial', '2026-12-20');
  await sendTestFile(s.ctx, { partner: 'THEMOP' });
  await expect(startAmendment(s.ctx, { agreementId, effectiveFrom: '2027-04-01' })).rejects.toThrow('is terminated');
  expect(await served(s)).toEqual(['2026-01-01 2026-12-10', '2026-12-20 2027-04-01']);
  const statuses = ['2026-12-09', '2026-12-10', '2027-03-31', '2027-04-01'].map((day) => getAgreement(at(s, day), 1));
  expect((await Promise.all(statuses)).map(({ status }) => status)).toEqual([
    'commercial',
    'suspended',
    'commercial',
    'terminated',
  ]);

  await draft(s, '2027-01-01', '3');
  await proposeVersion(s.ctx, { agreementId });
  const after = at(s, '2027-04-01');
  expect(await listTodos(s.t.ctx('partner', 'THEMOP', after.now()))).toEqual([]);
  await expect(withdrawTermination(after, { agreementId })).rejects.toThrow('has ended');
  await expect(sendTestFile(after, { partner: 'THEMOP' })).rejects.toThrow('No signed agreement');
  await withdrawTermination(s.ctx, { agreementId });
  expect(await served(s)).toEqual(['2026-01-01 2026-12-10', '2026-12-20 null']);
});

test('a termination stays where a successor needs it', async () => {
  const s = await scenario();
  await changeStatus(s.ctx, { agreementId, status: 'terminated', on: '2027-04-01', reason });
  const start = { shape: 'bilateral', partners: ['THEMOP'], effectiveFrom: '2027-04-01', currency: 'EUR' };
  const { id } = await createAgreement(s.ctx, { ...start, reference: 'RA-2' });
  await recordPaperSignature(s.ctx, { agreementId: id, signedBy: 'Them', scan: new File(['ink'], 'a.pdf') });
  await expect(withdrawTermination(s.ctx, { agreementId })).rejects.toThrow('would overlap RA-2');
  await expect(changeStatus(s.ctx, { agreementId, status: 'terminated', on: '2027-05-01', reason })).rejects.toThrow(
    'would overlap RA-2',
  );
});

test('one member is suspended and resumed, and the other neither stops nor learns of it', async () => {
  const s = await scenario(hub());
  const other = { username: 'a@others.example' };
  await s.ingest(inbound('ours', on('2026-10-10')), inbound('theirs', { ...on('2026-10-10'), ...other }));
  const bystander = s.t.ctx('partner', 'OTHERS', s.ctx.now());
  const before = await listPartnerAgreements(bystander);
  const change = (status, day, why = reason) =>
    changeMemberStatus(s.ctx, { agreementId, member: 'THEMOP', status, on: day, reason: why });
  await expect(change('suspended', '2026-10-05', 'Others pay in time')).rejects.toThrow('must not name Others');
  await change('suspended', '2026-10-05');
  await expect(change('suspended', '2026-10-06')).rejects.toThrow('already suspended');

  expect((await s.clear('2026-10-10')).map(({ partner }) => partner)).toEqual(['OTHERS']);
  expect(await waiting(s)).toEqual(['ours']);
  expect(await listPartnerAgreements(bystander)).toEqual(before);
  expect(await s.t.db.execute(sql`select partner from notifications`)).toEqual([{ partner: 'THEMOP' }]);
  expect((await getPartnerAgreement(s.ctx, agreementId, 'THEMOP')).status).toBe('suspended');
  expect((await exportPartnerSetup(s.ctx, agreementId, 'THEMOP')).agreements).toMatchObject([
    { status: 'suspended', commercialPeriods: [{ from: '2026-01-01', until: '2026-10-05' }] },
  ]);

  await change('commercial', '2026-10-12');
  expect(await waiting(s)).toEqual(['ours']);
  await change('commercial', '2026-10-08');
  expect(await served(s)).toEqual(['2026-01-01 2026-10-05', '2026-10-08 null']);
  expect(await waiting(s)).toEqual([]);
  await s.clear('2026-10-11');
  await expect(change('suspended', '2026-10-09')).rejects.toThrow('has already billed');
});

test.each([false, true])('a set-up file carries a member suspension and a coming termination', async (suspended) => {
  const s = await scenario(hub());
  const old = await exportOwnSetup(s.ctx);
  await changeMemberStatus(s.ctx, { agreementId, member: 'THEMOP', status: 'suspended', on: '2026-10-05', reason });
  if (suspended) await changeStatus(s.ctx, { agreementId, status: 'suspended', on: '2026-11-01', reason });
  await changeStatus(s.ctx, { agreementId, status: 'terminated', on: '2027-04-01', reason });
  const exported = await exportOwnSetup(s.ctx);
  const copy = await scenario(exported);
  const standing = async ({ ctx }) => (await getAgreement(ctx, agreementId)).standing;
  expect(await standing(copy)).toEqual(await standing(s));
  expect(await importSetup(s.ctx, exported)).toMatchObject({ changed: false, warnings: [] });
  expect(await importSetup(s.ctx, old)).toMatchObject({ changed: false });
});
