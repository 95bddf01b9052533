import { eq } from 'drizzle-orm';
import { nettingStatements } from '@/db/schema/settlement';
import { DIRECTIONS } from '@/db/schema/words';
import { agreedFormat } from '@/lib/clearing/formats';
import type { Direction, Terms } from '@/lib/contracts/agreements/terms/contract';
import type { Context } from '@/lib/core/auth/actor';
import { currencyPlaces } from '@/lib/core/money/currency';
import {
  abs,
  add,
  compare,
  isZero,
  multiply,
  negate,
  round,
  subtract,
  sum,
  type Decimal,
} from '@/lib/core/money/decimal';
import type { Peg } from '@/lib/contracts/rates/peg';
import { addDays, addMonths, dayOf, type Day, type Period } from '@/lib/core/time/calendar';
import { convertSide } from '@/lib/settlement/books/convert';
import { BOOKED } from '@/lib/settlement/books/file-amounts';
import { monthlyTermsOf, otherDirection } from '@/lib/settlement/books/month-books';
import { loadParties } from '@/lib/settlement/books/parties';
import { pegFinder, type PegFinder } from '@/lib/settlement/books/pegs';
import { nextOpenPeriod, termsForCurrency, termsOfMonth } from '@/lib/settlement/books/periods';
import type { Position, Side } from '@/lib/settlement/books/position';
import { loadLedger, positionsIn, type Ledger } from '@/lib/settlement/books/positions';
import { sideTotals } from '@/lib/settlement/books/sides';
import { paymentsOf, type StatementDraft } from './statement-payments';
import { byPartner, loadDocuments, sumOf, type Change, type Documents } from '@/lib/settlement/ledger/documents';
import { clearedSum } from '@/lib/settlement/ledger/late-changes';
import { changesHeldIn, payableTakenEarlier } from '@/lib/settlement/ledger/their-month';

export interface ClosingAccount {
  statement: StatementDraft;
  /** Of the direction that we bill. */
  terms: Terms | undefined;
  /** Whether the partner gets a summary. */
  billed: boolean;
  /** The part of the receivable that credit notes of earlier invoices document. */
  credited: Change[];
  /** Of the direction that the partner bills. */
  theirTerms: Terms | undefined;
}

export interface ClosePlan {
  period: Period;
  ledger: Ledger;
  accounts: ClosingAccount[];
  /** Such as "XDR to JPY for JPNHIK". */
  missingRates: string[];
}

const isEmpty = (side: Side): boolean => isZero(sideTotals(side).charge) && isZero(sideTotals(side).tax);

/** How one direction of an account is paid. */
interface Way {
  terms: Terms | undefined;
  /** Whether its terms are the month's, and not those of a currency that has ended. */
  isCurrent: boolean;
  currency: string;
  peg: Peg | null;
  amount: Decimal;
  dueDate: Day;
}

async function wayOf(ledger: Ledger, position: Position, direction: Direction, today: Day): Promise<Way> {
  const { period, partner, currency: base } = position;
  const contract = ledger.contracts.get(partner);
  // A direction that is not cleared in this currency has nothing to pay here, and follows the one that is.
  const directions = [direction, otherDirection(direction)];
  const [own, other] = directions.map((each) => {
    const ofMonth = termsOfMonth(contract, each, period);
    return ofMonth?.fileCurrency === base ? ofMonth : termsForCurrency(contract, each, period, base);
  });
  const current = termsOfMonth(contract, direction, period);
  const isCurrent = current?.fileCurrency === base;
  const follows = !isCurrent && isEmpty(position[direction]);
  const terms = follows ? (other ?? own) : (own ?? other);
  // Its due day is still its own: the net of all the month's statements may be payable in this direction.
  const days = ((follows && current) || terms)?.paymentTermsDays ?? 30;
  const currency = terms?.paymentCurrency ?? base;
  const peg = await ledger.findPeg({ base, quote: currency, period, pegDay: terms?.pegDay ?? 1 });
  const amount = convertSide(position[direction], peg?.rate ?? '0', currency).total;
  return { terms, isCurrent, currency, peg, amount, dueDate: addDays(today, days) };
}

type Earlier = Pick<StatementDraft, 'documented' | 'documentedReceivable' | 'documentedPayable'>;

/** What the month's figures hold of changes that earlier invoices have taken, and that nobody must pay again. */
function documentedEarlier(
  documents: Documents,
  position: Position,
  inbound: Way,
  outbound: Way,
): Earlier & { credited: Change[] } {
  const { period, currency } = position;
  const [credited, approved] = DIRECTIONS.map((direction) => changesHeldIn(documents, period, direction, currency));
  const invoiced = convertSide(withoutCredited(position.inbound, credited), inbound.peg?.rate ?? '0', inbound.currency);
  const payable = { period, currency, payableRate: outbound.peg?.rate ?? null, payableCurrency: outbound.currency };
  return {
    credited,
    documented: subtract(sumOf(credited, clearedSum), sumOf(approved, clearedSum)),
    documentedReceivable: subtract(inbound.amount, invoiced.total),
    documentedPayable: add(payableTakenEarlier(documents, payable)),
  };
}

/** What our invoice bills: the receivable, with a line that offsets what credit notes have taken off already. */
export function withoutCredited(
  side: Side,
  credited: Change[],
  reason: string = 'Offset for what the credit notes of earlier invoices document',
): Side {
  const [charge, tax] = [negate(sumOf(credited, (each) => each.charge)), negate(sumOf(credited, (each) => each.tax))];
  if (isZero(charge) && isZero(tax)) return side;

  return {
    ...side,
    adjustments: [...side.adjustments, { kind: 'correction', originPeriod: null, reason, charge, tax }],
  };
}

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
  const positions = await positionsIn(ctx, ledger, period, BOOKED);
  const documentsOf = byPartner(await loadDocuments(ctx.db, { period }));
  const accounts: ClosingAccount[] = [];
  const missingRates = new Set<string>();

  for (const position of positions) {
    const { partner, currency, decimalPlaces } = position;
    const contract = ledger.contracts.get(partner);
    const inbound = await wayOf(ledger, position, 'inbound', dayOf(ctx.now()));
    const outbound = await wayOf(ledger, position, 'outbound', dayOf(ctx.now()));
    const brought = carried.filter((row) => row.partner === partner && row.currency === currency);
    const monthly = await monthlyTermsOf(position, positions, contract, ledger.findPeg);
    for (const [direction, way] of [['inbound', inbound] as const, ['outbound', outbound] as const]) {
      const wasFollowed = changesHeldIn(documentsOf(partner), period, direction, currency).length > 0;
      const hasMoney = !isEmpty(position[direction]) || wasFollowed || (way === inbound && brought.length > 0);
      if (!way.peg && hasMoney) missingRates.add(`${currency} to ${way.currency} for ${partner}`);
      const iotCurrency = way.terms?.[direction]?.iotCurrency;
      if (!monthly[direction]) missingRates.add(`${currency} to ${iotCurrency} for the monthly terms with ${partner}`);
    }

    const { terms } = inbound;
    const hasSummaries = agreedFormat(contract, 'inbound', period).writeSummary !== undefined;
    const billed =
      hasSummaries && (position.inbound.sessions > 0 || (inbound.isCurrent && terms?.inbound !== undefined));
    const quote = terms?.inbound?.iotCurrency;
    if (billed && terms && quote && !(await ledger.findPeg({ base: currency, quote, period, pegDay: terms.pegDay }))) {
      missingRates.add(`${currency} to ${quote} for the X4 to ${partner}`);
    }

    // What was brought forward has been invoiced, so it keeps its own month's rate.
    const broughtAmount = brought.map((row) =>
      row.paymentCurrency === inbound.currency ? row.amount : multiply(row.balance, inbound.peg?.rate ?? '0'),
    );
    const broughtForward = round(sum(brought.map((row) => row.balance)), decimalPlaces);
    const { credited, ...earlier } = documentedEarlier(documentsOf(partner), position, inbound, outbound);
    const balance = round(add(subtract(position.net, earlier.documented), broughtForward), decimalPlaces);
    const [receivable, payable] = [
      subtract(inbound.amount, earlier.documentedReceivable),
      subtract(outbound.amount, earlier.documentedPayable),
    ];
    const isNetted = inbound.currency === outbound.currency;
    const amount = round(
      sum([subtract(receivable, isNetted ? payable : '0'), ...broughtAmount]),
      currencyPlaces(inbound.currency),
    );
    const threshold = terms?.nettingThreshold ?? '0';
    // The last month of an agreement, or of its currency, is settled however small it is.
    const next = DIRECTIONS.map((direction) => termsOfMonth(contract, direction, nextPeriod));
    const continues = next.every(
      (each) => each?.fileCurrency === currency && each.paymentCurrency === next[0]?.paymentCurrency,
    );
    const carries = isNetted && continues && !isZero(balance) && compare(abs(balance), threshold) < 0;
    accounts.push({
      terms,
      billed,
      credited,
      theirTerms: outbound.terms,
      statement: {
        ...earlier,
        ...{ period, partner, currency, position, broughtForward, balance, threshold, amount },
        parties: partiesOf(partner, inbound.currency),
        carriedTo: carries ? nextPeriod : null,
        paymentCurrency: inbound.currency,
        rate: inbound.peg?.rate ?? null,
        rateDate: inbound.peg?.date ?? null,
        receivableAmount: inbound.amount,
        dueDate: inbound.dueDate,
        payableCurrency: outbound.currency,
        payableRate: outbound.peg?.rate ?? null,
        payableRateDate: outbound.peg?.date ?? null,
        payableAmount: outbound.amount,
        payableDueDate: outbound.dueDate,
        payments: [],
      },
    });
  }
  const statements = accounts.map(({ statement }) => statement);
  for (const statement of statements) statement.payments = paymentsOf(statement, statements);
  return { period, ledger, accounts, missingRates: [...missingRates] };
}

export function frozen(position: Position): Position {
  const stored = (side: Side): Side => ({
    ...side,
    adjustments: side.adjustments.map((line) => ({ ...line, pending: undefined })),
  });
  return { ...position, closed: true, inbound: stored(position.inbound), outbound: stored(position.outbound) };
}
