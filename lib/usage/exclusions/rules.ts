import { isNull, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { exclusions, type Exclusion } from '@/db/schema/sessions';
import { groupBy } from '@/lib/core/lists/group-by';
import { startOfDay } from '@/lib/core/time/calendar';
import type { Session } from '@/lib/usage/accounting/build-sessions';
import { homeRealmOf } from '@/lib/usage/accounting/nai';

export interface Exclusions {
  /** The standing rule that excludes a session, if any. */
  ruleFor: (session: Session) => number | undefined;
  /** Whether that exclusion was made by hand, and still stands. */
  isByHand: (id: number | null | undefined) => id is number;
}

export async function loadExclusions(db: Db): Promise<Exclusions> {
  const standing = await db.select().from(exclusions).where(isNull(exclusions.liftedAt)).orderBy(exclusions.id);
  const byHand = new Set(standing.filter(({ kind }) => kind === 'sessions').map(({ id }) => id));
  const rules = groupBy(
    standing.filter(({ id }) => !byHand.has(id)),
    ({ kind, value }) => `${kind} ${value}`,
  );
  const rulesOn = (kind: Exclusion['kind'], ...values: (string | undefined)[]): Exclusion[] =>
    values.flatMap((value) => rules.get(`${kind} ${value?.toLowerCase()}`) ?? []);
  return {
    isByHand: (id): id is number => byHand.has(id!),
    ruleFor({ subscriber, username, nas, records, startTime }) {
      if (rules.size === 0) return undefined;
      return [
        ...rulesOn('subscriber', subscriber, username),
        ...rulesOn('realm', homeRealmOf(username)),
        ...rulesOn('nas', nas, records[0].nasAddress),
      ].find(({ since }) => since === null || startTime >= startOfDay(since))?.id;
    },
  };
}

/** A condition on sessions that holds for at least those of that subscriber, realm or NAS, given in lower case. */
export function mayMatch(kind: Exclude<Exclusion['kind'], 'sessions'>, value: string): SQL {
  if (kind === 'subscriber') return sql`${value} in (lower(subscriber), lower(username))`;
  if (kind === 'realm') return sql`strpos(lower(username), ${value}) > 0`;
  return sql`(lower(nas) = ${value} or strpos(lower(records), ${JSON.stringify(value)}) > 0)`;
}
