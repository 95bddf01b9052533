import { STANDARD_PLAN } from '@/lib/contracts/agreements/terms/terms';
import { isZero, negate, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import type { PlanSum, Position, Side } from './position';

export function emptySide(): Side {
  return {
    sessions: 0,
    bytes: '0',
    charges: '0',
    taxes: '0',
    disputedSessions: 0,
    disputed: '0',
    terms: [],
    adjustments: [],
  };
}

/** Sessions, monthly terms and adjustments together. */
export function sideTotals(side: Side): { charge: Decimal; tax: Decimal; total: Decimal } {
  const lines = [...side.terms, ...side.adjustments];
  const charge = sum([side.charges, ...lines.map((line) => line.charge)]);
  const tax = sum([side.taxes, ...lines.map((line) => line.tax)]);
  return { charge, tax, total: sum([charge, tax]) };
}

export const linesTotal = (lines: readonly { charge: Decimal; tax: Decimal }[]): Decimal =>
  sum(lines.flatMap((line) => [line.charge, line.tax]));

/** All of a side's sessions by plan. The standard prices come first, if any session has them. */
export function plansOf({ sessions, bytes, charges, plans = [] }: Side): PlanSum[] {
  const standard = {
    plan: STANDARD_PLAN,
    sessions: plans.reduce((rest, each) => rest - each.sessions, sessions),
    bytes: subtract(bytes, sum(plans.map((each) => each.bytes))),
    charges: subtract(charges, sum(plans.map((each) => each.charges))),
  };
  return standard.sessions > 0 || !isZero(standard.charges) ? [standard, ...plans] : plans;
}

/** The netting formula. */
export function toPosition(
  books: Pick<Position, 'period' | 'partner' | 'currency' | 'decimalPlaces' | 'inbound' | 'outbound'>,
): Position {
  const { period, partner, currency, decimalPlaces, inbound, outbound } = books;
  const [receivable, payable] = [sideTotals(inbound).total, sideTotals(outbound).total];
  return {
    period,
    partner,
    currency,
    decimalPlaces,
    closed: false,
    receivable: round(receivable, decimalPlaces),
    payable: round(payable, decimalPlaces),
    net: round(subtract(receivable, payable), decimalPlaces),
    disputedReceivable: round(inbound.disputed, decimalPlaces),
    disputedPayable: round(outbound.disputed, decimalPlaces),
    inbound,
    outbound,
  };
}

/** Our receivable is the partner's payable. */
export function fromPartnersSide(position: Position): Position {
  return {
    ...position,
    receivable: position.payable,
    payable: position.receivable,
    net: round(negate(position.net), position.decimalPlaces),
    disputedReceivable: position.disputedPayable,
    disputedPayable: position.disputedReceivable,
    inbound: position.outbound,
    outbound: position.inbound,
  };
}
