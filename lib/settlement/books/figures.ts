import { add, multiply, negate, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Position, Side } from './position';
import { linesTotal } from './sides';

/** One direction in one currency, charges and taxes together. */
export interface Parts {
  cleared: Decimal;
  disputed: Decimal;
  adjustments: Decimal;
  terms: Decimal;
}

/** Positions reduced to what can be converted and added up. Every total is worked out from the parts. */
export interface Figures {
  currency: string;
  places: number;
  inbound: Parts;
  outbound: Parts;
}

export interface Totals {
  receivable: Decimal;
  payable: Decimal;
  net: Decimal;
  disputedReceivable: Decimal;
  disputedPayable: Decimal;
  /** The net if every open dispute is won, and if every one is lost. */
  best: Decimal;
  worst: Decimal;
}

export interface BridgeStep {
  label: string;
  amount: Decimal;
  /** The running total after it. */
  reaches: Decimal;
}

function eachPart(part: (key: keyof Parts) => Decimal): Parts {
  return {
    cleared: part('cleared'),
    disputed: part('disputed'),
    adjustments: part('adjustments'),
    terms: part('terms'),
  };
}

export function figuresOf({ currency, decimalPlaces, inbound, outbound }: Position): Figures {
  const parts = (side: Side): Parts => ({
    cleared: add(side.charges, side.taxes),
    disputed: side.disputed,
    adjustments: linesTotal(side.adjustments),
    terms: linesTotal(side.terms),
  });
  return { currency, places: decimalPlaces, inbound: parts(inbound), outbound: parts(outbound) };
}

export function convertFigures(figures: Figures, rate: Decimal, currency: string, places: number): Figures {
  const convert = (parts: Parts): Parts => eachPart((key) => round(multiply(parts[key], rate), places));
  return { currency, places, inbound: convert(figures.inbound), outbound: convert(figures.outbound) };
}

export function addFigures(all: readonly Figures[], currency: string, places: number): Figures {
  const stray = all.find((figures) => figures.currency !== currency);
  if (stray) throw new RangeError(`${stray.currency} cannot be added to ${currency}`);
  if (all.length === 1) return { ...all[0], places: Math.max(places, all[0].places) };
  return {
    currency,
    places: Math.max(places, ...all.map((figures) => figures.places)),
    inbound: eachPart((key) => sum(all.map((figures) => figures.inbound[key]))),
    outbound: eachPart((key) => sum(all.map((figures) => figures.outbound[key]))),
  };
}

export function totalsOf({ inbound, outbound, places }: Figures): Totals {
  const owed = (parts: Parts): Decimal => round(add(parts.cleared, parts.adjustments, parts.terms), places);
  const [receivable, payable] = [owed(inbound), owed(outbound)];
  const net = round(subtract(receivable, payable), places);
  return {
    receivable,
    payable,
    net,
    disputedReceivable: round(inbound.disputed, places),
    disputedPayable: round(outbound.disputed, places),
    best: round(add(net, inbound.disputed), places),
    worst: round(subtract(net, outbound.disputed), places),
  };
}

/** From what both sides billed to the net, which the last step reaches. */
export function bridgeOf({ inbound, outbound, places }: Figures): BridgeStep[] {
  const steps: [string, Decimal][] = [
    ['Gross receivable', add(inbound.cleared, inbound.disputed)],
    ['Gross payable', negate(add(outbound.cleared, outbound.disputed))],
    ['Left out in dispute', subtract(outbound.disputed, inbound.disputed)],
    ['Adjustments', subtract(inbound.adjustments, outbound.adjustments)],
    ['Monthly terms', subtract(inbound.terms, outbound.terms)],
  ];
  return steps.map(([label, amount], index) => ({
    label,
    amount: round(amount, places),
    reaches: round(sum(steps.slice(0, index + 1).map((step) => step[1])), places),
  }));
}
