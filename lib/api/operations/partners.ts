import { z } from 'zod';
import { AGREEMENT_KINDS, AGREEMENT_STATUSES } from '@/db/schema/words';
import { operation } from '@/lib/api/calls/operation';
import { changesOf, changesQuery, pageOf, pageQuery, readChanges, readKeyed } from '@/lib/api/calls/paging';
import { agreementList } from '@/lib/contracts/agreements/agreement-list';
import { getOwnCopy, listPartnerAgreements } from '@/lib/contracts/agreements/partner-agreement';
import type { AgreementCopy } from '@/lib/contracts/agreements/terms/agreement-copy';
import { networkSchema, termsSchema } from '@/lib/contracts/agreements/terms/terms';
import { operatorFields } from '@/lib/contracts/partners/operator';
import { savePartner } from '@/lib/contracts/partners/save-partner';
import { MANAGERS, ROLES, STAFF, type Context } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { partnerList } from '@/lib/usage/traffic/partner-list';
import { priceList } from '@/lib/workflows/pricing/price-table';
import { byId, day, partnerCode, storedAs, time } from '../calls/fields';

const status = z.enum(AGREEMENT_STATUSES);
const saved = z.object({ wriCode: z.string() });

export const listPartnersCall = operation({
  id: 'listPartners',
  method: 'GET',
  path: '/partners',
  summary: 'List partners, by WRI code',
  roles: STAFF,
  query: changesQuery.extend({ group: z.string().optional() }),
  answer: changesOf(
    z.object({
      wriCode: z.string(),
      status: status.optional().describe('Of its agreement.'),
      profile: storedAs(operatorFields),
    }),
  ),
  async run(ctx, { query }) {
    const page = await readChanges(ctx, partnerList(ctx), { kind: 'partner' }, query);
    return {
      ...page,
      items: page.items.map(({ status, bytes: _, ...profile }) => ({ wriCode: profile.wriCode, status, profile })),
    };
  },
});

export const addPartnerCall = operation({
  id: 'addPartner',
  method: 'POST',
  path: '/partners',
  summary: 'Add a partner',
  roles: MANAGERS,
  body: operatorFields,
  answer: saved,
  run: (ctx, { body }) => savePartner(ctx, body, 'add'),
});

export const changePartnerCall = operation({
  id: 'changePartner',
  method: 'PUT',
  path: '/partners/{code}',
  summary: "Replace a partner's profile; new bank details wait for finance",
  roles: MANAGERS,
  params: z.object({ code: partnerCode }),
  body: operatorFields.omit({ wriCode: true }),
  answer: saved,
  run: (ctx, { params, body }) => savePartner(ctx, { ...body, wriCode: params.code }, 'change'),
});

const agreement = z.object({
  id: z.int(),
  reference: z.string(),
  kind: z.enum(AGREEMENT_KINDS),
  status,
  partners: z.array(z.string()),
  terminatedFrom: day.nullable(),
  versions: z.array(
    z.object({
      number: z.int(),
      state: z.string(),
      effectiveFrom: day,
      signedAt: time.nullable(),
      terms: storedAs(termsSchema),
    }),
  ),
});

/** A partner has a few, and sees its own copy of each. */
async function ownAgreementList(ctx: Context): Promise<List<AgreementCopy>> {
  const { source, number } = computed<AgreementCopy>(await listPartnerAgreements(ctx));
  return defineList(ctx.db, { ...source, key: number(({ id }) => String(id)), columns: {} });
}

export const listAgreementsCall = operation({
  id: 'listAgreements',
  method: 'GET',
  path: '/agreements',
  summary: 'List agreements with the terms and prices of each version',
  roles: ROLES,
  query: changesQuery,
  answer: changesOf(agreement),
  async run(ctx, { query }) {
    const list: List<AgreementCopy> = await (ctx.actor.role === 'partner' ? ownAgreementList(ctx) : agreementList(ctx));
    return readChanges(ctx, list, { kind: 'agreement' }, query);
  },
});

export const getAgreementCall = operation({
  id: 'getAgreement',
  method: 'GET',
  path: '/agreements/{id}',
  summary: 'Read an agreement',
  roles: ROLES,
  params: byId,
  answer: agreement,
  run: (ctx, { params }) => getOwnCopy(ctx, params.id),
});

export const listPricesCall = operation({
  id: 'listPrices',
  method: 'GET',
  path: '/prices',
  summary: "List each partner's prices today",
  roles: STAFF,
  query: pageQuery.extend({ group: z.string().optional() }),
  answer: pageOf(
    z.object({
      partner: z.string(),
      agreementId: z.int(),
      kilobyte: z.int(),
      inbound: storedAs(networkSchema).optional().describe('What we charge.'),
      outbound: storedAs(networkSchema).optional().describe('What the partner charges.'),
      expiresOn: day.optional(),
    }),
  ),
  async run(ctx, { query }) {
    const { items, next } = await readKeyed(await priceList(ctx), query);
    return { next, items: items.map(({ agreement, ...row }) => ({ ...row, agreementId: agreement.id })) };
  },
});
