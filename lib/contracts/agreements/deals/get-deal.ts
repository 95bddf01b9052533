import { and, eq, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { dealResponses, deals, type Deal, type DealResponse } from '@/db/schema/commercial';
import { loadDirectory, nameOf } from '@/lib/contracts/partners/directory';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound, type Refusal } from '@/lib/core/errors/refusal';
import { readBlob } from '@/lib/core/io/blobs';
import { canonical, sha256 } from '@/lib/core/text/digests';

export interface DealView extends Deal {
  /** Names its reference and terms, so that nobody signs others than those on their screen. */
  digest: string;
  host: string;
  /** Of the members, by code. */
  names: Record<string, string>;
  /** The one that all its members belong to. */
  group: string | undefined;
  responses: DealResponse[];
  /** The members who have yet to accept it. */
  awaited: string[];
}

export const dealDigest = ({ reference, terms }: Pick<Deal, 'reference' | 'terms'>): string =>
  sha256(canonical([reference, terms]));

/** The latest term first. For callers that have checked who is asking. */
export async function loadDeals(db: Db, filter: { id?: number; partner?: string } = {}): Promise<DealView[]> {
  const wanted = and(
    filter.id === undefined ? undefined : eq(deals.id, filter.id),
    filter.partner === undefined ? undefined : sql`${deals.terms} -> 'partners' ? ${filter.partner}`,
  );
  const rows = await db
    .select()
    .from(deals)
    .where(wanted)
    .orderBy(sql`${deals.terms} ->> 'to' desc`, deals.reference);
  if (rows.length === 0) return [];
  const [directory, allResponses] = await Promise.all([
    loadDirectory(db),
    db
      .select()
      .from(dealResponses)
      .where(sql`${dealResponses.dealId} in (${db.select({ id: deals.id }).from(deals).where(wanted)})`)
      .orderBy(dealResponses.id),
  ]);

  return rows.map((deal) => {
    const { partners } = deal.terms;
    const responses = allResponses.filter(({ dealId }) => dealId === deal.id);
    const agreed = responses.filter(({ kind, lapsed }) => kind !== 'changes' && !lapsed).map(({ partner }) => partner);
    const groups = new Set(partners.map((code) => directory.operators.get(code)?.group));
    return {
      ...{ ...deal, responses, digest: dealDigest(deal), host: directory.self.name },
      names: Object.fromEntries(partners.map((code) => [code, nameOf(directory, code)])),
      group: groups.size === 1 ? [...groups][0] : undefined,
      awaited: deal.signedAt ? [] : partners.filter((code) => !agreed.includes(code)),
    };
  });
}

export async function listDeals(ctx: Context, partner?: string): Promise<DealView[]> {
  requireRole(ctx.actor, STAFF);
  return loadDeals(ctx.db, { partner });
}

export const noSuchDeal = (): Refusal => new NotFound('There is no such deal.');

export async function getDeal(ctx: Context, id: number): Promise<DealView> {
  requireRole(ctx.actor, STAFF);
  const [deal] = await loadDeals(ctx.db, { id });
  if (!deal) throw noSuchDeal();
  return deal;
}

/** A paper may bear several members' names, so it stays with staff. */
export async function getDealPaper(
  ctx: Context,
  dealId: number,
  responseId: number,
): Promise<{ name: string; body: AsyncIterable<Uint8Array> }> {
  const paper = (await getDeal(ctx, dealId)).responses.find(({ id }) => id === responseId);
  if (!paper?.blobId) throw new NotFound('There is no such paper.');
  return { name: paper.fileName ?? 'signature', body: readBlob(ctx.db, paper.blobId) };
}

/** The request that sent it back to draft, until it is proposed again. */
export function changesAskedOf({ status, responses }: DealView): DealResponse | undefined {
  return status === 'draft' ? responses.findLast(({ kind, lapsed }) => kind === 'changes' && !lapsed) : undefined;
}
