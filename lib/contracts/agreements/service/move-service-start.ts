import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate, refusalAt } from '@/lib/core/errors/refusal';
import { text } from '@/lib/contracts/partners/fields';
import { daySchema } from '@/lib/core/time/calendar';
import { refuseAfterTermination, timeline } from '@/lib/contracts/agreements/terms/check-terms';
import { auditAgreement, lockAgreement, targetSchema } from '../lock-agreement';
import { storeStanding, tellMembers } from './store-standing';

const inputSchema = targetSchema.extend({
  /** The day on which the period of service starts now. */
  from: daySchema,
  on: daySchema,
  reason: text(1000),
});

/** Moves the launch or a resumption. Moved back, it bills the sessions since then. */
export async function moveServiceStart(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  const { agreementId, from, on, reason } = validate(inputSchema, input);
  await inTransaction(ctx, async (tx) => {
    const held = await lockAgreement(tx, agreementId);
    const { agreement } = held;
    const periods = agreement.commercialPeriods;
    const index = periods.findIndex((period) => period.from === from);
    if (index < 0) throw new Refusal(`Service no longer starts on ${from}. Reload the page.`);
    if (on === from) throw refusalAt('on', 'Service starts on that day already.');
    const { until } = periods[index];
    const stopped = periods[index - 1]?.until;
    const [{ effectiveFrom }] = timeline(held.signed);
    if (stopped && on < stopped) throw refusalAt('on', `It was in service until the suspension of ${stopped}.`);
    if (on < effectiveFrom)
      throw refusalAt(
        'on',
        `No signed version covers the days before ${effectiveFrom}. Amend the agreement from ${on} first.`,
      );
    if (until !== null && on >= until) throw refusalAt('on', `This service stops on ${until}. Choose an earlier day.`);
    refuseAfterTermination(agreement, on, 'on');

    await storeStanding(tx, held, { commercialPeriods: periods.with(index, { from: on, until }) });
    const title = `Service under ${agreement.reference} starts on ${on}, not ${from}`;
    await auditAgreement(tx, agreement, 'move-start', `${title}: ${reason}`);
    await tellMembers(tx, held, agreement.partners, { title, reason });
  });
}
