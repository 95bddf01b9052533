import { sql } from 'drizzle-orm';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { saveExchange, savePartner } from '@/lib/contracts/partners/save-partner';
import { setUpOperator } from '@/lib/contracts/partners/set-up-operator';
import { changeStatus } from './service/change-status';
import { termsInForce } from './terms/contract';
import { createAgreement } from './create-agreement';
import { diffTerms } from './terms/describe-terms';
import { saveDraft, startAmendment } from './edit-draft';
import { exportAgreement } from './export/export-agreement';
import { exportOwnSetup, exportPartnerSetup } from './export/export-setup';
import { getSignedPaper } from './export/signed-paper';
import { getAgreement } from './get-agreement';
import { importSetup } from './setup/import-setup';
import { loadContracts } from './load-contracts';
import { loadReadiness } from './service/load-readiness';
import { acceptProposal, proposeVersion, recordPaperSignature, requestChanges } from './negotiate';
import { getPartnerAgreement, listPartnerAgreements } from './partner-agreement';
import { tickItem } from './service/record-readiness';
import { listTodos } from './todos';

const NOW = '2026-03-10T09:00:00Z';
let t: Awaited<ReturnType<typeof createTestDatabase>>;
const manager = (now = NOW) => t.ctx('manager', null, now);
const partner = (code) => t.ctx('partner', code, NOW);
const operator = (wriCode, nspId) => ({ wriCode, name: `Net ${wriCode}`, nspId, realms: [`${wriCode}.example`] });
const json = (value) => JSON.parse(JSON.stringify(value));

beforeEach(async () => {
  t = await createTestDatabase();
  await setUpOperator(t.ctx(), operator('USUSUS', '000001'));
  await savePartner(manager(), operator('AAAAAA', '000002'), 'add');
  await savePartner(manager(), operator('BBBBBB', '000003'), 'add');
  await saveExchange(manager(), { wriCode: 'HUBHUB', name: 'Hub' }, 'add');
});
afterEach(() => t.close());

async function drafted(values = {}) {
  const start = {
    reference: 'RA-1',
    shape: 'bilateral',
    partners: ['AAAAAA'],
    effectiveFrom: '2026-03-01',
    currency: 'EUR',
  };
  return (await createAgreement(manager(), { ...start, ...values })).id;
}
async function edit(agreementId, change) {
  const { terms, digest } = (await getAgreement(manager(), agreementId)).pending!;
  change(terms);
  await saveDraft(manager(), { agreementId, digest }, terms);
}
async function accept(agreementId, code = 'AAAAAA') {
  const { digest } = (await getPartnerAgreement(partner(code), agreementId)).pending!;
  return acceptProposal(partner(code), { agreementId, digest });
}
async function launch(agreementId, on = '2026-03-01') {
  await proposeVersion(manager(), { agreementId });
  await accept(agreementId);
  await changeStatus(manager(), { agreementId, status: 'testing' });
  await changeStatus(manager(), { agreementId, status: 'commercial', on, reason: 'A pilot' });
}
const inForce = async (...days) => {
  const contract = (await loadContracts(t.db)).get('AAAAAA');
  return days.map((day) => termsInForce(contract, 'inbound', day)?.reference);
};

test('no two operators share a code, an NSP ID or a realm, and bank details are checked', async () => {
  const add = (values) => savePartner(manager(), { ...operator('CCCCCC', '000004'), ...values }, 'add');
  await expect(add({ wriCode: 'HUBHUB' })).rejects.toThrow('belongs to Hub');
  await expect(add({ nspId: '0x000002' })).rejects.toThrow('NSP ID 000002: it belongs to Net AAAAAA');
  await expect(add({ realms: ['USUSUS.example'] })).rejects.toThrow('it belongs to Net USUSUS');
  await expect(add({ bank: { iban: 'DE89370400440532013001' } })).rejects.toThrow('bank.iban');
  await expect(add({ bank: { bic: 'EXAMQQFF' } })).rejects.toThrow('bank.bic');
  await add({ nspId: '262-01' });
  expect((await exportOwnSetup(manager())).operators[2].nspId).toBe('F41801');
});

test('a partner accepts only the terms that it saw, and a signed version never changes', async () => {
  const agreementId = await drafted();
  expect(await listPartnerAgreements(partner('AAAAAA'))).toEqual([]);
  await proposeVersion(manager(), { agreementId });
  const { digest, terms } = (await getPartnerAgreement(partner('AAAAAA'), agreementId)).pending!;
  await expect(acceptProposal(partner('BBBBBB'), { agreementId, digest })).rejects.toThrow('No proposal is open');
  await expect(acceptProposal(t.ctx(), { agreementId, digest })).rejects.toThrow('Your role');

  await requestChanges(partner('AAAAAA'), { agreementId, note: 'Longer to pay' });
  expect(await listTodos(manager())).toMatchObject([{ title: 'Net AAAAAA asks for changes to RA-1' }]);
  await edit(agreementId, (draft) => (draft.paymentTermsDays = 45));
  await expect(saveDraft(manager(), { agreementId, digest }, terms)).rejects.toThrow('Someone else changed');
  expect((await getPartnerAgreement(partner('AAAAAA'), agreementId)).versions).toEqual([]);
  await proposeVersion(manager(), { agreementId });
  await expect(acceptProposal(partner('AAAAAA'), { agreementId, digest })).rejects.toThrow('has changed');
  expect(await accept(agreementId)).toBe(true);

  await expect(saveDraft(manager(), { agreementId }, terms)).rejects.toThrow('never changes');
  await expect(t.db.execute(sql`update agreement_versions set terms = '{}'`)).rejects.toMatchObject({
    cause: { code: '23001' },
  });
  const { current, names } = await getAgreement(manager(), agreementId);
  expect(diffTerms(terms, current!.terms, names)).toEqual([
    { section: 'Clearing and payment', label: 'Payment terms', before: '30 days', after: '45 days' },
  ]);
});

test('going commercial with open items takes a reason, and only items that the data cannot tell are ticked', async () => {
  const agreementId = await drafted();
  const scan = new File(['ink'], 'signed.pdf');
  await expect(changeStatus(manager(), { agreementId, status: 'commercial' })).rejects.toThrow('cannot become');
  await recordPaperSignature(manager(), { agreementId, signedBy: 'Their director', scan });
  const paper = await getSignedPaper(partner('AAAAAA'), agreementId, 1);
  for await (const chunk of paper.body) expect(Buffer.from(chunk).toString()).toBe('ink');
  await expect(getSignedPaper(partner('BBBBBB'), agreementId, 1)).rejects.toThrow('no such agreement');

  await changeStatus(manager(), { agreementId, status: 'testing' });
  await tickItem(manager(), { agreementId, item: 'RG-2', note: 'Seen' });
  await expect(tickItem(manager(), { agreementId, item: 'RG-15', note: 'Seen' })).rejects.toThrow(
    'follows from the data',
  );
  expect((await loadReadiness(manager(), agreementId)).items[1].state).toBe('ticked');
  await expect(changeStatus(manager(), { agreementId, status: 'commercial' })).rejects.toThrow('Say why');
  await changeStatus(manager(), { agreementId, status: 'commercial', reason: 'A pilot' });
  expect(await inForce('2026-03-09', '2026-03-10')).toEqual([undefined, 'RA-1']);
});

test('service stops while suspended and after termination, and a successor takes over', async () => {
  const agreementId = await drafted();
  await launch(agreementId);
  const successor = await drafted({ reference: 'RA-2', effectiveFrom: '2026-05-01' });
  await expect(proposeVersion(manager(), { agreementId: successor })).rejects.toThrow('would overlap RA-1');
  for (const [status, on] of [
    ['suspended', '2026-03-15'],
    ['commercial', '2026-03-20'],
    ['terminated', '2026-04-01'],
  ])
    await changeStatus(manager(), { agreementId, status, on, reason: 'As agreed' });
  await launch(successor, '2026-05-01');
  expect(await inForce('2026-03-14', '2026-03-15', '2026-03-20', '2026-04-01', '2026-05-01')).toEqual([
    'RA-1',
    undefined,
    'RA-1',
    undefined,
    'RA-2',
  ]);

  const copy = await createTestDatabase();
  const exported = json(await exportOwnSetup(manager()));
  await importSetup(copy.ctx(), exported);
  expect(json(await exportOwnSetup(copy.ctx()))).toEqual(exported);
  expect(await loadContracts(copy.db)).toEqual(await loadContracts(t.db));
  await copy.close();
  expect(await importSetup(manager(), exported)).toMatchObject({ changed: false, warnings: [] });
});

test('the notice date and the expiry are warned of, and an amendment extends the service', async () => {
  const agreementId = await drafted();
  await edit(agreementId, (terms) => Object.assign(terms, { expiresOn: '2026-12-31', noticeDays: 90 }));
  await launch(agreementId);
  const titles = async (day) => (await listTodos(manager(`${day}T00:00:00Z`))).map(({ title }) => title);
  expect(await titles('2026-07-01')).toEqual([]);
  expect(await titles('2026-09-01')).toEqual(['Notice on RA-1 must be given by 2 October 2026']);
  expect(await titles('2026-12-01')).toEqual(['RA-1 expires after 31 December 2026']);
  expect(await inForce('2026-12-31', '2027-01-01')).toEqual(['RA-1', undefined]);
  await startAmendment(manager(), { agreementId, effectiveFrom: '2027-01-01' });
  await proposeVersion(manager(), { agreementId });
  await accept(agreementId);
  expect(await inForce('2027-01-01')).toEqual(['RA-1']);
});

test('a multilateral agreement takes every member, and none learns of another', async () => {
  const agreementId = await drafted({ shape: 'multilateral', partners: ['AAAAAA', 'BBBBBB'], hub: 'HUBHUB' });
  await edit(agreementId, (terms) => {
    terms.networks.BBBBBB.tariffs[0].price = '0.77';
    terms.technical.sites = { BBBBBB: { aaaServers: [{ host: '192.0.2.7' }] } };
  });
  await proposeVersion(manager(), { agreementId });
  expect(await accept(agreementId, 'BBBBBB')).toBe(false);
  await requestChanges(partner('AAAAAA'), { agreementId, note: 'Not yet' });
  await proposeVersion(manager(), { agreementId });
  expect(await accept(agreementId)).toBe(false);
  expect(await accept(agreementId, 'BBBBBB')).toBe(true);
  expect(
    [...(await loadContracts(t.db)).values()].map(({ versions }) => versions.outbound[0].outbound?.tariffs[0].price),
  ).toEqual(['0', '0.77']);

  const seen = [
    await getPartnerAgreement(partner('AAAAAA'), agreementId),
    await exportPartnerSetup(manager(), agreementId, 'AAAAAA'),
  ];
  for (const document of ['proxy.conf', 'clients.conf', 'swanctl.conf', 'setup.json'])
    expect((await exportAgreement(partner('AAAAAA'), { agreementId, document })).body).not.toMatch(
      /BBBBBB|192\.0\.2\.7/,
    );
  expect(JSON.stringify(seen)).not.toMatch(/BBBBBB|0\.77/);
  await expect(exportPartnerSetup(partner('AAAAAA'), agreementId, 'BBBBBB')).rejects.toThrow('no such agreement');
});

test('the partner imports our set-up file, and the one that it sends back changes nothing', async () => {
  const agreementId = await drafted({ shape: 'inbound' });
  await launch(agreementId);
  const theirs = await createTestDatabase();
  await importSetup(theirs.ctx(), json(await exportPartnerSetup(manager(), agreementId, 'AAAAAA')));
  expect(termsInForce((await loadContracts(theirs.db)).get('USUSUS'), 'outbound', '2026-03-01')?.reference).toBe(
    'RA-1',
  );
  const back = json(await exportPartnerSetup(theirs.ctx(), 1, 'USUSUS'));
  await theirs.close();
  expect(await importSetup(manager(), back)).toMatchObject({ agreements: 0, warnings: [] });
});
