import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { lockDirectory } from '@/db/locks';
import { agreements, agreementVersions, type Agreement } from '@/db/schema/agreements';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { validate, refusalAt } from '@/lib/core/errors/refusal';
import { isIsoCurrency, notACurrency } from '@/lib/core/money/currency';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { currency, distinct, optional, text, wriCode } from '@/lib/contracts/partners/fields';
import { daySchema } from '@/lib/core/time/calendar';
import { auditAgreement } from './lock-agreement';
import { loadModel, modelSchema } from './templates';
import { termsLike } from './terms/pattern';
import { termsSchema, type VersionTerms } from './terms/terms';

const inputSchema = z
  .object({
    reference: text(60),
    /** Inbound and outbound are the two unilateral kinds. */
    shape: z.enum(['bilateral', 'inbound', 'outbound', 'multilateral']),
    partners: distinct(wriCode).default([]),
    hub: optional(wriCode),
    effectiveFrom: daySchema,
    /** What it starts from. Without it, everything costs nothing in `currency`. */
    model: optional(modelSchema),
    currency: optional(currency),
  })
  .superRefine(({ shape, partners, hub, model, currency = '' }, check) => {
    const fail = (field: string, message: string): void => check.addIssue({ code: 'custom', path: [field], message });
    if (!model && !isIsoCurrency(currency)) fail('currency', currency ? notACurrency(currency) : 'Fill this in');
    if (partners.length === 0) fail('partners', 'Choose a partner');
    if (shape !== 'multilateral' && partners.length > 1)
      fail('partners', 'Choose one partner, or make it multilateral');
    if (shape === 'multilateral' && !hub) fail('hub', 'A multilateral agreement goes through a hub');
  });

/** Starts a draft, for the manager to fill in. */
export async function createAgreement(ctx: Context, input: unknown): Promise<Agreement> {
  requireRole(ctx.actor, MANAGERS);
  const { reference, shape, partners, hub, ...start } = validate(inputSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockDirectory(tx.db);
    const { self, operators, exchanges } = await loadDirectory(tx.db);
    const stranger = partners.find((code) => !operators.has(code) || code === self.wriCode);
    if (stranger) throw refusalAt('partners', `${stranger} is not a partner.`);
    if (hub && !exchanges.has(hub)) throw refusalAt('hub', `${hub} is not an exchange.`);
    if ((await tx.db.$count(agreements, eq(agreements.reference, reference))) > 0)
      throw refusalAt('reference', `Another agreement has the reference ${reference}.`);

    const kind = shape === 'inbound' || shape === 'outbound' ? 'unilateral' : shape;
    const [agreement] = await tx.db
      .insert(agreements)
      .values({ reference, kind, status: 'draft', partners, hub: kind === 'multilateral' ? hub : null })
      .returning();
    const visited = [...(shape === 'outbound' ? [] : [self.wriCode]), ...(shape === 'inbound' ? [] : partners)];
    const terms = start.model
      ? termsLike(await loadModel(tx, start.model), self.wriCode, visited, start.effectiveFrom)
      : blankTerms(visited, start.effectiveFrom, start.currency!);
    await tx.db
      .insert(agreementVersions)
      .values({ agreementId: agreement.id, number: 1, state: 'draft', effectiveFrom: terms.effectiveFrom, terms });
    await auditAgreement(tx, agreement, 'create', `Drafted agreement ${reference} with ${partners.join(', ')}.`);
    return agreement;
  });
}

function blankTerms(visited: string[], effectiveFrom: string, currency: string): VersionTerms {
  const network = { iotCurrency: currency, tariffs: [{ chargeType: 'Volume', unit: 'M3', price: '0' }] };
  return termsSchema.parse({
    effectiveFrom,
    fileCurrency: currency,
    paymentCurrency: currency,
    decimalPlaces: 4,
    tolerance: { volumePercent: '1', volumeBytes: 10_240, durationSeconds: 5, charge: '0.0001' },
    networks: Object.fromEntries(visited.map((code) => [code, network])),
  });
}
