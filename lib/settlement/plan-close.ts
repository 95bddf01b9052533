import { eq } from 'drizzle-orm';
import { nettingStatements, type NettingStatement } from '@/db/schema/settlement';
import type { Terms } from '@/lib/agreements/contract';
import type { Context } from '@/lib/auth/actor';
import { currencyPlaces } from '@/lib/money/currency';
import { abs, add, compare, isZero, multiply, round, subtract, sum } from '@/lib/money/decimal';
import { addDays, addMonths, dayOf, type Period } from '@/lib/time/calendar';
import { convertSide } from './convert';
import { monthlyTermsOf } from './month-books';
import { loadParties } from './parties';
import { pegFinder, type PegFinder } from './pegs';
import { nextOpenPeriod, termsForCurrency, termsOfMonth } from './periods';
import { DIRECTIONS, type Position, type Side } from './position';
import { loadLedger, positionsIn, type Ledger } from './positions';
import { sideTotals } from './sides';

export type StatementDraft = Omit<NettingStatement, 'id'>;

export interface ClosingAccount {
  statement: StatementDraft;
  terms: Terms | undefined;
  /** Whether the partner gets an X4. */
  billed: boolean;
}

export interface ClosePlan {
  period: Period;
  ledger: Ledger;
  accounts: ClosingAccount[];
  /** Such as "XDR to JPY for JPNHIK". */
  missingRates: string[];
}

const isEmpty = (side: Side): boolean => isZero(sideTotals(side).charge) && isZero(sideTotals(side).tax);

/** What closing an open month would freeze. The preview and the close both use it. */
export async function planClose(
  ctx: Context,
  period: Period,
  findPeg: PegFinder = pegFinder(ctx.db),
): Promise<ClosePlan> {
  const ledger = { ...(await loadLedger(ctx)), findPeg };
  const partiesOf = await loadParties(ctx.db);
  const carried = await ctx.db.select().from(nettingStatements).where(eq(nettingStatements.carriedTo, period));
  const nextPeriod = nextOpenPeriod(ledger.closed, addMonths(period, 1));
  const plan: ClosePlan = { period, ledger, accounts: [], missingRates: [] };

  for (const position of await positionsIn(ctx, ledger, period)) {
    const { partner, currency, decimalPlaces } = position;
    const contract = ledger.contracts.get(partner);
    const monthTerms = termsOfMonth(contract, period);
    const isCurrent = monthTerms?.fileCurrency === currency;
    const terms = isCurrent ? monthTerms : termsForCurrency(contract, period, currency);
    const paymentCurrency = terms?.paymentCurrency ?? currency;
    const brought = carried.filter((row) => row.partner === partner && row.currency === currency);
    const peg = await ledger.findPeg({ base: currency, quote: paymentCurrency, period, pegDay: terms?.pegDay ?? 1 });
    if (!peg && !(isEmpty(position.inbound) && isEmpty(position.outbound) && brought.length === 0)) {
      plan.missingRates.push(`${currency} to ${paymentCurrency} for ${partner}`);
    }
    const monthly = await monthlyTermsOf(position, contract, ledger.findPeg);
    for (const direction of DIRECTIONS.filter((each) => !monthly[each])) {
      plan.missingRates.push(`${currency} to ${terms?.[direction]?.iotCurrency} for the monthly terms with ${partner}`);
    }

    const billed = position.inbound.sessions > 0 || (isCurrent && terms?.inbound !== undefined);
    const quote = terms?.inbound?.iotCurrency;
    if (billed && terms && quote && !(await ledger.findPeg({ base: currency, quote, period, pegDay: terms.pegDay }))) {
      plan.missingRates.push(`${currency} to ${quote} for the X4 to ${partner}`);
    }

    const rate = peg?.rate ?? '0';
    const receivableAmount = convertSide(position.inbound, rate, paymentCurrency).total;
    const payableAmount = convertSide(position.outbound, rate, paymentCurrency).total;
    // What was brought forward has been invoiced, so it keeps its own month's rate.
    const broughtAmount = brought.map((row) =>
      row.paymentCurrency === paymentCurrency ? row.amount : multiply(row.balance, rate),
    );
    const broughtForward = round(sum(brought.map((row) => row.balance)), decimalPlaces);
    const balance = round(add(position.net, broughtForward), decimalPlaces);
    const amount = round(
      sum([subtract(receivableAmount, payableAmount), ...broughtAmount]),
      currencyPlaces(paymentCurrency),
    );
    const threshold = terms?.nettingThreshold ?? '0';
    // The last month of an agreement, or of its currency, is settled however small it is.
    const continues = termsOfMonth(contract, nextPeriod)?.fileCurrency === currency;
    const carries = continues && !isZero(balance) && compare(abs(balance), threshold) < 0;
    plan.accounts.push({
      terms,
      billed,
      statement: {
        period,
        partner,
        currency,
        position,
        parties: partiesOf(partner),
        broughtForward,
        balance,
        threshold,
        carriedTo: carries ? nextPeriod : null,
        paymentCurrency,
        rate: peg?.rate ?? null,
        rateDate: peg?.date ?? null,
        receivableAmount,
        payableAmount,
        amount,
        dueDate: addDays(dayOf(ctx.now()), terms?.paymentTermsDays ?? 30),
      },
    });
  }
  return plan;
}

export function frozen(position: Position): Position {
  const stored = (side: Side): Side => ({
    ...side,
    adjustments: side.adjustments.map((line) => ({ ...line, pending: undefined })),
  });
  return { ...position, closed: true, inbound: stored(position.inbound), outbound: stored(position.outbound) };
}
