import { and, eq, inArray } from 'drizzle-orm';
import { z } from 'zod';
import { lockBank } from '@/db/locks';
import { bankEntries, type BankEntry } from '@/db/schema/payments';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { amountSchema, idSchema } from '@/lib/clearing/disputes/cases/moves';
import { NotFound, Refusal, refusalAt, validate } from '@/lib/core/errors/refusal';
import { requireAsShown } from '@/lib/core/errors/require-as-shown';
import { currencyPlaces } from '@/lib/core/money/currency';
import { compare, isZero, round, type Decimal } from '@/lib/core/money/decimal';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { applyPayment } from './apply-payment';
import { instructedCash, settling, unapplied, valueOf, withSign } from '@/lib/settlement/ledger/entry-value';
import { lockEntry, requireUnmatched } from './lock-entry';
import { isOpen, loadItems, netOf, type Item } from '@/lib/settlement/ledger/open-items';
import { refuseIfRefundOrdered } from './refunds';
import { spreadBasis } from './spread-payment';

export const matchSchema = z.object({
  entryId: idSchema,
  partner: z.string('Choose a partner'),
  /** None leaves the money on the partner's account. */
  invoiceIds: z.array(idSchema).max(500).default([]),
  differenceIsFee: z.boolean().default(false),
  withheld: amountSchema.default('0'),
  /** How much it settles of invoices in another currency, where the bank gives no instructed amount. */
  settles: amountSchema.optional(),
  shown: z.string().max(20_000).optional(),
});

function exactly(field: string, amount: Decimal, currency: string): Decimal {
  const places = currencyPlaces(currency);
  if (compare(round(amount, places), amount) !== 0) throw refusalAt(field, `${currency} has ${places} decimal places.`);
  return round(amount, places);
}

/** The entry as it settles those invoices. */
function inTheirCurrency(entry: BankEntry, items: Item[], stated: Decimal | undefined): BankEntry {
  const currency = items[0]?.currency ?? valueOf(entry).currency;
  const stray = items.find((item) => item.currency !== currency);
  if (stray) throw new Refusal(`${stray.number} is in ${stray.currency}, and ${items[0].number} in ${currency}.`);
  if (currency === valueOf(entry).currency) return entry;
  if (entry.status === 'matched')
    throw new Refusal(`This entry settles ${valueOf(entry).currency}. Undo its match first.`);
  const instructed = instructedCash(entry);
  if (instructed?.currency === currency) return settling(entry, instructed);
  if (!stated || isZero(stated))
    throw refusalAt(
      'settles',
      `${items[0].number} is in ${currency}, and the entry in ${entry.currency}. Say how much it settles.`,
    );
  return settling(entry, { currency, amount: withSign(entry, exactly('settles', stated, currency)) });
}

/** Pays invoices with an entry, or with what an earlier match left of it. */
export async function matchEntry(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { entryId, partner, invoiceIds, differenceIsFee, withheld, settles, shown } = validate(matchSchema, input);
  await inTransaction(ctx, async (tx) => {
    if (!(await loadDirectory(tx.db)).operators.has(partner)) throw new NotFound('There is no such partner.');
    const found = await lockEntry(tx.db, entryId, partner);
    if (found.partner !== partner) requireUnmatched(found);
    await refuseIfRefundOrdered(tx.db, entryId);
    const items = (await loadItems(tx.db, partner)).filter((item) => invoiceIds.includes(item.id) && isOpen(item));
    if (items.length !== new Set(invoiceIds).size) {
      throw new Refusal(`One of those invoices is not an open invoice of ${partner}. It may just have been paid.`);
    }
    const entry = inTheirCurrency(found, items, settles);
    requireAsShown('This entry or its invoices', shown, spreadBasis(items, unapplied(found)));
    if (items.length > 0 && compare(netOf(items), '0') !== compare(entry.amount, '0')) {
      const incoming = compare(entry.amount, '0') > 0;
      throw new Refusal(
        `This is money ${incoming ? 'in' : 'out'}, but on those invoices ${incoming ? 'the partner owes us' : 'we owe'} nothing net.`,
      );
    }
    await applyPayment(tx, entry, partner, items, {
      isFee: differenceIsFee,
      withheld: exactly('withheld', withheld, valueOf(entry).currency),
    });
  });
}

const setAsideSchema = z.object({ entryIds: z.array(idSchema).min(1).max(50_000), as: z.enum(['fee', 'other']) });

/** Takes unmatched entries off the list, as the bank's own charges or as nothing to do with roaming. */
export async function setEntriesAside(ctx: Context, input: unknown): Promise<number> {
  requireRole(ctx.actor, FINANCE);
  const { entryIds, as } = validate(setAsideSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockBank(tx.db);
    const changed = await tx.db
      .update(bankEntries)
      .set({ status: as })
      .where(and(inArray(bankEntries.id, entryIds), eq(bankEntries.status, 'unmatched')))
      .returning({ id: bankEntries.id });
    if (changed.length === 0) throw new Refusal('Those entries have all been dealt with.');
    await recordAudit(tx, {
      action: 'payment.set-aside',
      summary: `Marked ${changed.length} of the bank entries as ${as === 'fee' ? 'bank fees' : 'not roaming'}`,
      details: { entryIds: changed.map(({ id }) => id) },
    });
    return changed.length;
  });
}
