import { changeStatus } from '@/lib/contracts/agreements/service/change-status';
import { createAgreement } from '@/lib/contracts/agreements/create-agreement';
import { saveDraft, startAmendment } from '@/lib/contracts/agreements/edit-draft';
import { getAgreement, listAgreements } from '@/lib/contracts/agreements/get-agreement';
import { IPSEC_PRESETS } from '@/lib/contracts/agreements/terms/ipsec';
import { acceptProposal, proposeVersion, requestChanges } from '@/lib/contracts/agreements/negotiate';
import { getPartnerAgreement } from '@/lib/contracts/agreements/partner-agreement';
import { recordTest, tickItem } from '@/lib/contracts/agreements/service/record-readiness';
import type { VersionTerms } from '@/lib/contracts/agreements/terms/terms';
import type { Context } from '@/lib/core/auth/actor';
import { multiply } from '@/lib/core/money/decimal';
import { savePartner } from '@/lib/contracts/partners/save-partner';
import { addDays, addMonths, dayOf, firstDay, periodOf } from '@/lib/core/time/calendar';
import { DEMO_EXCHANGE, DEMO_PARTNER, DEMO_SELF } from './cast';

// Agreements on their way: one in testing, one sent back, a multilateral proposal, and two amendments.

const PROSPECTS = [
  { wriCode: 'NORFJO', name: 'Fjordlink', country: 'NO', nspId: '00B800', realm: 'fjordlink.example' },
  { wriCode: 'CHLAND', name: 'Andina Móvil', country: 'CL', nspId: '00B900', realm: 'andina.example' },
  { wriCode: 'ESTLAI', name: 'Laine Võrgud', country: 'EE', nspId: '00BA00', realm: 'laine.example' },
  { wriCode: 'LVADZI', name: 'Dzintars Tīkls', country: 'LV', nspId: '00BB00', realm: 'dzintars.example' },
];

export const asPartner = (ctx: Context, partner: string): Context => ({
  ...ctx,
  actor: { userId: null, name: 'Demo partner', role: 'partner', partner },
});

export async function seedAgreements(ctx: Context): Promise<void> {
  for (const { realm, ...prospect } of PROSPECTS) {
    const contacts = [{ name: 'Roaming desk', role: 'Agreements', email: `roaming@${realm}` }];
    await savePartner(ctx, { ...prospect, realms: [realm], napIds: [prospect.nspId], contacts }, 'add');
  }
  await seedTesting(ctx, await propose(ctx, 1, ['NORFJO']));
  const note = 'We can sign at 0.035 USD per MB in both directions, with 45 days to pay.';
  await requestChanges(asPartner(ctx, 'CHLAND'), { agreementId: await propose(ctx, 2, ['CHLAND']), note });
  await accept(ctx, await propose(ctx, 3, ['ESTLAI', 'LVADZI']), 'ESTLAI');

  const today = dayOf(ctx.now());
  await amend(ctx, DEMO_PARTNER, addDays(today, -7), (terms) => {
    const [volume] = terms.networks[DEMO_SELF].tariffs;
    volume.price = multiply(volume.price, '0.8');
  });
  const expiring = await amend(ctx, 'MYSKIL', addDays(today, 1), (terms) => {
    Object.assign(terms, { expiresOn: addDays(today, 110), noticeDays: 90 });
  });
  await accept(ctx, expiring, 'MYSKIL');
}

async function propose(ctx: Context, number: number, partners: string[]): Promise<number> {
  const { id: agreementId } = await createAgreement(ctx, {
    reference: `RA-${ctx.now().getUTCFullYear()}-${200 + number}`,
    shape: partners.length > 1 ? 'multilateral' : 'bilateral',
    partners,
    hub: DEMO_EXCHANGE.wriCode,
    effectiveFrom: firstDay(addMonths(periodOf(ctx.now()), 1)),
    currency: 'USD',
  });
  const { terms } = (await getAgreement(ctx, agreementId)).pending!;
  for (const network of Object.values(terms.networks)) network.tariffs[0].price = '0.04';
  await saveDraft(ctx, { agreementId }, { ...terms, technical: technicalTerms(number, partners) });
  await proposeVersion(ctx, { agreementId });
  return agreementId;
}

function technicalTerms(number: number, partners: string[]): object {
  const site = (host: number): object => ({
    aaaServers: [{ host: `192.0.2.${host}` }],
    addressPools: [`10.${host}.0.0/16`],
    bands: ['2.496-2.690 GHz'],
    devices: ['Simple IP', 'MIP'],
    ipsecPeer: `198.51.100.${host}`,
    ipsecNetworks: [`192.0.2.${host}/32`],
  });
  return {
    homeAgent: 'home',
    mobility: ['PMIP', 'CMIP'],
    eapMethods: ['EAP-TTLS', "EAP-AKA'"],
    interconnect: partners.length > 1 ? 'wrx' : 'vpn',
    qosProfiles: [
      { name: 'Data', schedule: 'BE', maxDownlinkKbps: 8000, maxUplinkKbps: 1500 },
      { name: 'Voice', schedule: 'ERT-VR', minReservedKbps: 64, maxLatencyMs: 60, toleratedJitterMs: 20 },
    ],
    defaultQosProfile: 'Data',
    qosMap: [{ operator: DEMO_SELF, homeProfile: 'Unlimited', commonProfile: 'Data' }],
    sites: Object.fromEntries([
      [DEMO_SELF, site(1)],
      ...partners.map((code, index) => [code, site(number * 10 + index)]),
    ]),
    ipsec: number === 2 ? IPSEC_PRESETS.minimum : IPSEC_PRESETS.modern,
    eps: {
      routing: 'home-routed',
      s2a: ['PMIP6', 'CMIP4'],
      apn: 'internet',
      pdnType: 'IPv4v6',
      gatewaySelection: 'dns',
    },
  };
}

export async function accept(ctx: Context, agreementId: number, partner: string): Promise<void> {
  const { digest } = (await getPartnerAgreement(ctx, agreementId, partner)).pending!;
  await acceptProposal(asPartner(ctx, partner), { agreementId, digest });
}

async function seedTesting(ctx: Context, agreementId: number): Promise<void> {
  await accept(ctx, agreementId, 'NORFJO');
  await changeStatus(ctx, { agreementId, status: 'testing' });
  for (const item of ['RG-1', 'RG-2', 'RG-4', 'RG-5', 'RG-8', 'RG-14'])
    await tickItem(ctx, { agreementId, item, note: 'Confirmed by both network teams.' });
  const test = { agreementId, partner: 'NORFJO', performedOn: dayOf(ctx.now()) };
  await recordTest(ctx, { ...test, scenario: 'Network entry', result: 'passed' });
  await recordTest(ctx, {
    ...test,
    scenario: 'Handover',
    result: 'failed',
    note: 'The session drops between gateways.',
  });
}

async function amend(
  ctx: Context,
  partner: string,
  effectiveFrom: string,
  change: (terms: VersionTerms) => void,
): Promise<number> {
  const [{ id: agreementId }] = await listAgreements(ctx, { partner });
  await startAmendment(ctx, { agreementId, effectiveFrom });
  const { terms } = (await getAgreement(ctx, agreementId)).pending!;
  change(terms);
  await saveDraft(ctx, { agreementId }, terms);
  await proposeVersion(ctx, { agreementId });
  return agreementId;
}
