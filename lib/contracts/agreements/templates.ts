import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { agreementTemplates } from '@/db/schema/commercial';
import { rowId, text } from '@/lib/contracts/partners/fields';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound, refusalAt, validate } from '@/lib/core/errors/refusal';
import { getAgreement } from './get-agreement';
import { targetSchema } from './lock-agreement';
import { pickVersion } from './terms/agreement-copy';
import { patternOf, type AgreementPattern } from './terms/pattern';

export type Template = typeof agreementTemplates.$inferSelect;

export async function listTemplates(ctx: Context): Promise<Template[]> {
  requireRole(ctx.actor, STAFF);
  return ctx.db.select().from(agreementTemplates).orderBy(agreementTemplates.name);
}

async function patternOfAgreement(ctx: Context, id: number, number?: string): Promise<AgreementPattern> {
  const view = await getAgreement(ctx, id);
  return patternOf(pickVersion(view, number).terms, view.self, view.partners[0]);
}

/** "template:3", or "copy:12" for an agreement's current version. */
export const modelSchema = z.string().regex(/^(template|copy):[1-9]\d{0,8}$/, 'Choose a template or an agreement');

export async function loadModel(ctx: Context, model: string): Promise<AgreementPattern> {
  const [kind, id] = model.split(':');
  if (kind === 'copy') return patternOfAgreement(ctx, Number(id));
  const template = (await listTemplates(ctx)).find((each) => each.id === Number(id));
  if (!template) throw refusalAt('model', 'That template has been deleted.');
  return template.pattern;
}

const templateSchema = targetSchema.extend({ version: z.string(), name: text(60) });

/** It takes the place of a template of that name. */
export async function saveTemplate(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { agreementId, version, name } = validate(templateSchema, input);
  await inTransaction(ctx, async (tx) => {
    const pattern = await patternOfAgreement(tx, agreementId, version);
    await tx.db
      .insert(agreementTemplates)
      .values({ name, pattern })
      .onConflictDoUpdate({ target: agreementTemplates.name, set: { pattern } });
    await recordAudit(tx, { action: 'template.save', summary: `Saved the template ${name}.`, details: { pattern } });
  });
}

export async function deleteTemplate(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const id = validate(rowId, input);
  await inTransaction(ctx, async (tx) => {
    const [gone] = await tx.db.delete(agreementTemplates).where(eq(agreementTemplates.id, id)).returning();
    if (!gone) throw new NotFound('There is no such template.');
    const { name, pattern } = gone;
    await recordAudit(tx, {
      action: 'template.delete',
      summary: `Deleted the template ${name}.`,
      details: { pattern },
    });
  });
}
