import { and, eq, or, sql, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { changes, type ChangeKind } from '@/db/schema/other-systems';
import type { Context } from '@/lib/core/auth/actor';
import type { KeyedSlice, List } from '@/lib/core/lists/define-list';
import type { Address } from '@/lib/core/lists/definition';
import { dayOf, type Day } from '@/lib/core/time/calendar';
import { time } from './fields';

export const pageQuery = z.strictObject({
  cursor: z.string().max(300).optional().describe('The `next` of the page before.'),
  limit: z.coerce.number().int().min(1).max(1000).default(100),
});

export const changesQuery = pageQuery.extend({
  changedSince: z.iso
    .datetime({ offset: true, error: 'Give a time such as 2026-10-31T12:00:00Z' })
    .refine((text) => text >= '1970', 'Give a time from 1970 on')
    .optional()
    .describe("Only what has changed since. Give the `asOf` of the last run's first page."),
});

export function pageOf(item: z.ZodType): z.ZodObject {
  return z.object({
    items: z.array(item),
    next: z.string().nullable().describe('The `cursor` of the next page. Null on the last.'),
  });
}

export function changesOf(item: z.ZodType): z.ZodObject {
  return pageOf(item).extend({
    asOf: time.describe('Every change before this is in the answer.'),
    removed: z
      .array(z.string())
      .describe('For staff, on the first page with `changedSince`: the keys of records that have gone.'),
  });
}

export interface Page<Row> {
  items: Row[];
  next: string | null;
}

export async function readKeyed<Row>(
  list: List<Row>,
  { cursor, limit, ...filters }: z.output<typeof pageQuery> & Address,
  among?: KeyedSlice['among'],
): Promise<Page<Row>> {
  const { rows, next } = await list.keyed(filters, { cursor, size: limit, among });
  return { items: rows, next };
}

const STORED_KEYS: Record<ChangeKind, SQL> = {
  partner: sql`select wri_code from operators`,
  agreement: sql`select id::text from agreements`,
  dispute: sql`select id::text from dispute_cases`,
  invoice: sql`select id::text from invoices`,
  payment: sql`select id::text from bank_entries`,
};

/** A transaction that is still open will commit changes that are dated before now, so the mark stays behind its start. */
async function readMark(db: Db): Promise<string> {
  const [{ mark }] = await db.execute<{ mark: string }>(sql`
    select to_char(least(now(), min(xact_start)), 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"') as mark
    from pg_stat_activity where datname = current_database() and backend_type = 'client backend'`);
  return mark;
}

export interface Tracking {
  kind: ChangeKind;
  /** Rows that the mere passing of time has changed. */
  byTheClock?: (since: Day) => SQL | undefined;
}

export async function readChanges<Row>(
  ctx: Context,
  list: List<Row>,
  { kind, byTheClock }: Tracking,
  query: z.output<typeof changesQuery> & Address,
): Promise<Page<Row> & { asOf: string; removed: string[] }> {
  const { changedSince, ...rest } = query;
  const asOf = await readMark(ctx.db);
  if (!changedSince) return { ...(await readKeyed(list, rest)), asOf, removed: [] };

  const isPartner = ctx.actor.role === 'partner';
  const changed = sql`select ${changes.key} from ${changes} where ${and(
    eq(changes.kind, kind),
    sql`${changes.at} >= ${changedSince}::text::timestamptz`,
    isPartner ? eq(changes.internal, false) : undefined,
  )}`;
  const page = await readKeyed(list, rest, (key) =>
    or(sql`(${key})::text in (${changed})`, byTheClock?.(dayOf(new Date(changedSince)))),
  );
  const gone =
    isPartner || rest.cursor
      ? []
      : await ctx.db.execute<{ key: string }>(sql`${changed} except ${STORED_KEYS[kind]} order by 1`);
  return { ...page, asOf, removed: gone.map(({ key }) => key) };
}
