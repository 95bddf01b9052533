import { z } from 'zod';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate, refusalAt } from '@/lib/core/errors/refusal';
import { nameOf } from '@/lib/contracts/partners/directory';
import { optional, text, wriCode } from '@/lib/contracts/partners/fields';
import { daySchema } from '@/lib/core/time/calendar';
import { refuseAfterTermination } from '@/lib/contracts/agreements/terms/check-terms';
import { auditAgreement, lockAgreement, targetSchema } from '../lock-agreement';
import { storeStanding, tellMembers } from './store-standing';

const inputSchema = targetSchema.extend({
  member: wriCode,
  status: z.enum(['commercial', 'suspended']),
  /** The first day with service, or the first without. */
  on: daySchema,
  reason: optional(text(1000)),
});

/** Suspends or resumes one member of a multilateral agreement. The others are not told. */
export async function changeMemberStatus(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { agreementId, member, status, on, reason } = validate(inputSchema, input);
  await inTransaction(ctx, async (tx) => {
    const held = await lockAgreement(tx, agreementId);
    const { agreement } = held;
    const { reference, partners, suspensions } = agreement;
    if (!partners.includes(member) || agreement.kind !== 'multilateral')
      throw refusalAt('member', `${member} is no member of a multilateral agreement ${reference}.`);
    if (agreement.status !== 'commercial' && agreement.status !== 'suspended')
      throw new Refusal(`${reference} is ${agreement.status}, so no member's service can change.`);
    refuseAfterTermination(agreement, on, 'on');
    const name = nameOf(held.directory, member);
    const index = suspensions.findLastIndex(({ partner, from, until }) => partner === member && from !== until);
    const last = index < 0 ? undefined : suspensions[index];

    if (status === 'suspended') {
      if (last?.until === null) throw refusalAt('member', `${name} is already suspended from ${last.from}.`);
      if (last && on < last.until)
        throw refusalAt('on', `${name} was suspended until ${last.until}. Choose a later day.`);
      if (!reason) throw refusalAt('reason', 'Say why. The member is told.');
      await storeStanding(tx, held, { suspensions: [...suspensions, { partner: member, from: on, until: null }] });
    } else {
      if (!last) throw new Refusal(`${name} is not suspended.`);
      if (on < last.from) throw refusalAt('on', `The suspension starts on ${last.from}. That day calls it off.`);
      await storeStanding(tx, held, { suspensions: suspensions.with(index, { ...last, until: on }) });
    }
    const change = status === 'suspended' ? `is suspended from ${on}` : `is no longer suspended from ${on}`;
    const summary = `${name} ${change} under ${reference}${reason ? `: ${reason}` : '.'}`;
    await auditAgreement(tx, { ...agreement, partners: [member] }, `member-${status}`, summary);
    await tellMembers(tx, held, [member], { title: `Your service under ${reference} ${change}`, reason });
  });
}
