import { Amount, DayText, type Cells } from '@/components/ui';
import type { AccountLine } from '@/lib/settlement/journal/statement-of-account';

// An opening balance has no date and no amount.
export const ACCOUNT_CELLS: Cells<AccountLine> = {
  date: ({ date }) => date && <DayText value={date} />,
  amount: ({ date, amount, currency }) => date && <Amount value={amount} currency={currency} signed />,
};
