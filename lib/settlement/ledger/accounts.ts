import { and, eq, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { bankEntries } from '@/db/schema/payments';
import { invoiceAllocations, invoiceBalances, invoices } from '@/db/schema/settlement';
import { maySee, type Context } from '@/lib/core/auth/actor';
import { groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, negate, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';
import { ENTRY_CURRENCY, ENTRY_VALUE, ON_ACCOUNT } from './entry-value';
import { fromOurSide, loadCarries } from './open-items';
import {
  byPartner,
  inScope,
  lateChangesOf,
  loadDocuments,
  ownCredit,
  signedTotal,
  type Documents,
  type Scope,
} from './documents';
import { theirMonth } from './their-month';

/** The equation: the terms of `owed` come to those of all the other groups. */
export const EQUATION = {
  owed: {
    opening: 'Opening balances',
    months: 'Nets of closed months',
    ahead: 'Changes documented ahead of their month’s close',
    credits: 'Credit notes outside the months’ figures',
  },
  paid: { paid: 'Paid' },
  open: { open: 'Open on invoices' },
  carried: { carried: 'Carried forward' },
  awaiting: {
    ours: 'Awaiting our invoice',
    theirs: 'Awaiting their invoice',
    onAccount: 'Paid on account, awaiting an invoice',
  },
  other: {
    'write-off': 'Written off',
    withheld: 'Tax withheld',
    fee: 'Bank fees',
    exchange: 'Exchange differences',
    tolerated: 'Differences within the tolerance',
  },
} as const;
export type Group = keyof typeof EQUATION;
export type Term = { [Each in Group]: keyof (typeof EQUATION)[Each] }[Group];
export const termsOf = (group: Group): Term[] => Object.keys(EQUATION[group]) as Term[];
export const GROUPS = Object.keys(EQUATION) as Group[];

/** One partner in one payment currency. Above zero, the partner owes us. */
export interface PartnerAccount extends Record<Group, Decimal> {
  partner: string;
  currency: string;
  terms: Record<Term, Decimal>;
  /** What `owed` has beyond the rest: zero in sound books. */
  difference: Decimal;
}

interface Share {
  partner: string;
  currency: string;
  term: Term;
  amount: Decimal;
  /** Set on what a month has still to settle, which may be carried forward. */
  period?: Period;
}

function sharesOnPaper(partner: string, documents: Documents, closed: Set<Period>): Share[] {
  const shares: Share[] = [];
  const put = (term: Term, currency: string, amount: Decimal, period?: Period): void =>
    void shares.push({ partner, currency, term, amount, period });
  for (const each of documents.statements) {
    put('months', each.paymentCurrency, each.receivableAmount);
    put('months', each.payableCurrency, negate(each.payableAmount));
    put('exchange', each.paymentCurrency, each.documentedReceivable);
  }
  for (const draft of documents.drafts)
    if (draft.direction === 'inbound' && draft.creditsInvoiceId === null)
      put('ours', draft.currency, signedTotal(draft), draft.period);
  for (const bill of documents.bills) {
    const isMovedIn = bill.moveInId !== null;
    if (isMovedIn) put('opening', bill.currency, fromOurSide(bill.direction, signedTotal(bill)));
    if (bill.direction === 'inbound' || isMovedIn)
      put('credits', bill.currency, fromOurSide(bill.direction, negate(ownCredit(bill))));
    // An invoice takes a later change at its own rate, and the later month nets it at that month's.
    for (const { period, amount } of lateChangesOf(bill)) {
      const ours = fromOurSide(bill.direction, amount);
      if (closed.has(period!)) put('exchange', bill.currency, negate(ours));
      else put('ahead', bill.currency, ours);
    }
  }
  const theirs = [
    ...documents.statements.map(({ period, payableCurrency }) => ({ period, currency: payableCurrency })),
    ...documents.bills.filter(({ direction }) => direction === 'outbound'),
  ];
  for (const [{ period, currency }] of groupsOf(theirs, ({ period, currency }) => period + currency)) {
    const month = theirMonth(documents, period, currency);
    put('theirs', currency, negate(month.awaiting), period);
    put('credits', currency, month.ownCredit);
    put('tolerated', currency, month.tolerated);
    put('exchange', currency, negate(month.takenEarlier));
  }
  return shares;
}

/** What is paid is read from the bank's entries and what is open from the invoices, so that each checks the other. */
async function sharesOfMoney(db: Db, scope: Scope): Promise<Share[]> {
  const { partner, currency, period, direction } = invoices;
  const ours = (amount: SQL): SQL<Decimal> => sql`sum(case ${direction} when 'inbound' then 1 else -1 end * ${amount})`;
  const [open, otherwise, banked] = await Promise.all([
    db
      .select({ partner, currency, period, amount: ours(sql`${invoiceBalances.outstanding}`) })
      .from(invoices)
      .innerJoin(invoiceBalances, eq(invoiceBalances.invoiceId, invoices.id))
      .where(and(inScope(scope, invoices), sql`${invoiceBalances.outstanding} <> 0`))
      .groupBy(partner, currency, period),
    db
      .select({
        partner,
        currency,
        term: sql<Term>`${invoiceAllocations.kind}`,
        amount: ours(sql`${invoiceAllocations.amount}`),
      })
      .from(invoiceAllocations)
      .innerJoin(invoices, eq(invoices.id, invoiceAllocations.invoiceId))
      .where(and(inScope(scope, invoices), sql`${invoiceAllocations.kind} not in ('payment', 'netting')`))
      .groupBy(partner, currency, invoiceAllocations.kind),
    db
      .select({
        partner: sql<string>`${bankEntries.partner}`,
        currency: ENTRY_CURRENCY,
        paid: sql<Decimal>`sum(${ENTRY_VALUE})`,
        onAccount: sql<Decimal>`sum(${ON_ACCOUNT})`,
      })
      .from(bankEntries)
      .where(scope.partner ? eq(bankEntries.partner, scope.partner) : eq(bankEntries.status, 'matched'))
      .groupBy(bankEntries.partner, ENTRY_CURRENCY),
  ]);
  return [
    ...open.map((row): Share => ({ ...row, term: 'open' })),
    ...otherwise,
    ...banked.flatMap(({ paid, onAccount, ...account }): Share[] => [
      { ...account, term: 'paid', amount: paid },
      { ...account, term: 'onAccount', amount: negate(onAccount) },
    ]),
  ];
}

function accountOf(shares: Share[]): PartnerAccount {
  const [{ partner, currency }] = shares;
  const exact = (amounts: Decimal[]): Decimal => round(sum(amounts), currencyPlaces(currency));
  const terms = Object.fromEntries(
    GROUPS.flatMap(termsOf).map((term) => [
      term,
      exact(shares.flatMap((each) => (each.term === term ? each.amount : []))),
    ]),
  ) as PartnerAccount['terms'];
  const groups = Object.fromEntries(
    GROUPS.map((group) => [group, exact(termsOf(group).map((term) => terms[term]))]),
  ) as Record<Group, Decimal>;
  const { owed, ...rest } = groups;
  return { partner, currency, ...groups, terms, difference: exact([subtract(owed, add(...Object.values(rest)))]) };
}

/** By partner code, then currency. Call it within one snapshot. */
export async function readAccounts(db: Db, partner?: string): Promise<PartnerAccount[]> {
  const [all, money, closed, settlesIn] = await Promise.all([
    loadDocuments(db, { partner }),
    sharesOfMoney(db, { partner }),
    loadClosedPeriods(db),
    loadCarries(db),
  ]);
  const documentsOf = byPartner(all);
  const partners = new Set([...all.statements, ...all.bills].map((each) => each.partner));
  const shares = [...[...partners].flatMap((code) => sharesOnPaper(code, documentsOf(code), closed)), ...money].map(
    (share): Share => {
      const { period } = share;
      const isCarried = period && closed.has(period) && !closed.has(settlesIn({ ...share, period }));
      return isCarried ? { ...share, term: 'carried' } : share;
    },
  );
  const keyOf = (share: Pick<Share, 'partner' | 'currency'>): string => share.partner + share.currency;
  return groupsOf(shares, keyOf)
    .map(accountOf)
    .sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
}

/** What each partner owes, and where that stands. A partner gets its own, with our signs. */
export async function partnerAccounts(ctx: Context, partner?: string): Promise<PartnerAccount[]> {
  const code = ctx.actor.partner ?? partner;
  if (!maySee(ctx.actor, partner ?? code ?? null)) return [];
  return ctx.db.transaction((tx) => readAccounts(tx, code), { isolationLevel: 'repeatable read' });
}
