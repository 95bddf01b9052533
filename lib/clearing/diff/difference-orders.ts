import { and, asc, desc, eq, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { differences, type ClearingFile } from '@/db/schema/clearing';
import { differenceOrders as orders } from '@/db/schema/analyses';
import { storeBlocks } from './difference-blocks';
import type { Key } from '@/lib/core/lists/order';
import { readAnalysis, type Analysis } from '@/lib/clearing/files/stored-analysis';

// Sorting a million differences for each page is slow, and three indexes would slow every import.
// So a job sorts them once, all together and each code apart, and stores each order as runs of record numbers.

const RUN_LENGTH = 500;
const LEAST_DIFFERENCES = 5000;
const ANY_CODE = '';

export const BILLED = sql<string>`(${differences.charge} + ${differences.tax})`;
const RECORD = sql`${differences.recordNumber}`;
export const SORTS: Record<string, SQL> = {
  billed: BILLED,
  expected: sql`${differences.expected}`,
  difference: sql`(${BILLED} - ${differences.expected})`,
};

export const isWorthOrdering = (file: ClearingFile): boolean =>
  !file.archived && file.byCode.reduce((total, { sessions }) => total + sessions, 0) >= LEAST_DIFFERENCES;

export const ORDERS: Analysis<true> = {
  topic: 'orders',
  // Whatever changes a file's differences rewrites its row for the sums, also when they come out the same.
  dependsOn: async (db, { id }) => [...(await db.execute(sql`select xmin::text from clearing_files where id = ${id}`))],
  async compute(tx, { id }) {
    await tx.delete(orders).where(eq(orders.fileId, id));
    for (const [sort, value = RECORD] of [...Object.entries(SORTS), ['record'] as const]) {
      for (const code of [sql`${ANY_CODE}::text`, sql`code`]) {
        await tx.execute(sql`
          insert into difference_orders (file_id, sort, code, first_value, least_billed, most_billed, records)
          select ${id}::int, ${sort}::text, code, min(value), min(billed), max(billed),
            array_agg(record_number order by place) from (
            select *, row_number() over (partition by code order by value, record_number) as place from (
              select ${code} collate "C" as code, ${value} as value, ${BILLED} as billed, record_number
              from differences where file_id = ${id}) found
          ) sorted group by code, (place - 1) / ${RUN_LENGTH}::int`);
      }
    }
    await storeBlocks(tx, id);
    return true;
  },
};

export interface Order {
  sort: string;
  descending: boolean;
  code?: string;
  /** Runs whose billed amounts all lie outside these bounds are passed over. */
  min?: string;
  max?: string;
}

/** The records that come next in that order, with some to spare, or undefined if the order is not stored. */
export async function nextInOrder(
  db: Db,
  file: ClearingFile,
  { sort, descending, code = ANY_CODE, min, max }: Order,
  { after, limit }: { after?: Key; limit: number },
): Promise<{ records: number[]; toTheEnd: boolean } | undefined> {
  if (!isWorthOrdering(file) || !(await readAnalysis(db, ORDERS, file)).fresh) return undefined;
  const ofOrder = and(eq(orders.fileId, file.id), eq(orders.sort, sort), eq(orders.code, code));
  const key = [orders.firstValue, sql`${orders.records}[1]`];
  const runKey = sql`(${sql.join(key, sql`, `)})`;
  const startedBefore = after && sql`${runKey} <= (${after[0]}::numeric, ${after.at(-1)}::int)`;
  const wanted = Math.ceil(limit / RUN_LENGTH) + 3;
  const fromRunOfCursor =
    startedBefore &&
    sql`${runKey} >= all (select first_value, records[1] from difference_orders
      where ${ofOrder} and ${startedBefore} order by 1 desc, 2 desc limit 1)`;
  const runs = await db
    .select({ records: sql<number[]>`to_json(${orders.records})` })
    .from(orders)
    .where(
      and(
        ofOrder,
        descending ? startedBefore : fromRunOfCursor,
        min ? sql`${orders.mostBilled} >= ${min}::numeric` : undefined,
        max ? sql`${orders.leastBilled} <= ${max}::numeric` : undefined,
      ),
    )
    .orderBy(...key.map(descending ? desc : asc))
    .limit(wanted);
  return { records: runs.flatMap(({ records }) => records), toTheEnd: runs.length < wanted };
}
