import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { lockPartners } from '@/db/locks';
import { partnerAutomation, type PartnerAutomation } from '@/db/schema/operations';
import { findContract, loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { computed } from '@/lib/core/lists/computed';
import { search } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { findSelf, loadDirectory } from '@/lib/contracts/partners/directory';
import { addDays, dayOf, daySchema } from '@/lib/core/time/calendar';
import { findLastClearedDay } from './clear-due-days';

export interface AutomationView extends PartnerAutomation {
  name: string;
  wrx: string | null;
  /** The file currency, in which the amounts are given. */
  currency: string;
}

const DEFAULTS: Omit<PartnerAutomation, 'partner'> = {
  enabled: false,
  firstDay: null,
  clearedThrough: null,
  holdHours: 24,
  releaseBelow: '100',
  answerDays: 3,
  dailyMegabytes: null,
  dailyCharge: null,
  normFactor: 3,
  scannedThrough: null,
};
const LONGEST_BACKLOG_DAYS = 92;

const whole = (least: number, most: number): z.ZodCoercedNumber => {
  const message = `Give a whole number from ${least} to ${most}`;
  return z.coerce.number(message).int(message).min(least, message).max(most, message);
};
const AMOUNT = 'Give an amount such as 100 or 12.50';
const amount = z.string(AMOUNT).regex(/^\d{1,15}(\.\d{1,6})?$/, AMOUNT);

/** What is left out stays as it is; null removes a threshold. */
const changeSchema = z.object({
  partner: z.string(),
  enabled: z.boolean().optional(),
  firstDay: daySchema.optional(),
  holdHours: whole(0, 720).optional(),
  releaseBelow: amount.optional(),
  answerDays: whole(1, 90).optional(),
  dailyMegabytes: whole(1, 1_000_000_000).nullish(),
  dailyCharge: amount.nullish(),
  normFactor: whole(2, 100).optional(),
});

/** Every partner that has a signed agreement. */
export async function listAutomation(ctx: Context): Promise<AutomationView[]> {
  requireRole(ctx.actor, MANAGERS);
  if (!(await findSelf(ctx.db))) return [];
  const { operators } = await loadDirectory(ctx.db);
  const stored = await ctx.db.select().from(partnerAutomation);
  const contracts = [...(await loadContracts(ctx.db)).values()];
  return contracts
    .map(({ partner, versions }) => ({
      ...(stored.find((row) => row.partner === partner) ?? { ...DEFAULTS, partner }),
      name: operators.get(partner)?.name ?? partner,
      wrx: operators.get(partner)?.wrx ?? null,
      currency: versions.outbound[versions.outbound.length - 1].fileCurrency,
    }))
    .sort((a, b) => a.partner.localeCompare(b.partner));
}

/** Who has a contract, and in which currency, follows from the agreements' rules. */
export function automationList(ctx: Context, partners: AutomationView[]): List<AutomationView> {
  const { source, text } = computed(partners);
  return defineList(ctx.db, {
    ...source,
    id: (settings) => settings.partner,
    filters: {
      q: search(
        'Search partners',
        text(({ name, partner }) => `${name} ${partner}`),
      ),
    },
    columns: {
      partner: { header: 'Partner' },
      enabled: { header: 'Automation' },
      clearedThrough: { header: 'Last day run', type: 'day', hideBelow: 'md' },
      hold: { header: 'Hold', value: (settings) => `${settings.holdHours} h`, align: 'right', hideBelow: 'md' },
      releaseBelow: { header: 'Rejects unattended below', type: 'amount', hideBelow: 'lg' },
      thresholds: { header: 'High usage over', hideBelow: 'lg' },
      delivery: { header: 'Delivery', hideBelow: 'md' },
      actions: { header: '', align: 'right' },
    },
  });
}

export async function setAutomation(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const change = validate(changeSchema, input);
  const { partner } = change;
  const today = dayOf(ctx.now());
  const earliest = addDays(today, -LONGEST_BACKLOG_DAYS);
  await inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, [partner]);
    if (!(await findContract(tx.db, partner))) throw new NotFound(`We have no signed agreement with ${partner}.`);
    const thisPartner = eq(partnerAutomation.partner, partner);
    await tx.db
      .insert(partnerAutomation)
      .values({ ...DEFAULTS, partner })
      .onConflictDoNothing();
    const [before] = await tx.db.select().from(partnerAutomation).where(thisPartner);
    if (change.firstDay && change.firstDay !== before.firstDay && change.firstDay < earliest) {
      const message = `Choose a day from ${earliest} on`;
      throw new Refusal(`${message}; older sessions go in the first file.`, { firstDay: message });
    }
    let firstDay = change.firstDay ?? before.firstDay;
    if (change.enabled && !firstDay) {
      // Carry on from where clearing by hand stopped, unless that is long ago.
      const last = await findLastClearedDay(tx.db, partner);
      firstDay = last && last >= earliest ? addDays(last, 1) : addDays(today, -1);
    }
    await tx.db
      .update(partnerAutomation)
      .set({ ...change, firstDay })
      .where(thisPartner);
    const switched = change.enabled !== undefined && change.enabled !== before.enabled;
    await recordAudit(tx, {
      action: 'automation.set',
      summary: `${switched ? `Switched ${change.enabled ? 'on' : 'off'}` : 'Changed'} automation for ${partner}.`,
      partner,
      details: change,
    });
    for (const task of ['run-schedule', 'scan-usage'] as const) await enqueue(tx.db, task, {}, { key: task });
  });
}

/** Returns how many partners it switched on. */
export async function automateAll(ctx: Context): Promise<number> {
  const partners = (await listAutomation(ctx)).filter(({ enabled }) => !enabled).map(({ partner }) => partner);
  await inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, partners);
    for (const partner of partners) await setAutomation(tx, { partner, enabled: true });
  });
  return partners.length;
}
