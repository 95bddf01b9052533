import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { lockPartners } from '@/db/locks';
import { agreements, agreementVersions } from '@/db/schema/agreements';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/auth/actor';
import { Refusal, validate } from '@/lib/errors/refusal';
import { markBooksStale } from '@/lib/jobs/mark-books-stale';
import { notify } from '@/lib/notifications/notify';
import { nameOf } from '@/lib/partners/directory';
import { optional, text } from '@/lib/partners/fields';
import { dayOf, daySchema, type Day } from '@/lib/time/calendar';
import { timeline } from './check-terms';
import { endService } from './import-agreement';
import { loadReadiness } from './load-readiness';
import { auditAgreement, lockAgreement, targetSchema, type Held } from './lock-agreement';
import { isOpen } from './readiness';
import { fixedFiles } from './seal-version';
import type { AgreementStatus, CommercialPeriod } from './terms';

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

function refuse(field: string, message: string): never {
  throw new Refusal(message, { [field]: message });
}

export async function changeStatus(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { agreementId, status, on = dayOf(ctx.now()), reason } = validate(inputSchema, input);
  await inTransaction(ctx, async (tx) => {
    const held = await lockAgreement(tx, agreementId);
    const { agreement, pending } = held;
    await lockPartners(tx.db, agreement.partners);
    if (!NEXT_STATUSES[agreement.status].includes(status))
      throw new Refusal(`${agreement.reference} is ${agreement.status}, so it cannot become ${status}.`);

    let { commercialPeriods } = agreement;
    let openItems: string[] = [];
    if (status === 'commercial') {
      commercialPeriods = startService(held, on);
      if (agreement.status === 'testing')
        openItems = (await loadReadiness(tx, agreementId)).items.filter(isOpen).map((item) => item.id);
      if (openItems.length > 0 && !reason)
        refuse('reason', `The checklist has ${openItems.length} open. Say why service can start all the same.`);
    } else if (status !== 'testing') {
      if (!reason) refuse('reason', 'Say why. The partner is told.');
      refuseNamedMembers(held, reason);
      const [billed] = await fixedFiles(tx.db, agreement.partners, on);
      if (billed) refuse('on', `${billed.name} has already billed sessions from that day on. Choose a later day.`);
      commercialPeriods = endService(commercialPeriods, on);
    }

    await tx.db.update(agreements).set({ status, commercialPeriods }).where(eq(agreements.id, agreementId));
    if (status === 'terminated' && pending)
      await tx.db.delete(agreementVersions).where(eq(agreementVersions.id, pending.id));
    const title = `${agreement.reference} is ${status === 'testing' ? 'in testing' : `${status} from ${on}`}`;
    await auditAgreement(tx, agreement, status, reason ? `${title}: ${reason}` : `${title}.`, { openItems });
    const detail = status === 'commercial' ? undefined : reason;
    for (const partner of agreement.partners) await notify(tx, { partner, title, detail, href: '/portal/agreement' });
    await markBooksStale(tx.db);
  });
}

/** Every member is sent the reason. */
function refuseNamedMembers({ agreement, directory }: Held, reason: string): void {
  const says = (name: string): boolean => reason.toLowerCase().includes(name.toLowerCase());
  const named = agreement.partners.find((code) => says(code) || says(nameOf(directory, code)));
  if (named && agreement.partners.length > 1)
    refuse('reason', `Every member reads this, so it must not name ${nameOf(directory, named)}.`);
}

function startService({ agreement, signed }: Held, on: Day): CommercialPeriod[] {
  const versions = timeline(signed);
  const earliest = agreement.commercialPeriods.at(-1)?.until ?? versions[0].effectiveFrom;
  if (on < earliest) refuse('on', `Service cannot start before ${earliest}.`);
  const { expiresOn } = versions.at(-1)!.terms;
  if (expiresOn && expiresOn < on) refuse('on', `The agreement expires on ${expiresOn}. Amend it first.`);
  return [...agreement.commercialPeriods, { from: on, until: null }];
}
