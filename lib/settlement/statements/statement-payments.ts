import type { NettingStatement } from '@/db/schema/settlement';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';

export type StatementDraft = Omit<NettingStatement, 'id'>;

/** What settles a partner's month in one payment currency. Above zero, the partner pays us. */
export interface StatementPayment {
  currency: string;
  amount: Decimal;
  /** The part that comes from the month's statements in other file currencies. Absent if there are none. */
  setOff?: Decimal;
}

/** A statement's own balance: two, if each direction is paid in its own currency. */
function balancesOf(statement: StatementDraft): StatementPayment[] {
  const { paymentCurrency, payableCurrency, amount, payableAmount, documentedPayable } = statement;
  const balances = [{ currency: paymentCurrency, amount }];
  if (payableCurrency !== paymentCurrency)
    balances.push({ currency: payableCurrency, amount: subtract(documentedPayable, payableAmount) });
  return balances;
}

/** Nets what one partner's statements come to in each payment currency. Two currencies are never set off. */
export function paymentsOf(statement: StatementDraft, ofMonth: readonly StatementDraft[]): StatementPayment[] {
  const others = ofMonth
    .filter((other) => other !== statement && other.partner === statement.partner)
    .filter((other) => !other.carriedTo && !statement.carriedTo)
    .flatMap(balancesOf);
  return balancesOf(statement).map(({ currency, amount }) => {
    const places = currencyPlaces(currency);
    const alike = others.filter((other) => other.currency === currency);
    if (alike.length === 0) return { currency, amount: round(amount, places) };
    const setOff = round(sum(alike.map((other) => other.amount)), places);
    return { currency, amount: round(add(amount, setOff), places), setOff };
  });
}

declare module '@/db/schema/columns' {
  interface Documents {
    statementPayments: StatementPayment[];
  }
}
