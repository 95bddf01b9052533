import { inArray, sql } from 'drizzle-orm';
import { z } from 'zod';
import { barredSubscribers } from '@/db/schema/partners';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { asMac } from '@/lib/clearing/files/filter-values';

import { ADMINS, requireRole, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { groupBy } from '@/lib/core/lists/group-by';
import { ERASED } from './erase-rows';
import { AWAITS_A_BILL, loadExpiry } from './still-needed';

/** One session as one place holds it: our accounting, or a bill. */
export type Sighting = {
  partner: string;
  direction: string;
  multiSessionId: string;
  subscriber: string;
  username: string;
  mac: string;
  imsi: string | null;
  nas: string | null;
  baseStationId: string | null;
  location: string | null;
  start: string;
  end: string;
  upload: string;
  download: string;
  fileId: number | null;
  isAside: boolean;
  awaitsBill: boolean;
  isDisputed: boolean;
  firstTrace: number | null;
  lastTrace: number | null;
};

export interface HeldSession {
  sightings: Sighting[];
  /** Why it cannot be erased yet, if it cannot. */
  neededFor: string | undefined;
}

export interface SubscriberData {
  /** What was asked for, and the identities that its sessions show. */
  names: string[];
  sessions: HeldSession[];
  bills: Map<number, ClearingFile>;
  alerts: { day: string; title: string; detail: string }[];
  bars: (typeof barredSubscribers.$inferSelect)[];
  /** Exclusions by rule that name them. */
  rules: number;
}

const askedSchema = z.object({
  q: z
    .string('Give a subscriber, a user name or a MAC address')
    .min(1)
    .max(1000)
    .refine((q) => !q.includes('\0'), 'That is no name'),
});

/** All that we hold under exactly that identity, user name or MAC address, outside archives. */
export async function findSubscriber(ctx: Context, input: unknown): Promise<SubscriberData> {
  requireRole(ctx.actor, ADMINS);
  const { q } = validate(askedSchema, input);
  const isTheirs = sql`(${q} in (subscriber, username, imsi) or mac = ${asMac(q) ?? q}) and subscriber <> ${ERASED}`;
  const columns = sql`s.partner, multi_session_id as "multiSessionId", s.subscriber, username, mac, imsi, s.nas, base_station_id as "baseStationId",
    to_char(start_time, 'YYYY-MM-DD"T"HH24:MI:SS"Z"') as start, to_char(end_time, 'YYYY-MM-DD"T"HH24:MI:SS"Z"') as end,
    s.upload::text, s.download::text`;
  const own = sql`direction, null as location, null::int as "fileId", false as "isDisputed", first_trace as "firstTrace", last_trace as "lastTrace"`;
  const sightings = await ctx.db.execute<Sighting>(sql`
    with ours as (
      select ${columns}, ${own}, false as "isAside", ${AWAITS_A_BILL} as "awaitsBill" from sessions s where ${isTheirs}
      union all select ${columns}, ${own}, true, false from set_aside_sessions s where ${isTheirs}),
    billed as (
      select * from billed_sessions where ${isTheirs}
      union select b.* from ours, lateral (select * from billed_sessions
        where multi_session_id = ours."multiSessionId" and partner = ours.partner and subscriber <> ${ERASED} offset 0) b
      union select b.* from ours,
        lateral (select * from call_links where multi_session_id = ours."multiSessionId" offset 0) l,
        lateral (select * from billed_sessions where file_id = l.file_id and record_number = l.record_number
          and partner = ours.partner and subscriber <> ${ERASED} offset 0) b)
    select * from ours
    union all
    select ${columns}, direction collate "C", location, file_id, exists (select from differences d
      where (d.file_id, d.record_number) = (s.file_id, s.record_number) and outcome in ('open', 'awaited')), null, null, false, false
    from billed s join clearing_files f on f.id = s.file_id
    order by start, "multiSessionId", "fileId" nulls first`);

  const fileIds = [...new Set(sightings.flatMap(({ fileId }) => fileId ?? []))];
  const files = await ctx.db.select().from(clearingFiles).where(inArray(clearingFiles.id, fileIds));
  const bills = new Map(files.map((file) => [file.id, file]));
  const whyNeeded = await loadExpiry(ctx);
  const neededFor = (alike: Sighting[]): string | undefined => {
    if (alike.some(({ isDisputed }) => isDisputed)) return 'It is in an open dispute';
    const unexpired = alike.map(({ fileId }) => fileId && whyNeeded(bills.get(fileId)!)).findLast(Boolean);
    return (
      unexpired ||
      (alike.some(({ awaitsBill }) => awaitsBill) ? 'It is not billed yet, or its month is not closed' : undefined)
    );
  };
  const bySession = groupBy(sightings, (each) => `${each.partner} ${each.direction} ${each.multiSessionId}`);
  const names = [
    ...new Set([q, ...sightings.flatMap(({ subscriber }) => (/^anonymous\b/i.test(subscriber) ? [] : subscriber))]),
  ].filter(Boolean);
  const lowerNames = names.map((name) => name.toLowerCase());
  const [{ rules }] = await ctx.db.execute<{ rules: number }>(
    sql`select count(*)::int as rules from exclusions where kind = 'subscriber' and lifted_at is null and value in ${lowerNames}`,
  );
  return {
    names,
    bills,
    rules,
    sessions: [...bySession.values()].map((alike) => ({ sightings: alike, neededFor: neededFor(alike) })),
    alerts: [
      ...(await ctx.db.execute<SubscriberData['alerts'][0]>(
        sql`select day::text, title, detail from alerts where subscriber in ${names} order by id`,
      )),
    ],
    bars: await ctx.db.select().from(barredSubscribers).where(inArray(barredSubscribers.subscriber, names)),
  };
}
