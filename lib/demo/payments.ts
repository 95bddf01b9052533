import type { Context } from '@/lib/core/auth/actor';
import { groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { compare, divide, multiply, negate, round, type Decimal } from '@/lib/core/money/decimal';
import { loadDirectory, nameOf } from '@/lib/contracts/partners/directory';
import { loadHomeRates } from '@/lib/settlement/books/home-rates';
import { orderReference } from '@/lib/settlement/payments/find-match';
import { importStatement } from '@/lib/settlement/payments/import-statement';
import { orderList } from '@/lib/settlement/orders/list-orders';
import { makePaymentFile } from '@/lib/settlement/orders/make-payment-file';
import { isOpen, loadItems, netOf } from '@/lib/settlement/ledger/open-items';
import { accountOf } from '@/lib/settlement/payments/bank-rules';
import { proposePayments } from '@/lib/settlement/orders/propose-payments';
import type { StatementEntry } from '@/lib/settlement/payments/read/statement';
import { addDays, addMonths, dayOf, periodOf, type Day } from '@/lib/core/time/calendar';

/** The bank converts a little below the day's rate. */
async function inDollars(
  ctx: Context,
  day: Day,
  amount: Decimal,
  currency: string,
): Promise<Pick<StatementEntry, 'amount' | 'currency' | 'instructed'>> {
  const { home, of } = await loadHomeRates(ctx.db, [{ day, currency }]);
  if (currency === home) return { amount, currency };
  const converted = round(multiply(multiply(amount, of({ day, currency })!), '0.988'), currencyPlaces(home));
  return { amount: converted, currency: home, instructed: { amount, currency } };
}

/** Pays most of the older closed month, each partner in another way, and leaves the newer one to do. */
export async function seedPayments(ctx: Context): Promise<void> {
  const directory = await loadDirectory(ctx.db);
  const period = addMonths(periodOf(ctx.now()), -2);
  const date = addDays(dayOf(ctx.now()), -1);
  const yesterday = { ...ctx, now: (): Date => new Date(`${date}T09:00:00Z`) };

  const due = (await proposePayments(ctx)).filter((proposal) => proposal.period === period && !proposal.obstacle);
  if (due.length > 0) await makePaymentFile(yesterday, { keys: [due[0].key], executeOn: date });
  const debits = (await orderList(ctx).rows()).map(({ id, amount, currency, partner }): StatementEntry => ({
    ...{ date, currency, amount: negate(amount) },
    reference: orderReference(id),
    counterparty: nameOf(directory, partner),
  }));

  const open = (await loadItems(ctx.db)).filter((item) => isOpen(item) && item.period === period);
  const owing = groupsOf(open, ({ partner }) => partner).filter((items) => compare(netOf(items), '0') > 0);
  const credits = owing.slice(0, 3).map(async (items, place): Promise<StatementEntry> => {
    const { currency, partner, number } = items.find(({ direction }) => direction === 'inbound') ?? items[0];
    const ways = [
      { ...(await inDollars(ctx, date, netOf(items), currency)), reference: `Roaming ${number}` },
      { amount: netOf(items), reference: 'Roaming settlement' },
      {
        amount: divide(multiply(netOf(items), '0.6'), '1', currencyPlaces(currency)),
        reference: `${number} first part`,
      },
    ];
    return { date, currency, counterparty: nameOf(directory, partner), ...ways[place] };
  });

  const fee = { date, amount: '-12.50', currency: 'USD', reference: 'Monthly account fee' };
  const entries = [...(await Promise.all(credits)), ...debits, fee];
  await importStatement(
    ctx,
    { kind: 'camt.053', account: accountOf(directory.self), entries, warnings: [] },
    `statement-${date}.xml`,
  );
}
