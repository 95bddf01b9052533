import { and, desc, eq, gt, inArray, isNotNull, isNull, max as highest } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { disputeCases } from '@/db/schema/disputes';
import { invoiceMails, reminderPauses } from '@/db/schema/ledger';
import { bankEntries } from '@/db/schema/payments';
import { nettingStatements } from '@/db/schema/settlement';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { groupBy } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, isPositive, isZero, max, min, negate, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import { addDays, dayOf, daysBetween, type Day, type Period } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import { loadFinanceSettings } from '@/lib/settlement/books/finance-settings';
import { bankFacts, loadParties, type PartiesOf } from '@/lib/settlement/books/parties';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';
import { money } from '@/lib/settlement/books/wording';
import { notOwedIn, sumOf } from '@/lib/settlement/ledger/documents';
import { loadCarries, loadOpenItems, type Item } from '@/lib/settlement/ledger/open-items';
import { loadLedgers, type PartnerLedger } from '@/lib/settlement/ledger/partner-ledger';
import { reliefOf } from '@/lib/settlement/ledger/relief';
import { theirMonth } from '@/lib/settlement/ledger/their-month';
import { loadUnapplied } from '@/lib/settlement/payments/ageing';
import { suggestionsFor } from '@/lib/settlement/payments/list-entries';
import { billingAddresses, whyNotMailed } from './billing-contacts';

export interface Chased extends Pick<Item, 'id' | 'number' | 'period' | 'currency' | 'dueDate'> {
  /** What is asked for. */
  amount: Decimal;
  disputed: Decimal;
  /** What we owe the partner against it, and its money on account. */
  setOff: Decimal;
  /** The day of the schedule that has come and has not been sent. */
  step?: number;
  nextOn?: Day;
}

export interface Reminder {
  partner: string;
  name: string;
  invoices: Chased[];
  addresses: string[];
  subject: string;
  text: string;
  pause?: typeof reminderPauses.$inferSelect;
  obstacle?: string;
  /** The day on which it goes. None once the schedule has run out. */
  nextOn?: Day;
}

const DAYS_TO_MATCH = 60;

const isOwedToUs = ({ direction, balance }: Item): boolean => direction === 'inbound' && isPositive(balance);

/** What a partner may hold back from its payments, by month and currency: it pays each month net, invoiced or not. */
function creditsOf(
  items: Item[],
  { documents }: PartnerLedger,
  settlesIn: Awaited<ReturnType<typeof loadCarries>>,
): Map<string, Decimal> {
  const credits = new Map<string, Decimal>();
  const put = (period: Period, currency: string, amount: Decimal): void =>
    void credits.set(period + currency, add(credits.get(period + currency) ?? '0', max('0', amount)));
  // What we have credited lowers any month.
  for (const { direction, settlesIn, currency, balance } of items)
    put(direction === 'inbound' ? '' : settlesIn, currency, negate(balance));
  const months = groupBy(documents.statements, ({ period, payableCurrency }) => period + payableCurrency);
  for (const [{ partner, period, payableCurrency: currency }] of months.values())
    put(settlesIn({ partner, period, currency }), currency, theirMonth(documents, period, currency).awaiting);
  return credits;
}

function write(invoices: Chased[], partner: string, partiesOf: PartiesOf): Pick<Reminder, 'subject' | 'text'> {
  const currencies = [...new Set(invoices.map(({ currency }) => currency))];
  const { name } = partiesOf(partner, currencies[0]).self;
  const lines = invoices.map(({ number, period, dueDate, currency, amount, disputed, setOff }) =>
    [
      `${number}, for ${monthName(period)}, due on ${dateName(dueDate)}: ${money(amount, currency)}.`,
      !isZero(setOff) && `That is after setting off ${money(setOff, currency)}.`,
      !isZero(disputed) && `It leaves out ${money(disputed, currency)} that is in dispute or will be credited.`,
    ]
      .filter(Boolean)
      .join(' '),
  );
  const accounts = currencies.flatMap((currency) => {
    const facts = bankFacts(partiesOf(partner, currency).self).map((fact) => fact.join(': '));
    return facts.length
      ? [`Please pay ${currency} into this account, and quote the invoice's number.`, ...facts].join('\n')
      : [];
  });
  return {
    subject: `Reminder from ${name}: ${invoices.length === 1 ? `${invoices[0].number} is` : `${invoices.length} invoices are`} overdue`,
    text: [
      'We have not received these payments.',
      lines.join('\n'),
      ...accounts,
      'If you have paid in the last few days, please ignore this.',
      name,
    ].join('\n\n'),
  };
}

async function loadStepsSent(db: Db, ids: number[]): Promise<Map<number, number | null>> {
  const { invoiceId, reminder, failure } = invoiceMails;
  const rows = await db
    .select({ invoiceId, step: highest(reminder) })
    .from(invoiceMails)
    .where(and(inArray(invoiceId, ids), gt(reminder, 0), isNull(failure)))
    .groupBy(invoiceId);
  return new Map(rows.map((row) => [row.invoiceId, row.step]));
}

/** For each partner, its oldest overdue month, or an older one that was carried forward into that. */
async function firstMonthsOf(db: Db, overdue: Item[]): Promise<Map<string, Period>> {
  const first = new Map<string, Period>();
  for (const { partner, period } of overdue) if (period <= (first.get(partner) ?? period)) first.set(partner, period);
  const { partner, period, carriedTo } = nettingStatements;
  const carries = await db
    .select({ partner, period, carriedTo })
    .from(nettingStatements)
    .where(isNotNull(carriedTo))
    .orderBy(desc(period));
  for (const carry of carries) {
    const month = first.get(carry.partner);
    if (month && carry.period < month && carry.carriedTo! >= month) first.set(carry.partner, carry.period);
  }
  return first;
}

/** The partners whose payment may lie among the bank's latest entries, unmatched. */
async function perhapsPaid(ctx: Context, since: Day): Promise<Set<string | undefined>> {
  const { status, amount, bookedOn } = bankEntries;
  const entries = await ctx.db
    .select()
    .from(bankEntries)
    .where(and(eq(status, 'unmatched'), gt(amount, '0'), gt(bookedOn, since)));
  return new Set(
    entries.length ? [...(await suggestionsFor(ctx, entries)).values()].map((match) => match?.partner) : [],
  );
}

/** One for each partner that is late with something that it does not dispute. The preview and the mail both use it. */
export async function planReminders(ctx: Context): Promise<Reminder[]> {
  requireRole(ctx.actor, STAFF);
  const { db } = ctx;
  const today = dayOf(ctx.now());
  const [all, closed] = await Promise.all([loadOpenItems(db), loadClosedPeriods(db)]);
  const itemsOf = groupBy(all, ({ partner }) => partner);
  // A month that was carried forward is due with the invoice of the month that takes it over.
  const dueDateOf = (item: Item): Day =>
    item.isMovedIn
      ? item.dueDate
      : itemsOf
          .get(item.partner)!
          .findLast((other) => other.direction === 'inbound' && other.settlesIn === item.settlesIn)!.dueDate;
  const overdue = all.filter(
    (item) => isOwedToUs(item) && (item.isMovedIn || closed.has(item.settlesIn)) && dueDateOf(item) < today,
  );
  if (overdue.length === 0) return [];
  const [{ reminderDays }, { operators }, partiesOf, ledgerOf, settlesIn, onAccount, cases, pauses, stepsSent] =
    await Promise.all([
      loadFinanceSettings(db),
      loadDirectory(db),
      loadParties(db),
      firstMonthsOf(db, overdue).then((from) => loadLedgers(db, [...from.keys()], from)),
      loadCarries(db),
      loadUnapplied(db),
      db
        .select()
        .from(disputeCases)
        .where(and(eq(disputeCases.status, 'open'), isNotNull(disputeCases.invoiceId))),
      db.select().from(reminderPauses),
      loadStepsSent(
        db,
        overdue.map(({ id }) => id),
      ),
    ]);
  const mayHavePaid = await perhapsPaid(ctx, addDays(today, -DAYS_TO_MATCH));

  return [...groupBy(overdue, ({ partner }) => partner)].flatMap(([partner, items]): Reminder[] => {
    const ledger = ledgerOf(partner);
    const credits = creditsOf(itemsOf.get(partner)!, ledger, settlesIn);
    for (const held of onAccount)
      if (held.partner === partner)
        credits.set(held.currency, add(credits.get(held.currency) ?? '0', max('0', held.amount)));
    const take = (key: string, most: Decimal): Decimal => {
      const taken = min(most, credits.get(key) ?? '0');
      credits.set(key, subtract(credits.get(key) ?? '0', taken));
      return taken;
    };
    const chased = items.map((item): Chased => {
      const { id, number, period, currency, balance } = item;
      const exact = (amount: Decimal): Decimal => round(amount, currencyPlaces(currency));
      const { pending } = reliefOf(
        ledger,
        ledger.documents.bills.find((bill) => bill.id === id)!,
      );
      const disputed = min(
        balance,
        add(
          pending,
          sumOf(
            cases.filter(({ invoiceId }) => invoiceId === id),
            notOwedIn,
          ),
        ),
      );
      const netted = take(item.settlesIn + currency, subtract(balance, disputed));
      const setOff = add(netted, take(currency, subtract(balance, add(disputed, netted))));
      const dueDate = dueDateOf(item);
      const unsent = reminderDays.filter((days) => days > (stepsSent.get(id) ?? 0));
      const step = unsent.findLast((days) => days <= daysBetween(dueDate, today));
      return {
        ...{ id, number, period, currency, dueDate, step, disputed: exact(disputed), setOff: exact(setOff) },
        amount: exact(subtract(balance, add(disputed, setOff))),
        nextOn: step ? today : unsent.length ? addDays(dueDate, unsent[0]) : undefined,
      };
    });
    const invoices = chased.filter(({ amount }) => isPositive(amount));
    if (invoices.length === 0) return [];
    const addresses = billingAddresses(operators.get(partner));
    return [
      {
        ...{ partner, invoices, addresses, name: operators.get(partner)!.name, ...write(invoices, partner, partiesOf) },
        pause: pauses.find((each) => each.partner === partner),
        obstacle: mayHavePaid.has(partner)
          ? 'A bank entry that may be its payment waits for review.'
          : whyNotMailed(addresses),
        nextOn: invoices.flatMap(({ nextOn }) => nextOn ?? []).sort()[0],
      },
    ];
  });
}
