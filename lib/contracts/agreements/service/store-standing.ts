import { eq } from 'drizzle-orm';
import { lockPartners } from '@/db/locks';
import { agreements } from '@/db/schema/agreements';
import type { TxContext } from '@/lib/core/auth/actor';
import { refusalAt } from '@/lib/core/errors/refusal';
import { markBooksStale } from '@/lib/core/jobs/mark-books-stale';
import { notify } from '@/lib/core/notifications/notify';
import { nameOf } from '@/lib/contracts/partners/directory';
import { refuseBilledDays } from '../billed-days';
import { timeline } from '@/lib/contracts/agreements/terms/check-terms';
import type { Held } from '../lock-agreement';
import { refuseOverlap } from '../seal-version';
import { servicePeriods, without, type Standing } from '@/lib/contracts/agreements/terms/service-periods';

// What the commands that start and stop service share.

/** Refuses a change that takes service from a billed day, or that runs into a successor. */
export async function storeStanding(
  tx: TxContext,
  { agreement, signed }: Held,
  change: Partial<Standing>,
): Promise<void> {
  await lockPartners(tx.db, agreement.partners);
  const changed = { ...agreement, ...change };
  const versions = timeline(signed.map(({ terms }) => terms));
  for (const partner of agreement.partners) {
    const [before, after] = [agreement, changed].map((standing) => servicePeriods(standing, versions, partner));
    await refuseBilledDays(tx.db, [partner], without(before, after), 'on', 'Sent figures stand: choose another day.');
  }
  if (changed.terminatedFrom !== agreement.terminatedFrom)
    await refuseOverlap(tx.db, changed, versions[0].effectiveFrom);
  await tx.db.update(agreements).set(change).where(eq(agreements.id, agreement.id));
  await markBooksStale(tx.db);
}

/** The reason goes to each of them, so it may name no member that one of them is not. */
export async function tellMembers(
  tx: TxContext,
  { agreement, directory }: Held,
  members: string[],
  { title, reason }: { title: string; reason?: string },
): Promise<void> {
  const words = (text: string): string =>
    ` ${text
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]+/gu, ' ')
      .trim()} `;
  const says = (name: string): boolean => reason !== undefined && words(reason).includes(words(name));
  const named = agreement.partners.find(
    (code) => members.some((member) => member !== code) && (says(code) || says(nameOf(directory, code))),
  );
  if (named) throw refusalAt('reason', `Another member reads this, so it must not name ${nameOf(directory, named)}.`);
  const href = `/portal/agreement?id=${agreement.id}`;
  for (const partner of members) await notify(tx, { partner, title, detail: reason, href });
}
