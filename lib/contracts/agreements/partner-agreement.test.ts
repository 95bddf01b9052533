import { eq } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { notifications } from '@/db/schema/core';
import { documentText } from '@/e2e/support/document-text';
import { NETWORK, scenario, setup, version } from '@/lib/clearing/testing/scenario';
import { changeStatus } from './service/change-status';
import { saveDraft, startAmendment } from './edit-draft';
import { exportAgreement } from './export/export-agreement';
import { getSignedPaper } from './export/signed-paper';
import { getAgreement, listAgreements } from './get-agreement';
import { IPSEC_PRESETS } from './terms/ipsec';
import { acceptProposal, proposeVersion, recordPaperSignature, requestChanges } from './negotiate';
import { getPartnerAgreement, listPartnerAgreements } from './partner-agreement';
import { recordTest, tickItem } from './service/record-readiness';
import { listTodos } from './todos';

const agreementId = 1;
const DOCUMENTS = [
  'agreement.pdf',
  'setup.json',
  'proxy.conf',
  'clients.conf',
  'swanctl.conf',
  'preferred-networks.csv',
];
const PRIVATE = /RIVALS|rival|SECRET-|0\.7701|0\.7702|192\.0\.2\.77|00C777/i;

const priced = (price) => ({ ...NETWORK, tariffs: [{ ...NETWORK.tariffs[0], price }] });
const site = (host) => ({ aaaServers: [{ host }], ipsecPeer: host });
const terms = (effectiveFrom, rivalPrice, ownPrice = '0.1234') =>
  version({
    effectiveFrom,
    networks: { USUSUS: NETWORK, THEMOP: priced(ownPrice), RIVALS: priced(rivalPrice) },
    technical: {
      qosProfiles: [{ name: 'Data', schedule: 'BE' }],
      qosMap: [{ operator: 'RIVALS', homeProfile: 'SECRET-profile', commonProfile: 'Data' }],
      sites: { USUSUS: site('192.0.2.1'), THEMOP: site('192.0.2.2'), RIVALS: site('192.0.2.77') },
      ipsec: IPSEC_PRESETS.modern,
    },
  });

async function hub() {
  const base = setup();
  const s = await scenario({
    ...base,
    operators: [
      ...base.operators,
      { wriCode: 'RIVALS', name: 'Rival Net', nspId: '00C777', realms: ['rival.example'] },
    ],
    exchanges: [{ wriCode: 'HUBHUB', name: 'Hub', contacts: [{ name: 'SECRET-contact' }] }],
    agreements: [
      {
        reference: 'RA-1',
        parties: ['USUSUS', 'THEMOP', 'RIVALS'],
        kind: 'multilateral',
        hub: 'HUBHUB',
        status: 'draft',
        versions: [terms('2026-01-01', '0.7701')],
      },
    ],
  });
  const as = (code) => s.t.ctx('partner', code, s.ctx.now());
  return { ...s, member: as('THEMOP'), rival: as('RIVALS') };
}

async function textOf({ name, body }) {
  const chunks: Buffer[] = [];
  for await (const chunk of body[Symbol.asyncIterator] ? body : [body]) chunks.push(Buffer.from(chunk));
  return `${name} ${await documentText(Buffer.concat(chunks))}`;
}

const sign = (ctx, values) =>
  recordPaperSignature(ctx, { agreementId, signedBy: 'Their director', scan: new File(['ink'], 'a.pdf'), ...values });

test('nothing that a member can get shows another member, a draft or our notes', async () => {
  const { ctx, t, member, rival } = await hub();
  await proposeVersion(ctx, { agreementId });
  await requestChanges(rival, { agreementId, note: 'SECRET-wish' });
  await sign(ctx, {
    signedBy: 'Their director and SECRET-signer',
    note: 'SECRET-note',
    scan: new File(['Rival Net at 0.7701'], 'SECRET-scan.pdf'),
  });
  await changeStatus(ctx, { agreementId, status: 'testing' });
  await tickItem(ctx, { agreementId, item: 'RG-2', note: 'SECRET-tick' });
  const performedOn = '2026-11-01';
  await recordTest(ctx, { agreementId, partner: 'THEMOP', scenario: 'SECRET-test', result: 'failed', performedOn });
  await changeStatus(ctx, { agreementId, status: 'commercial', on: '2026-01-01', reason: 'SECRET-launch' });
  await startAmendment(ctx, { agreementId, effectiveFrom: '2026-12-01' });
  await saveDraft(ctx, { agreementId }, terms('2026-12-01', '0.7702'));
  await sign(ctx, { partner: 'THEMOP', share: true, note: 'SECRET-note' });
  await sign(ctx, { partner: 'RIVALS', share: true, signedBy: 'SECRET-signer' });
  await startAmendment(ctx, { agreementId, effectiveFrom: '2027-01-01' });
  await saveDraft(ctx, { agreementId }, terms('2027-01-01', '0.7702', '0.7701'));
  await expect(changeStatus(ctx, { agreementId, status: 'suspended', reason: 'Rival net owes' })).rejects.toThrow(
    'must not name Rival Net',
  );

  const seen = [
    await listPartnerAgreements(member),
    await listTodos(member),
    await t.db.select().from(notifications).where(eq(notifications.partner, 'THEMOP')),
  ].map((each) => JSON.stringify(each));
  const tryFor = async (request) => seen.push(await request.then(textOf, (error) => error.message));
  for (const number of ['1', '2', '3']) {
    for (const document of DOCUMENTS) await tryFor(exportAgreement(member, { agreementId, document, version: number }));
  }
  for (const document of ['agreement.pdf', 'setup.json']) {
    await tryFor(exportAgreement(member, { agreementId, document, partner: 'RIVALS' }));
    await tryFor(exportAgreement(ctx, { agreementId, document, partner: 'THEMOP', version: '2' }));
  }
  for (const { id } of (await getAgreement(ctx, agreementId)).responses)
    await tryFor(getSignedPaper(member, agreementId, id));
  for (const text of seen) expect(text.replaceAll('WITH_THE_SHARED_SECRET', '')).not.toMatch(PRIVATE);
  expect(seen.filter((text) => /\.pdf [^]*0\.1234 EUR/.test(text))).toHaveLength(3);
  expect(seen.filter((text) => text === 'a.pdf ink')).toHaveLength(1);

  const whole = await textOf(await exportAgreement(ctx, { agreementId, document: 'agreement.pdf' }));
  expect(whole).toMatch(/RA-1-v1-internal\.pdf[^]*Internal copy[^]*Rival Net[^]*0\.7701[^]*SECRET-signer/);
  await expect(getAgreement(member, agreementId)).rejects.toThrow('Your role');
  await expect(listAgreements(member)).rejects.toThrow('Your role');
});

test('a paper that several members signed cannot be shared', async () => {
  const { ctx } = await hub();
  await expect(sign(ctx, { share: true })).rejects.toThrow('shows each the others');
});

test("neither a refusal nor the digest tells a member of a draft or of another's price", async () => {
  const { ctx, member } = await hub();
  const refusal = (id) => acceptProposal(member, { agreementId: id, digest: '' }).catch((error) => error.message);
  expect(await refusal(agreementId)).toBe(await refusal(99));

  const digest = async () => (await getPartnerAgreement(ctx, agreementId, 'THEMOP')).pending!.digest;
  const before = await digest();
  await saveDraft(ctx, { agreementId }, terms('2026-01-01', '0.7702'));
  expect(await digest()).toBe(before);
  await saveDraft(ctx, { agreementId }, terms('2026-01-01', '0.7702', '0.2'));
  expect(await digest()).not.toBe(before);
});
