import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { agreementVersions } from '@/db/schema/agreements';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate, refusalAt } from '@/lib/core/errors/refusal';
import { optional, text } from '@/lib/contracts/partners/fields';
import { dayOf, daySchema, type Day } from '@/lib/core/time/calendar';
import { refuseAfterTermination, timeline } from '@/lib/contracts/agreements/terms/check-terms';
import { loadReadiness } from './load-readiness';
import { auditAgreement, lockAgreement, targetSchema, type Held } from '../lock-agreement';
import { isOpen } from './readiness';
import { endService, plannedStatus, type Standing } from '@/lib/contracts/agreements/terms/service-periods';
import { storeStanding, tellMembers } from './store-standing';
import type { AgreementStatus, CommercialPeriod } from '@/lib/contracts/agreements/terms/terms';

/** Up to `signed`, the status follows the negotiation. */
export const NEXT_STATUSES: Record<AgreementStatus, AgreementStatus[]> = {
  draft: [],
  proposed: [],
  signed: ['testing', 'terminated'],
  testing: ['commercial', 'terminated'],
  commercial: ['suspended', 'terminated'],
  suspended: ['commercial', 'terminated'],
  terminated: [],
};

const inputSchema = targetSchema.extend({
  status: z.enum(['testing', 'commercial', 'suspended', 'terminated']),
  /** The first day with service, or the first without. Today unless given. */
  on: optional(daySchema),
  reason: optional(text(1000)),
});

export async function changeStatus(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const today = dayOf(ctx.now());
  const { agreementId, status, on = today, reason } = validate(inputSchema, input);
  await inTransaction(ctx, async (tx) => {
    const held = await lockAgreement(tx, agreementId);
    const { agreement, pending } = held;
    if (!NEXT_STATUSES[agreement.status].includes(status))
      throw new Refusal(`${agreement.reference} is ${agreement.status}, so it cannot become ${status}.`);
    if (status === 'commercial' || status === 'suspended') refuseAfterTermination(agreement, on, 'on');

    let change: Partial<Standing> = { status };
    let openItems: string[] = [];
    if (status === 'commercial') {
      change.commercialPeriods = startService(held, on);
      if (agreement.status === 'testing')
        openItems = (await loadReadiness(tx, agreementId)).items.filter(isOpen).map((item) => item.id);
      if (openItems.length > 0 && !reason)
        throw refusalAt(
          'reason',
          `The checklist has ${openItems.length} open. Say why service can start all the same.`,
        );
    } else if (status !== 'testing') {
      if (!reason) throw refusalAt('reason', 'Say why. The partner is told.');
      change.commercialPeriods = endService(agreement.commercialPeriods, on);
      if (status === 'terminated') change = on > today ? { terminatedFrom: on } : { ...change, terminatedFrom: null };
    }

    await storeStanding(tx, held, change);
    if (change.status === 'terminated' && pending)
      await tx.db.delete(agreementVersions).where(eq(agreementVersions.id, pending.id));
    const title = `${agreement.reference} is ${status === 'testing' ? 'in testing' : `${status} from ${on}`}`;
    await auditAgreement(tx, agreement, status, reason ? `${title}: ${reason}` : `${title}.`, { openItems });
    if (status !== 'commercial') return tellMembers(tx, held, agreement.partners, { title, reason });
    const served = agreement.partners.filter((code) => plannedStatus({ ...agreement, status }, code) === status);
    await tellMembers(tx, held, served, { title });
  });
}

function startService({ agreement, signed }: Held, on: Day): CommercialPeriod[] {
  const versions = timeline(signed);
  const earliest = agreement.commercialPeriods.at(-1)?.until ?? versions[0].effectiveFrom;
  if (on < earliest) throw refusalAt('on', `Service cannot start before ${earliest}.`);
  const { expiresOn } = versions.at(-1)!.terms;
  if (expiresOn && expiresOn < on) throw refusalAt('on', `The agreement expires on ${expiresOn}. Amend it first.`);
  return [...agreement.commercialPeriods, { from: on, until: null }];
}

/** Until its day has come. */
export async function withdrawTermination(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { agreementId } = validate(targetSchema, input);
  await inTransaction(ctx, async (tx) => {
    const held = await lockAgreement(tx, agreementId);
    const { reference, status, terminatedFrom, partners } = held.agreement;
    if (status === 'terminated') throw new Refusal(`${reference} has ended. Start another agreement.`);
    if (terminatedFrom === null) throw new Refusal(`${reference} has no termination to withdraw.`);
    await storeStanding(tx, held, { terminatedFrom: null });
    const title = `The termination of ${reference} from ${terminatedFrom} is withdrawn`;
    await auditAgreement(tx, held.agreement, 'withdraw-termination', `${title}.`);
    await tellMembers(tx, held, partners, { title });
  });
}
