import { eq, getTableColumns, sql } from 'drizzle-orm';
import { z } from 'zod';
import { bookedRates, handOvers, journalParts, type HandOver } from '@/db/schema/ledger';
import { slices } from '@/db/sql-lists';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { NotFound, Refusal, refusalAt, validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema, exportTable, type ExportedTable } from '@/lib/core/io/export/export-table';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { groupsOf } from '@/lib/core/lists/group-by';
import { descending } from '@/lib/core/lists/order';
import { counted } from '@/lib/core/text/wording';
import { dayOf, daySchema } from '@/lib/core/time/calendar';
import { OLDEST_BOOKING_RATE_DAYS } from '@/lib/settlement/books/home-rates';
import { lockMoney } from '@/lib/settlement/payments/lock-entry';
import { loadParts, vouchersOf } from './journal';
import { JOURNAL_COLUMNS, readJournalLines } from './journal-list';

/** Marks every voucher up to a day that has no mark, and keeps it as it is now. */
export async function handOver(ctx: Context, input: unknown): Promise<HandOver> {
  requireRole(ctx.actor, FINANCE);
  const { through } = validate(z.object({ through: daySchema }), input);
  if (through > dayOf(ctx.now())) throw refusalAt('through', 'That day has not come.');
  return inTransaction(ctx, async (tx) => {
    await lockMoney(tx.db);
    const { parts, rates } = await loadParts(
      tx.db,
      undefined,
      sql`("handOverId" is null and day <= ${through}::text::date)`,
    );
    const vouchers = vouchersOf(parts).size;
    if (vouchers === 0) throw refusalAt('through', 'Everything up to that day has been handed over.');
    const bases = groupsOf(
      parts.flatMap((part) => part.bases),
      ({ day, currency }) => day + currency,
    ).map(([first]) => first);
    const missing = bases.find((basis) => !rates.of(basis));
    if (missing) {
      throw new Refusal(
        `Import a rate from ${missing.currency} to ${rates.home} first: there is none for ${missing.day} or the ${OLDEST_BOOKING_RATE_DAYS} days before.`,
      );
    }

    const [made] = await tx.db
      .insert(handOvers)
      .values({ through, vouchers, homeCurrency: rates.home, madeAt: tx.now(), madeBy: tx.actor.name })
      .returning();
    const handOverId = made.id;
    for (const some of slices(parts.filter(({ storedId }) => storedId === null))) {
      const rows = some.map(({ key, name, day, partner, place, content }) => ({
        key,
        name,
        day,
        partner,
        place,
        handOverId,
        voucher: content,
      }));
      await tx.db.insert(journalParts).values(rows);
    }
    for (const { storedId, day } of parts)
      if (storedId !== null)
        await tx.db.update(journalParts).set({ handOverId, day }).where(eq(journalParts.id, storedId));
    for (const some of slices(bases.filter(({ currency }) => currency !== rates.home))) {
      const rows = some.map((basis) => ({ day: basis.day, currency: basis.currency, rate: rates.of(basis)! }));
      await tx.db.insert(bookedRates).values(rows).onConflictDoNothing();
    }
    await recordAudit(tx, {
      action: 'journal.hand-over',
      summary: `Handed ${counted(vouchers, 'voucher')} up to ${through} over to the accounts.`,
      subject: `hand-over:${handOverId}`,
    });
    return made;
  });
}

export function handOverList(ctx: Context): List<HandOver> {
  requireRole(ctx.actor, STAFF);
  return defineList(ctx.db, {
    from: handOvers,
    select: getTableColumns(handOvers),
    order: [descending(sql`${handOvers.id}`)],
    key: handOvers.id,
    prefix: 'handed.',
    pageSize: 3,
    columns: {
      id: { header: 'Hand-over', value: ({ id }) => `No. ${id}` },
      through: { header: 'Up to', type: 'day' },
      vouchers: { header: 'Vouchers', type: 'count' },
      madeAt: { header: 'Made', type: 'time', hideBelow: 'md' },
      madeBy: { header: 'By', hideBelow: 'md' },
      files: { header: '', align: 'right' },
    },
  });
}

/** The same file whenever it is fetched. */
export async function exportHandOver(ctx: Context, id: number, format: unknown = 'csv'): Promise<ExportedTable> {
  requireRole(ctx.actor, STAFF);
  const [made] = await ctx.db.select().from(handOvers).where(eq(handOvers.id, id));
  if (!made) throw new NotFound('There is no such hand-over.');
  const rows = readJournalLines(ctx.db, { to: made.through, handOver: String(id) });
  return exportTable({ name: `hand-over-${id}`, rows, columns: JOURNAL_COLUMNS }, validate(exportFormatSchema, format));
}
