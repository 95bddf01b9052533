import { and, inArray, notLike, sql } from 'drizzle-orm';
import { alerts, type AlertKind } from '@/db/schema/operations';
import { inTransaction, MANAGERS, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { notify } from '@/lib/core/notifications/notify';

export type NewAlert = Omit<typeof alerts.$inferInsert, 'id' | 'raisedAt' | 'closedAt' | 'closedBy'>;

const ROWS_PER_INSERT = 1000;
const ENDED = 'ended ';

/** Raises each alert once; later calls only bring its words and figures up to date. Returns the new ones. */
export async function raiseAlerts(ctx: Context, found: NewAlert[]): Promise<NewAlert[]> {
  return inTransaction(ctx, async (tx) => {
    const newKeys = new Set<string>();
    for (let from = 0; from < found.length; from += ROWS_PER_INSERT) {
      const rows = await tx.db
        .insert(alerts)
        .values(found.slice(from, from + ROWS_PER_INSERT).map((alert) => ({ ...alert, raisedAt: tx.now() })))
        .onConflictDoUpdate({
          target: alerts.key,
          set: { title: sql`excluded.title`, detail: sql`excluded.detail`, usage: sql`excluded.usage` },
        })
        .returning({ key: alerts.key, isNew: sql<boolean>`xmax = 0` });
      for (const { key, isNew } of rows) if (isNew) newKeys.add(key);
    }
    const raised = found.filter(({ key }) => newKeys.has(key));
    await announce(tx, raised);
    return raised;
  });
}

/** One notification for each kind, however many alerts there are. */
async function announce(tx: TxContext, raised: NewAlert[]): Promise<void> {
  for (const kind of new Set(raised.map((alert) => alert.kind))) {
    const [{ title, detail, href }, ...more] = raised.filter((alert) => alert.kind === kind);
    const roles = kind === 'close-due' || kind === 'missing-rate' ? STAFF : MANAGERS;
    const many = { title: `${title}, and ${more.length} more like it`, href: `/alerts?kind=${kind}` };
    await notify(tx, { roles, ...(more.length > 0 ? many : { title, detail, href }) });
  }
}

/**
 * For alerts about a state of affairs: raises those that hold and closes those of the same kinds that no longer do.
 * One that a person dismissed stays quiet until its cause ends and comes back.
 */
export async function syncAlerts(ctx: Context, kinds: AlertKind[], holding: NewAlert[]): Promise<void> {
  await inTransaction(ctx, async (tx) => {
    await raiseAlerts(tx, holding);
    const keys = JSON.stringify(holding.map(({ key }) => key));
    await tx.db
      .update(alerts)
      .set({
        key: sql`${ENDED} || ${alerts.id}`,
        closedAt: sql`coalesce(${alerts.closedAt}, ${tx.now().toISOString()})`,
      })
      .where(
        and(
          inArray(alerts.kind, kinds),
          notLike(alerts.key, `${ENDED}%`),
          sql`${alerts.key} not in (select jsonb_array_elements_text(${keys}::text::jsonb))`,
        ),
      );
  });
}
