import { and, eq, ne, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import { adjustments, type Adjustment } from '@/db/schema/settlement';
import { findContract, loadContracts } from '@/lib/contracts/agreements/load-contracts';
import type { Contract, Direction } from '@/lib/contracts/agreements/terms/contract';
import { groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, multiply, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import { deriveCorrections } from '@/lib/settlement/books/corrections';
import { BOOKED } from '@/lib/settlement/books/file-amounts';
import { BILLS } from '@/lib/settlement/books/file-sums';
import { pegFinder } from '@/lib/settlement/books/pegs';
import { loadClosedPeriods, nextOpenPeriod, termsForCurrency } from '@/lib/settlement/books/periods';
import { byPartner, inScope, lateChangesOf, sumOf, type Documents, type Scope } from './documents';

/** `amount` is the charge and the tax in the invoice's currency. */
export interface Sums {
  charge: Decimal;
  tax: Decimal;
  amount: Decimal;
}

/** What one later month's figures hold for a closed month. Above zero, more is owed in that direction. */
export interface LateChange {
  partner: string;
  direction: Direction;
  origin: Period;
  period: Period;
  isFrozen: boolean;
  /** A draft verdict is part of it, so no document may follow it yet. */
  isDraft: boolean;
  fileCurrency: string;
  places: number;
  /** As the closed month is invoiced. */
  currency: string;
  rate: Decimal;
  whole: Sums;
  /** The part of `whole.amount` that disputes on the invoice made. */
  ofInvoiceCases: Decimal;
  /** The part of that which gives relief back, because the month had no more to take off. */
  givenBack: Decimal;
}

/** The origin of such an adjustment. */
export const RELIEF_GIVEN_BACK = 'relief-given-back';

type Line = Pick<Adjustment, 'partner' | 'direction' | 'period' | 'currency' | 'charge' | 'tax'> &
  Partial<Pick<Adjustment, 'kind' | 'onInvoice' | 'origin'>> & { originPeriod: Period | null };

async function contractsIn(db: Db, { partner }: Scope): Promise<Map<string, Contract>> {
  if (!partner) return loadContracts(db);
  const contract = await findContract(db, partner);
  return new Map(contract ? [[partner, contract]] : []);
}

/** For the closed months of these documents, which were loaded with the same scope. */
export async function loadLateChanges(db: Db, scope: Scope, all: Documents): Promise<LateChange[]> {
  const origins = [...new Set(all.statements.map(({ period }) => period))];
  if (origins.length === 0) return [];
  const [closed, contracts, posted, drafts] = await Promise.all([
    loadClosedPeriods(db),
    contractsIn(db, scope),
    db
      .select()
      .from(adjustments)
      .where(
        and(
          inScope(scope, { partner: adjustments.partner, period: adjustments.originPeriod }),
          ne(adjustments.originPeriod, adjustments.period),
        ),
      ),
    db
      .selectDistinct({ key: sql<string>`${clearingFiles.partner} || ${clearingFiles.period}` })
      .from(clearingFiles)
      .where(
        and(
          BILLS,
          eq(clearingFiles.answerState, 'draft'),
          eq(clearingFiles.status, 'taken'),
          inScope(scope, clearingFiles),
        ),
      ),
  ]);
  const pending = await deriveCorrections(db, origins, contracts, pegFinder(db), BOOKED, { partner: scope.partner });
  const documentsOf = byPartner(all);
  const lines: Line[] = [
    ...posted,
    ...pending.map((line) => ({ ...line, period: nextOpenPeriod(closed, line.originPeriod) })),
    // A change that came and went has no line, but an invoice may have followed it.
    ...all.bills.flatMap((bill) =>
      lateChangesOf(bill).map(({ period, fileCurrency }) => ({
        ...{ partner: bill.partner, direction: bill.direction, originPeriod: bill.period },
        ...{ period: period!, currency: fileCurrency!, charge: '0', tax: '0' },
      })),
    ),
  ];
  const keyOf = (line: Line): string =>
    [line.period, line.originPeriod, line.partner, line.direction, line.currency].join();
  return groupsOf(lines, keyOf)
    .sort(([a], [b]) => (keyOf(a) < keyOf(b) ? -1 : 1))
    .flatMap((same): LateChange[] => {
      const [{ partner, direction, period, originPeriod, currency: fileCurrency }] = same;
      const statement = documentsOf(partner).statements.find(
        (each) => each.period === originPeriod && each.currency === fileCurrency,
      );
      const rate = direction === 'inbound' ? statement?.rate : statement?.payableRate;
      if (!statement || !rate) return [];
      const currency = direction === 'inbound' ? statement.paymentCurrency : statement.payableCurrency;
      const valueOf = (some: Line[]): Decimal =>
        round(
          sumOf(some, ({ onInvoice, charge, tax }) => onInvoice ?? multiply(add(charge, tax), rate)),
          currencyPlaces(currency),
        );
      const terms = termsForCurrency(contracts.get(partner), direction, statement.period, fileCurrency);
      const isFrozen = closed.has(period);
      return [
        {
          ...{ partner, direction, period, isFrozen, fileCurrency, currency, rate },
          origin: statement.period,
          isDraft: !isFrozen && direction === 'outbound' && drafts.some(({ key }) => key === partner + originPeriod),
          places: terms?.decimalPlaces ?? 2,
          whole: {
            charge: sumOf(same, (line) => line.charge),
            tax: sumOf(same, (line) => line.tax),
            amount: valueOf(same),
          },
          ofInvoiceCases: valueOf(same.filter(({ kind }) => kind === 'dispute')),
          givenBack: valueOf(same.filter(({ origin }) => origin === RELIEF_GIVEN_BACK)),
        },
      ];
    });
}

/** The part of it that its month's invoices have taken. `documents` are its partner's. */
export function takenOf(documents: Documents, late: LateChange): Sums {
  const changes = documents.bills
    .filter(({ direction, period }) => direction === late.direction && period === late.origin)
    .flatMap(lateChangesOf)
    .filter(({ period, fileCurrency }) => period === late.period && fileCurrency === late.fileCurrency);
  return {
    charge: sumOf(changes, ({ charge }) => charge),
    tax: sumOf(changes, ({ tax }) => tax),
    amount: sumOf(changes, ({ amount }) => amount),
  };
}

export const clearedSum = ({ charge, tax }: Pick<Sums, 'charge' | 'tax'>): Decimal => add(charge, tax);

export function untakenOf(documents: Documents, late: LateChange): Sums {
  const taken = takenOf(documents, late);
  const [charge, tax] = [subtract(late.whole.charge, taken.charge), subtract(late.whole.tax, taken.tax)];
  // Once all of it is taken, what rounding leaves of the amount is nothing.
  return { charge, tax, amount: add(charge, tax) === '0' ? '0' : subtract(late.whole.amount, taken.amount) };
}
