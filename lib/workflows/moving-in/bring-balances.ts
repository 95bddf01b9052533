import { isNotNull } from 'drizzle-orm';
import { invoiceCounters, invoices, type Invoice } from '@/db/schema/settlement';
import { DIRECTIONS } from '@/db/schema/words';
import { groupBy, groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { abs, compare, isPositive, isZero, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import { addMonths, dayOf, daysBetween, firstDay, lastDay, periodOf } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { loadParties, type PartiesOf } from '@/lib/settlement/books/parties';
import { money } from '@/lib/settlement/books/wording';
import { signedTotal, sumOf } from '@/lib/settlement/ledger/documents';
import { fromOurSide } from '@/lib/settlement/ledger/open-items';
import { hasFault, rowsToTake, type Move } from './move';
import type { ColumnKey, SheetRow } from './sheets';

// What is open becomes issued invoices that no month here backs, so that payments, reminders and credits need no second way.

type Open = Omit<SheetRow<'invoices'>, 'line'>;
type Held = Pick<Invoice, 'partner' | 'direction' | 'kind' | 'number' | 'currency' | 'total' | 'moveInId'>;

const accountKey = ({ partner, currency }: Pick<Held, 'partner' | 'currency'>): string => partner + currency;
/** Our numbers are one series for all partners. */
const numberKey = ({ partner, direction, number }: Pick<Held, 'partner' | 'direction' | 'number'>): string =>
  `${direction === 'inbound' ? '' : partner} ${number}`;
const owedToUs = (invoice: Held): Decimal => fromOurSide(invoice.direction, signedTotal(invoice));

function placesFault(amount: Decimal, currency: string): string | false {
  const places = currencyPlaces(currency);
  return compare(round(amount, places), amount) !== 0 && `${currency} has ${places} decimal places`;
}

function invoiceOfOpen(
  { tx, id }: Move,
  partiesOf: PartiesOf,
  { open, tax: stated = '0', ...item }: Open,
  description: string,
): Held & typeof invoices.$inferInsert {
  const { partner, direction, number, period, issueDate, dueDate, currency } = item;
  const [total, tax] = [open, stated].map((amount) => round(abs(amount), currencyPlaces(currency)));
  const subtotal = round(subtract(total, tax), currencyPlaces(currency));
  return {
    ...{ partner, direction, number, period, issueDate, dueDate, currency, subtotal, tax, total },
    kind: isPositive(open) ? 'invoice' : 'credit',
    status: 'issued',
    approvedTotal: total,
    lines: [{ description, amount: subtotal, tax }],
    taxes: isZero(tax) ? [] : [{ name: 'Tax', amount: tax }],
    parties: partiesOf(partner, currency),
    paymentTermsDays: daysBetween(issueDate, dueDate),
    createdAt: tx.now(),
    moveInId: id,
  };
}

function isSoundInvoice(move: Move, row: SheetRow<'invoices'>, counters: Map<string, number>): boolean {
  const { open, tax = '0', currency } = row;
  const [, series, number] = /^((?:INV|CN)-\d{4})-(\d{5,})$/.exec(row.direction === 'inbound' ? row.number : '') ?? [];
  const faults: [ColumnKey<'invoices'>, string | false | undefined][] = [
    ['open', isZero(open) ? 'Nothing is open. Leave the row out' : placesFault(open, currency)],
    ['tax', compare(abs(tax), abs(open)) > 0 ? 'This is more than the open amount' : placesFault(tax, currency)],
    [
      'period',
      move.firstMonth &&
        row.period >= move.firstMonth &&
        `${monthName(row.period)} is billed here, and would be owed twice`,
    ],
    ['dueDate', row.dueDate < row.issueDate && 'It cannot fall due before it was issued'],
    [
      'number',
      series &&
        move.firstMonth &&
        Number(number) > (counters.get(series) ?? 0) &&
        'This number would be given out again. Give a later next number on the sheet Start',
    ],
  ];
  for (const [column, fault] of faults) if (fault) move.faults.at('invoices', row, column, fault);
  return !faults.some(([, fault]) => fault);
}

function describeSums(added: Held[]): string[] {
  return groupsOf(added, ({ currency }) => currency).map((same) => {
    const [{ currency }] = same;
    const [ours, theirs] = DIRECTIONS.map((way) =>
      money(
        round(
          sumOf(same, (each) => (each.direction === way ? signedTotal(each) : '0')),
          currencyPlaces(currency),
        ),
        currency,
      ),
    );
    return `Partners owe us ${ours}, and we owe them ${theirs}.`;
  });
}

export async function bringBalances(move: Move): Promise<{ invoices: number; balances: number }> {
  const { tx, faults, firstMonth = periodOf(tx.now()) } = move;
  const { partner, direction, kind, number, currency, total, moveInId } = invoices;
  const held: Held[] = await tx.db
    .select({ partner, direction, kind, number, currency, total, moveInId })
    .from(invoices)
    .where(isNotNull(number));
  const byNumber = new Map(held.map((invoice) => [numberKey(invoice), invoice]));
  const counters = new Map(
    (await tx.db.select().from(invoiceCounters)).map(({ series, issuedBefore }) => [series, issuedBefore]),
  );
  const partiesOf = await loadParties(tx.db);

  const added: ReturnType<typeof invoiceOfOpen>[] = [];
  for (const row of rowsToTake(move, 'invoices')) {
    const same = byNumber.get(numberKey(row));
    if (same?.moveInId && accountKey(same) === accountKey(row) && compare(signedTotal(same), row.open) === 0) continue;
    if (same)
      faults.at(
        'invoices',
        row,
        'number',
        `${row.number} is taken, by ${money(same.total, same.currency)} with ${same.partner}`,
      );
    if (same || !isSoundInvoice(move, row, counters)) {
      move.faulty.invoices?.add(row.partner);
      continue;
    }
    added.push(invoiceOfOpen(move, partiesOf, row, 'Still open when the books were moved in'));
    byNumber.set(numberKey(row), added.at(-1)!);
  }

  const count = added.length;
  const earlierOf = groupBy(
    held.filter((each) => each.moveInId !== null),
    accountKey,
  );
  const addedOf = groupBy(added, accountKey);
  for (const row of rowsToTake(move, 'balances').filter((each) => !hasFault(move, 'invoices', each.partner))) {
    const earlier = earlierOf.get(accountKey(row)) ?? [];
    const explained = sumOf<Held>([...earlier, ...(addedOf.get(accountKey(row)) ?? [])], owedToUs);
    const rest = subtract(row.balance, explained);
    const fault =
      placesFault(row.balance, row.currency) ||
      (earlier.length > 0 &&
        `With an earlier workbook, this account comes to ${money(explained, row.currency)}. Give that, or leave the row out`);
    if (isZero(rest)) continue;
    if (fault) {
      faults.at('balances', row, 'balance', fault);
      continue;
    }
    const period = addMonths(firstMonth, -1);
    const { dueDate = firstDay(firstMonth) } = row;
    const opening: Open = {
      ...{ partner: row.partner, currency: row.currency, period, dueDate, open: abs(rest), tax: undefined },
      direction: isPositive(rest) ? 'inbound' : 'outbound',
      number: `OPENING-${row.partner}-${row.currency}`,
      issueDate: [lastDay(period), dueDate, dayOf(tx.now())].sort()[0],
    };
    added.push(invoiceOfOpen(move, partiesOf, opening, 'Opening balance'));
    if (!isZero(explained))
      move.notes.push(
        `The open invoices of ${row.partner} leave ${money(rest, row.currency)} of its balance unexplained, which becomes one item.`,
      );
  }

  for (const invoice of added) await tx.db.insert(invoices).values(invoice);
  move.notes.unshift(...describeSums(added));
  return { invoices: count, balances: added.length - count };
}
