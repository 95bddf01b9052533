import { interconnectionOf } from '@/lib/contracts/partners/identifiers';
import type { Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { exportTable } from '@/lib/core/io/export/export-table';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import type { Operator } from '@/lib/contracts/partners/operator';
import { dayOf } from '@/lib/core/time/calendar';
import { pickVersion, type AgreementCopy } from '@/lib/contracts/agreements/terms/agreement-copy';
import { termsInForce } from '@/lib/contracts/agreements/terms/contract';
import { loadContracts } from '../load-contracts';
import { getOwnCopy, getPartnerAgreement } from '../partner-agreement';
import { agreementPdf } from './agreement-pdf';
import type { ConfigSource } from './config-text';
import { exportPartnerSetup } from './export-setup';
import { clientsConf, proxyConf } from './freeradius';
import { loadParties } from './parties';
import { radsecproxyConf } from './radsecproxy';
import { swanctlConf } from './swanctl';

export interface Document {
  name: string;
  type: string;
  body: string | Uint8Array | AsyncIterable<Uint8Array>;
}

export interface DocumentRequest {
  agreementId: number;
  document: string;
  /** The version's number; else the current one. */
  version?: string | null;
  /** Whom a PDF or a set-up file is for. Without it, staff get a PDF of the whole agreement. */
  partner?: string | null;
}

export const CONFIG_WRITERS = new Map([
  ['proxy.conf', proxyConf],
  ['clients.conf', clientsConf],
  ['radsecproxy.conf', radsecproxyConf],
  ['swanctl.conf', swanctlConf],
]);

/** Those that the parties' kinds of network, and the agreed interconnect, have a use for. */
export function configsFor({ self, partners, terms }: ConfigSource): string[] {
  const { wimax, radius } = interconnectionOf([self, ...partners], terms.networks);
  const isRadsec = terms.technical.interconnect === 'radsec';
  return [
    ...(isRadsec || (radius && !wimax) ? ['radsecproxy.conf'] : []),
    ...(radius && !isRadsec ? ['proxy.conf', 'clients.conf'] : []),
    ...((wimax && !isRadsec) || terms.technical.ipsec ? ['swanctl.conf'] : []),
  ];
}

/** The parties as the actor's own network sees them: a partner gets the mirror image of our configuration. */
export async function configSourceOf(
  ctx: Context,
  view: AgreementCopy,
  version?: string | null,
): Promise<ConfigSource> {
  const [self, ...partners] = await loadParties(ctx.db, view);
  const sides = ctx.actor.role === 'partner' ? { self: partners[0], partners: [self] } : { self, partners };
  return { reference: view.reference, terms: pickVersion(view, version).terms, ...sides };
}

export async function exportAgreement(ctx: Context, request: DocumentRequest): Promise<Document> {
  const { agreementId, document } = request;
  const view = await getOwnCopy(ctx, agreementId);
  const source = await configSourceOf(ctx, view, request.version);
  const writer = CONFIG_WRITERS.get(document);
  if (writer) return { name: document, type: 'text/plain; charset=utf-8', body: writer(source) };
  if (document === 'preferred-networks.csv') return preferredNetworks(ctx, source);

  if (document === 'setup.json') {
    const partner = request.partner ?? view.partners[0];
    const body = `${JSON.stringify(await exportPartnerSetup(ctx, agreementId, partner), null, 2)}\n`;
    return { name: `setup-${partner}.json`, type: 'application/json', body };
  }
  if (document !== 'agreement.pdf') throw new NotFound('There is no such document.');
  const copy = request.partner ? await getPartnerAgreement(ctx, agreementId, request.partner) : view;
  const version = pickVersion(copy, request.version);
  const body = await agreementPdf(copy, version, await loadParties(ctx.db, copy), ctx.now());
  const whose = view.partners.length > 1 ? `-${request.partner ?? 'internal'}` : '';
  const name = `${view.reference.replace(/[^\w.-]+/g, '-')}-v${version.number}${whose}.pdf`;
  return { name, type: 'application/pdf', body };
}

/** A device holds one list: the home network, this agreement's networks, then the others that it may roam on today. */
async function preferredNetworks(ctx: Context, { self, partners, terms }: ConfigSource): Promise<Document> {
  const networks = [self, ...partners.filter((partner) => terms.networks[partner.wriCode])];
  if (ctx.actor.role !== 'partner') {
    const [{ operators }, contracts] = await Promise.all([loadDirectory(ctx.db), loadContracts(ctx.db)]);
    for (const [code, contract] of contracts) {
      const listed = networks.some((network) => network.wriCode === code);
      if (!listed && termsInForce(contract, 'outbound', dayOf(ctx.now()))) networks.push(operators.get(code)!);
    }
  }
  const entries = (list: string, ids: (operator: Operator) => string[]): string[][] =>
    networks.flatMap((network, index) =>
      ids(network).map((id) => [list, String(index + 1), id, network.name, network.realms[0]]),
    );
  const rows = [...entries('NSP', ({ nspId }) => (nspId ? [nspId] : [])), ...entries('NAP', ({ napIds }) => napIds)];
  const columns = ['List', 'Priority', 'ID', 'Name', 'Realm'].map((header, index) => ({
    header,
    value: (row: string[]) => row[index],
  }));
  const file = exportTable({ name: 'preferred-networks', columns, rows }, 'csv');
  return { name: file.fileName, type: file.contentType, body: file.body };
}
