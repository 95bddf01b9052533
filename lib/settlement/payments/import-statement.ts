import { and, between, isNull, sql } from 'drizzle-orm';
import { z } from 'zod';
import type { Tx } from '@/db/client';
import { lockBank, lockPartners } from '@/db/locks';
import { bankEntries, bankStatements, type BankEntry, type PaymentOrder } from '@/db/schema/payments';
import { eachOf } from '@/db/sql-lists';
import { unknownCurrencies } from '@/lib/contracts/agreements/terms/currencies';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { notACurrency } from '@/lib/core/money/currency';
import { add, compare, isDecimal, negate } from '@/lib/core/money/decimal';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { daySchema } from '@/lib/core/time/calendar';
import { sha256 } from '@/lib/core/text/digests';
import { applyPayment } from './apply-payment';
import { findBatch, loadOpenOrders, payBatch } from './batch-debit';
import { instructedCash, settling, signOf } from '@/lib/settlement/ledger/entry-value';
import { compact, matchByReference, ordersNamedIn, type Match, type PartnerNames } from './find-match';
import { loadItems, type Item } from '@/lib/settlement/ledger/open-items';
import type { Statement } from './read/statement';
import { listReturnable, looksReturned } from './return-payment';

export interface ImportedStatement {
  /** Null when it held nothing new. */
  statementId: number | null;
  added: number;
  repeated: number;
  matched: number;
  message: string;
}

const text = z.string().transform((value) => value.replaceAll('\0', '').slice(0, 2000));
const entriesSchema = z.object({
  entries: z.array(
    z.object({
      date: daySchema,
      amount: z.string().refine(isDecimal, 'Give a decimal amount'),
      currency: z.string().regex(/^[A-Z]{3}$/, 'Give a three-letter currency code'),
      reference: text,
      counterparty: text.nullish(),
      bankReference: text.nullish(),
      instructed: z
        .object({ amount: z.string().refine(isDecimal), currency: z.string().regex(/^[A-Z]{3}$/) })
        .optional(),
    }),
  ),
});
type NewEntry = Omit<typeof bankEntries.$inferInsert, 'statementId'>;

const ROWS_PER_INSERT = 1000;

/** Takes the entries that no earlier statement had, and pays the invoices that their references name. */
export async function importStatement(
  ctx: Context,
  statement: Statement,
  name: string,
  trace: number = 0,
): Promise<ImportedStatement> {
  requireRole(ctx.actor, FINANCE);
  const account = statement.account ?? '';
  const entries = fingerprinted(account, validate(entriesSchema, statement).entries);
  return inTransaction(ctx, async (tx) => {
    await lockBank(tx.db);
    const fresh = await withoutRepeats(tx.db, entries);
    const repeated = entries.length - fresh.length;
    const fingerprints = entries.map(({ fingerprint }) => fingerprint);
    await tx.db.execute(sql`update bank_entries set traces = traces || ${trace}::int
      where fingerprint in (select ${eachOf(fingerprints)}) and ${trace} <> all(traces)`);
    if (fresh.length === 0) {
      const message = repeated > 0 ? 'Every entry of this statement was taken before.' : 'It has no booked entries.';
      return { statementId: null, added: 0, repeated, matched: 0, message };
    }
    const [unknown] = await unknownCurrencies(
      tx.db,
      fresh.map(({ currency }) => currency),
    );
    const stray = fresh.find(({ currency }) => currency === unknown);
    if (stray) throw new Refusal(`The entry of ${stray.bookedOn} for ${stray.amount}: ${notACurrency(unknown)}`);
    const { kind, warnings } = statement;
    const [{ id: statementId }] = await tx.db
      .insert(bankStatements)
      .values({ name, kind, account, warnings, importedAt: tx.now(), importedBy: tx.actor.name })
      .returning();
    const stored: BankEntry[] = [];
    for (let start = 0; start < fresh.length; start += ROWS_PER_INSERT) {
      const rows = fresh
        .slice(start, start + ROWS_PER_INSERT)
        .map((entry) => ({ ...entry, statementId, traces: [trace] }));
      stored.push(...(await tx.db.insert(bankEntries).values(rows).returning()));
    }
    const matched = await matchAll(tx, stored);
    const alike = stored.filter(({ resemblesId }) => resemblesId !== null).length;
    const message = [
      `${fresh.length} bank ${fresh.length === 1 ? 'entry' : 'entries'} taken: ${matched} matched by reference, ${fresh.length - matched} to review.`,
      repeated > 0 && `${repeated} taken before.`,
      alike > 0 && `${alike} left unmatched, as an earlier statement has the same day and amount.`,
    ]
      .filter(Boolean)
      .join(' ');
    await recordAudit(tx, {
      action: 'statement.import',
      summary: `${name}: ${message}`,
      subject: `statement:${statementId}`,
    });
    return { statementId, added: fresh.length, repeated, matched, message };
  });
}

/** Equal entries within one statement are separate payments, so each is numbered among its equals. */
function fingerprinted(account: string, entries: z.output<typeof entriesSchema>['entries']): NewEntry[] {
  const seen = new Map<string, number>();
  return entries.map(({ date, instructed, ...entry }) => {
    const texts = [account, entry.reference, entry.bankReference ?? ''].map(compact);
    const content = JSON.stringify([date, add(entry.amount), entry.currency, ...texts]);
    seen.set(content, (seen.get(content) ?? 0) + 1);
    const fingerprint = sha256(`${content}${seen.get(content)}`);
    return {
      ...entry,
      bookedOn: date,
      fingerprint,
      instructedAmount: instructed?.amount,
      instructedCurrency: instructed?.currency,
    };
  });
}

/** The same entry reads differently in another format, so one that only resembles an earlier entry is marked. */
async function withoutRepeats(tx: Tx, entries: NewEntry[]): Promise<NewEntry[]> {
  if (entries.length === 0) return [];
  const days = entries.map(({ bookedOn }) => bookedOn).sort();
  const earlier = await tx
    .select()
    .from(bankEntries)
    .where(and(isNull(bankEntries.batchId), between(bankEntries.bookedOn, days[0], days[days.length - 1])));
  const known = new Set(earlier.map(({ fingerprint }) => fingerprint));
  const here = new Set(entries.map(({ fingerprint }) => fingerprint));
  const look = (entry: NewEntry): string => `${entry.bookedOn} ${add(entry.amount)} ${entry.currency}`;
  const alike = new Map(
    earlier.filter((entry) => !here.has(entry.fingerprint)).map((entry) => [look(entry), entry.id]),
  );
  return entries
    .filter(({ fingerprint }) => !known.has(fingerprint))
    .map((entry) => ({ ...entry, resemblesId: alike.get(look(entry)) }));
}

/** A match that is safe to make unasked, with the entry in the currency that it settles. */
function safeMatch(
  entry: BankEntry,
  items: Item[],
  orders: PaymentOrder[],
  names: PartnerNames,
): (Match & { entry: BankEntry }) | undefined {
  const instructed = instructedCash(entry);
  for (const cash of instructed ? [entry, instructed] : [entry]) {
    const { amount, currency } = cash;
    const refund = ordersNamedIn(entry.reference, orders).find(
      (order) =>
        order.refundsEntryId !== null && order.currency === currency && compare(order.amount, negate(amount)) === 0,
    );
    const match = refund
      ? { partner: refund.partner, items: [], reason: 'The reference names it' }
      : matchByReference({ ...entry, amount, currency }, items, names);
    if (match) return { ...match, entry: settling(entry, cash) };
  }
}

/** Returns how many it matched. */
export async function matchAll(tx: TxContext, entries: BankEntry[]): Promise<number> {
  const { operators } = await loadDirectory(tx.db);
  // All of them, since the file's next statement may pay others.
  await lockPartners(tx.db, operators.keys());
  let [items, orders] = [await loadItems(tx.db), await loadOpenOrders(tx.db)];
  let matched = 0;
  for (const entry of entries.filter(({ resemblesId }) => resemblesId === null)) {
    const batch = findBatch(entry, orders);
    const match = batch ? undefined : safeMatch(entry, items, orders, operators);
    const isOrdered = signOf(entry) < 0 && ordersNamedIn(entry.reference, orders).length > 0;
    const returnable = match?.items.length === 0 && !isOrdered ? await listReturnable(tx.db, entry) : [];
    if (match && looksReturned(entry, returnable, match)) continue;
    if (batch) await payBatch(tx, entry, batch);
    else if (match) await applyPayment(tx, match.entry, match.partner, match.items);
    else continue;
    const untouched = items.filter(({ partner }) => match && partner !== match.partner);
    items = [...untouched, ...(await loadItems(tx.db, match?.partner))];
    if (signOf(entry) < 0) orders = await loadOpenOrders(tx.db);
    matched++;
  }
  return matched;
}
