import { add, compare, isDecimal, type Decimal } from '@/lib/core/money/decimal';
import type { Statement, StatementEntry } from './statement';

export interface Balance {
  amount: Decimal;
  currency: string;
}

/** One statement as the bank numbered it. A file can hold many, of one account or of several. */
export interface Section {
  line: number;
  account: string;
  opening?: Balance;
  closing?: Balance;
  entries: StatementEntry[];
}

/** One Statement for each account, with a warning wherever the balances do not add up. */
export function groupByAccount(kind: Statement['kind'], sections: Section[]): Statement[] {
  const statements = new Map<string, Statement>();
  for (const section of sections) {
    const statement = statements.get(section.account) ?? { kind, account: section.account, entries: [], warnings: [] };
    statements.set(section.account, statement);
    for (const entry of section.entries) statement.entries.push(entry);
    const warning = checkBalances(section);
    if (warning && statement.warnings.length < 20) statement.warnings.push(warning);
  }
  for (const { entries } of statements.values()) entries.sort(byDate);
  return [...statements.values()];
}

export function byDate(a: StatementEntry, b: StatementEntry): number {
  return a.date < b.date ? -1 : a.date > b.date ? 1 : 0;
}

function checkBalances({ line, opening, closing, entries }: Section): string | undefined {
  if (!opening || !closing) return undefined;
  const own = entries.filter((entry) => entry.currency === closing.currency);
  const reached = own.reduce((balance, entry) => add(balance, entry.amount), opening.amount);
  if (compare(reached, closing.amount) === 0) return undefined;
  return (
    `The balances of the statement at line ${line} do not add up: its entries lead from ${opening.amount} to ` +
    `${reached} ${closing.currency}, but it closes at ${closing.amount}.`
  );
}

/** Keeps the places as written. */
export function signed(amount: Decimal, isDebit: boolean): Decimal {
  return isDebit && /[1-9]/.test(amount) ? `-${amount}` : amount;
}

/** Parts of a text, each once, on one line. */
export function joinTexts(parts: (string | undefined)[]): string {
  return [...new Set(parts.filter(Boolean))].join(' ').replace(/\s+/g, ' ').trim();
}

/** Only an amount in another currency than the entry's says something new. */
export function instructedOf(
  entry: Pick<StatementEntry, 'currency'>,
  amount: string,
  currency: string,
): Pick<StatementEntry, 'instructed'> {
  const isForeign = /^[A-Z]{3}$/.test(currency) && currency !== entry.currency;
  return isForeign && isDecimal(amount) && compare(amount, '0') > 0 ? { instructed: { amount, currency } } : {};
}
