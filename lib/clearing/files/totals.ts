import type { UnratedSum } from '@/db/schema/clearing';
import { fromMicros, toMicros, type Micros } from '@/lib/core/money/micros';
import type { ChargeLine } from '@/lib/usage/rating/rate-session';
import type { BilledSession, ChargeSummary, Details, Trailer } from './documents';

export function chargeOf(session: Details): Micros {
  let total = 0n;
  for (const line of session.charges) total += toMicros(line.charge);
  return total;
}

export function taxOf(session: Details): Micros {
  let total = 0n;
  for (const tax of session.taxes) total += toMicros(tax.value);
  return total;
}

/** An exact sum of counts. It adds in a number, which is quick, and moves to a bigint before that could round. */
class Count {
  private small = 0;
  private large = 0n;

  add(value: number): void {
    if (Math.abs(this.small) + Math.abs(value) > Number.MAX_SAFE_INTEGER) {
      this.large += BigInt(this.small);
      this.small = 0;
    }
    this.small += value;
  }

  addText(value: string): void {
    this.large += BigInt(value);
  }

  toString(): string {
    return String(this.large + BigInt(this.small));
  }
}

type LineKind = Pick<ChargeLine, 'chargeType' | 'unit'>;

/** Charges summed by type and unit. */
export class LineTotals {
  private lines = new Map<string, LineKind & { chargeable: Count; charged: Count; charge: Micros }>();

  add(line: ChargeLine, charge: Micros, sign: 1 | -1 = 1): void {
    const sums = this.sumsFor(line);
    sums.chargeable.add(sign * line.chargeableUsage);
    sums.charged.add(sign * line.chargedUsage);
    sums.charge += sign > 0 ? charge : -charge;
  }

  addSummary(line: ChargeSummary): void {
    const sums = this.sumsFor(line);
    sums.chargeable.addText(line.chargeableUsage);
    sums.charged.addText(line.chargedUsage);
    sums.charge += toMicros(line.charge);
  }

  summaries(places: number): ChargeSummary[] {
    return [...this.lines.values()]
      .map(({ chargeType, unit, chargeable, charged, charge }) => ({
        chargeType,
        unit,
        chargeableUsage: String(chargeable),
        chargedUsage: String(charged),
        charge: fromMicros(charge, places),
        tax: fromMicros(0n, places),
      }))
      .sort((a, b) => `${a.chargeType}${a.unit}`.localeCompare(`${b.chargeType}${b.unit}`, 'en'));
  }

  private sumsFor({ chargeType, unit }: LineKind): LineKind & { chargeable: Count; charged: Count; charge: Micros } {
    const key = unit === undefined ? chargeType : chargeType[0] + unit;
    let sums = this.lines.get(key);
    if (!sums)
      this.lines.set(key, (sums = { chargeType, unit, chargeable: new Count(), charged: new Count(), charge: 0n }));
    return sums;
  }
}

/** The running sums of a file's sessions. */
export class FileTotals {
  records = 0;
  readonly lines = new LineTotals();
  /** Of the session added last. */
  lastCharge: Micros = 0n;
  lastTax: Micros = 0n;
  private activeTime = new Count();
  private upload = new Count();
  private download = new Count();
  private charges = 0n;
  private taxes = 0n;
  private events = new Map<string, [count: number, amount: Micros]>();

  add(session: BilledSession): void {
    this.records++;
    this.activeTime.add(session.activeTime);
    this.upload.add(session.upload);
    this.download.add(session.download);
    this.lastCharge = 0n;
    for (const line of session.charges) {
      const charge = toMicros(line.charge);
      this.lines.add(line, charge);
      this.lastCharge += charge;
    }
    this.lastTax = taxOf(session);
    this.charges += this.lastCharge;
    this.taxes += this.lastTax;
    if (session.event === undefined) return;
    const [count, amount] = this.events.get(session.event) ?? [0, 0n];
    this.events.set(session.event, [count + 1, amount + this.lastCharge + this.lastTax]);
  }

  /** The events that are no data calls, the most frequent type first. */
  unrated(places: number): UnratedSum[] {
    return [...this.events]
      .map(([event, [count, amount]]) => ({ event, count, amount: fromMicros(amount, places) }))
      .sort((a, b) => b.count - a.count);
  }

  trailer(places: number): Required<Omit<Trailer, 'refunds'>> {
    return {
      records: this.records,
      activeTime: String(this.activeTime),
      upload: String(this.upload),
      download: String(this.download),
      charges: fromMicros(this.charges, places),
      taxes: fromMicros(this.taxes, places),
    };
  }
}
