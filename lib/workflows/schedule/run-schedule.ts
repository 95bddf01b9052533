import { eq } from 'drizzle-orm';
import { exclusively } from '@/db/exclusively';
import { partnerAutomation, type AlertKind, type PartnerAutomation } from '@/db/schema/operations';
import { writeSetting } from '@/db/settings';
import { deleteExpiredChecks } from '@/lib/clearing/answering/draft';
import { acceptUnanswered } from '@/lib/clearing/send/accept-unanswered';
import type { Contract } from '@/lib/contracts/agreements/terms/contract';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { syncAlerts, type NewAlert } from '@/lib/usage/alerts/raise-alerts';
import { ADMINS, requireRole, type Context } from '@/lib/core/auth/actor';
import { log } from '@/lib/core/jobs/log';
import { discardExpiredRecords } from '@/lib/workflows/importing/answer-question';
import { foldInbox } from '@/lib/workflows/listener/inbox';
import { clearDueDays, findMissingAccounting } from './clear-due-days';
import { draftClose } from './draft-close';
import { findLateFile, findMissingRates, findUnanswered } from './find-delays';
import { findTransportFaults } from './find-transport-faults';
import { releaseDueAnswers } from './release-due-answers';

export const LAST_RUN_SETTING = 'schedule.lastRun';

const KINDS: AlertKind[] = [
  'clearing-stuck',
  'day-held',
  'accounting-missing',
  'answer-held',
  'late-file',
  'unanswered',
  'missing-rate',
  'close-due',
  'connection-down',
  'transfer-refused',
];

/**
 * Does whatever is due at `ctx.now()` and not yet done. It keeps no timetable, so running it twice repeats nothing,
 * and the first run after downtime catches up.
 */
export async function runSchedule(ctx: Context): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  await exclusively(ctx.db, 'schedule', async () => {
    const automated = await ctx.db
      .select()
      .from(partnerAutomation)
      .where(eq(partnerAutomation.enabled, true))
      .orderBy(partnerAutomation.partner);
    const found = await findTransportFaults(ctx.db);
    if (automated.length > 0) {
      // Files are due whether or not this works; what it leaves goes in the next ones.
      await foldInbox(ctx).catch((error: unknown) => log.error({ err: error }, 'The inbox could not be folded'));
      const contracts = await loadContracts(ctx.db);
      for (const settings of automated)
        found.push(...(await runPartner(ctx, settings, contracts.get(settings.partner))));
      found.push(...(await findMissingAccounting(ctx, automated)), ...(await draftClose(ctx, automated)));
    }
    // After the answers that were due have gone out, and whether or not anything is automated.
    await acceptUnanswered(ctx);
    await deleteExpiredChecks(ctx);
    await discardExpiredRecords(ctx);
    // Several partners can miss the same rate.
    await syncAlerts(ctx, KINDS, [...new Map(found.map((alert) => [alert.key, alert])).values()]);
    await writeSetting(ctx.db, LAST_RUN_SETTING, ctx.now().toISOString());
  });
}

/** A fault with one partner must not cost the others their deadline. */
async function runPartner(ctx: Context, settings: PartnerAutomation, contract?: Contract): Promise<NewAlert[]> {
  if (!contract) return [];
  const { partner } = settings;
  try {
    return [
      ...(await clearDueDays(ctx, settings)),
      ...(await releaseDueAnswers(ctx, settings)),
      ...(await findLateFile(ctx, settings, contract)),
      ...(await findUnanswered(ctx, settings)),
      ...(await findMissingRates(ctx, contract)),
    ];
  } catch (error) {
    log.error({ err: error, partner }, 'The schedule failed for a partner');
    const title = `The schedule failed for ${partner}`;
    const detail = 'It tries again every five minutes. The server log has the cause.';
    return [
      { key: `failed ${partner}`, kind: 'clearing-stuck', urgent: true, partner, title, detail, href: '/calendar' },
    ];
  }
}
