import { eq } from 'drizzle-orm';
import { exclusively } from '@/db/exclusively';
import { partnerAutomation, type AlertKind, type PartnerAutomation } from '@/db/schema/operations';
import { writeSetting } from '@/db/settings';
import { deleteExpiredChecks } from '@/lib/clearing/answering/draft';
import { acceptUnanswered } from '@/lib/clearing/send/accept-unanswered';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { ADMINS, requireRole, type Context } from '@/lib/core/auth/actor';
import { log } from '@/lib/core/jobs/log';
import { pegFinder } from '@/lib/settlement/books/pegs';
import { syncAlerts, type NewAlert } from '@/lib/usage/alerts/raise-alerts';
import { discardExpiredRecords } from '@/lib/workflows/importing/answer-question';
import { foldInbox } from '@/lib/workflows/listener/inbox';
import { clearDueDays, daysToClear, findMissingAccounting } from './clear-due-days';
import { draftClose } from './draft-close';
import { findLateFile, findMissingRates, findUnanswered, loadLastMade } from './find-delays';
import { findTransportFaults } from './find-transport-faults';
import { partnersWithDrafts, releaseDueAnswers } from './release-due-answers';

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
      found.push(...(await runPartners(ctx, automated)), ...(await findUnanswered(ctx)));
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

/** A partner with nothing due costs no query. */
async function runPartners(ctx: Context, automated: PartnerAutomation[]): Promise<NewAlert[]> {
  const [contracts, lastMade, withDrafts] = await Promise.all([
    loadContracts(ctx.db),
    loadLastMade(ctx.db),
    partnersWithDrafts(ctx.db),
  ]);
  const findPeg = pegFinder(ctx.db);
  const found: NewAlert[] = [];
  for (const settings of automated) {
    const { partner } = settings;
    const contract = contracts.get(partner);
    if (!contract) continue;
    // Clearing can make a draft too, where we bill for the partner.
    const mayHaveDrafts = withDrafts.has(partner) || daysToClear(settings, ctx.now()).length > 0;
    const alerts = await apart(partner, async () => [
      ...(await clearDueDays(ctx, settings)),
      ...(mayHaveDrafts ? await releaseDueAnswers(ctx, settings) : []),
      ...findLateFile(
        ctx,
        settings,
        contract,
        (mayHaveDrafts ? await loadLastMade(ctx.db, partner) : lastMade).get(partner) ?? undefined,
      ),
      ...(await findMissingRates(ctx, contract, findPeg)),
    ]);
    found.push(...alerts);
  }
  return found;
}

/** A fault with one partner must not cost the others their deadline. */
async function apart(partner: string, work: () => Promise<NewAlert[]>): Promise<NewAlert[]> {
  try {
    return await work();
  } catch (error) {
    log.error({ err: error, partner }, 'The schedule failed for a partner');
    const title = `The schedule failed for ${partner}`;
    const detail = 'It tries again every five minutes. The server log has the cause.';
    return [
      { key: `failed ${partner}`, kind: 'clearing-stuck', urgent: true, partner, title, detail, href: '/calendar' },
    ];
  }
}
