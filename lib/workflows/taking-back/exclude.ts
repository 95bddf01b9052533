import { and, eq, isNull, sql, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { EXCLUSION_KINDS, exclusions, setAsideSessions } from '@/db/schema/sessions';
import { DIRECTIONS } from '@/db/schema/words';
import { eachOf } from '@/db/sql-lists';
import { followSessions } from '@/lib/clearing/judge/ingest-accounting';
import { optional, realm, text, wriCode } from '@/lib/contracts/partners/fields';
import { MANAGERS, type TxContext } from '@/lib/core/auth/actor';
import { NotFound, Refusal, refusalAt, validate } from '@/lib/core/errors/refusal';
import { counted } from '@/lib/core/text/wording';
import { addDays, daySchema } from '@/lib/core/time/calendar';
import { mayMatch } from '@/lib/usage/exclusions/rules';
import type { WriteSummary } from '@/lib/usage/rating/session-writer';
import { excludeWhere, reworkWhere } from '@/lib/usage/rating/store-sessions';
import type { Act } from './take-back';
import { BILLS_STAND } from './wording';

const keysSchema = z.array(z.string().max(600)).min(1).max(50_000);
const spanSchema = z
  .object({
    partner: optional(wriCode),
    direction: optional(z.enum(DIRECTIONS)),
    nas: optional(text(253)),
    from: daySchema,
    to: daySchema,
  })
  .refine(({ from, to }) => from <= to, { path: ['to'], message: 'Choose the first day or a later one' });
const ruleSchema = z.object({
  kind: z.enum(EXCLUSION_KINDS).exclude(['sessions']),
  value: text(253),
  since: optional(daySchema),
});

/** Those that `ownSessionKey` names. */
export function excludeSessions(input: unknown): Act {
  return byHand(() => {
    const keys = validate(keysSchema, input);
    const ids = keys.map((key) => key.split(':').slice(2).join(':'));
    const among = (list: string[]): SQL => sql`any(array(select ${eachOf(list)}))`;
    const where = sql`multi_session_id = ${among(ids)}
      and partner || ':' || direction || ':' || multi_session_id = ${among(keys)}`;
    return { where, which: keys.length === 1 ? ids[0] : 'Chosen in the list of sessions' };
  });
}

/** Those that are on record now and ended on those days. */
export function excludeDays(input: unknown): Act {
  return byHand(() => {
    const { partner, direction, nas, from, to } = validate(spanSchema, input);
    const where = and(
      sql`end_time >= ${from} and end_time < ${addDays(to, 1)}`,
      partner ? sql`partner = ${partner}` : undefined,
      direction && sql`direction = ${direction}`,
      nas ? sql`lower(nas) = lower(${nas})` : undefined,
    )!;
    const days = from === to ? `Ended on ${from}` : `Ended from ${from} to ${to}`;
    return { where, which: [days, direction, partner, nas].filter(Boolean).join(', ') };
  });
}

function byHand(choose: () => { where: SQL; which: string }): Act {
  return {
    roles: MANAGERS,
    async run(tx, reason) {
      const { where, which } = choose();
      const id = await record(tx, { kind: 'sessions', value: which, reason });
      const summary = await excludeWhere(tx.db, tx.now(), where, id);
      if (summary.excluded === 0) throw new Refusal('No session that counts is among those.');
      return {
        action: 'exclusion.add',
        summary: `Excluded ${counted(summary.excluded, 'session')} from billing.`,
        subject: `exclusion:${id}`,
        details: { which },
        notes: await follow(tx, summary),
      };
    },
  };
}

/** It holds for sessions on record, and for those to come. */
export function excludeByRule(input: unknown): Act {
  return {
    roles: MANAGERS,
    async run(tx, reason) {
      const { kind, since, ...given } = validate(ruleSchema, input);
      const value = kind === 'realm' ? validate(z.object({ value: realm }), given).value : given.value.toLowerCase();
      const same = and(eq(exclusions.kind, kind), eq(exclusions.value, value), isNull(exclusions.liftedAt));
      if (await tx.db.$count(exclusions, same)) throw refusalAt('value', 'A rule excludes that already');
      const id = await record(tx, { kind, value, since, reason });
      const notes = await follow(tx, await reworkWhere(tx.db, tx.now(), mayMatch(kind, value)));
      const what = kind === 'subscriber' ? 'a subscriber' : `${kind === 'nas' ? 'NAS' : kind} ${value}`;
      return {
        action: 'exclusion.add',
        summary: `Excluded ${what} from billing${since ? ` from ${since} on` : ''}.`,
        subject: `exclusion:${id}`,
        notes: [`That is ${counted(await countUnder(tx, id), 'session')} so far.`, ...notes],
      };
    },
  };
}

export function liftExclusion(id: number): Act {
  return {
    roles: MANAGERS,
    async run(tx) {
      const [lifted] = await tx.db
        .update(exclusions)
        .set({ liftedAt: tx.now(), liftedBy: tx.actor.name })
        .where(and(eq(exclusions.id, validate(z.int32(), id)), isNull(exclusions.liftedAt)))
        .returning();
      if (!lifted) throw new NotFound('There is no such exclusion, or it has been lifted.');
      const count = await countUnder(tx, id);
      const setAside = sql`multi_session_id in (select multi_session_id from set_aside_sessions where exclusion_id = ${id})`;
      return {
        action: 'exclusion.lift',
        summary: `Lifted an exclusion of ${counted(count, 'session')}.`,
        subject: `exclusion:${id}`,
        notes: await follow(tx, await reworkWhere(tx.db, tx.now(), setAside)),
      };
    },
  };
}

async function record(
  tx: TxContext,
  exclusion: Omit<typeof exclusions.$inferInsert, 'createdAt' | 'createdBy'>,
): Promise<number> {
  const made = { createdAt: tx.now(), createdBy: tx.actor.name };
  const [{ id }] = await tx.db
    .insert(exclusions)
    .values({ ...exclusion, ...made })
    .returning();
  return id;
}

const countUnder = (tx: TxContext, id: number): Promise<number> =>
  tx.db.$count(setAsideSessions, eq(setAsideSessions.exclusionId, id));

async function follow(tx: TxContext, summary: WriteSummary): Promise<string[]> {
  await followSessions(tx.db, summary);
  return [
    ...(summary.billedTo.size > 0 ? [BILLS_STAND] : []),
    ...(summary.outbound.size > 0
      ? ['Draft answers follow: a partner’s bill for an excluded session is rejected.']
      : []),
  ];
}
