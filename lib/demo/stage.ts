import { termsOn, type Contract, type Direction } from '@/lib/contracts/agreements/terms/contract';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import type { Context } from '@/lib/core/auth/actor';
import { importFile } from '@/lib/workflows/importing/import-file';
import { findPeg } from '@/lib/contracts/rates/peg';
import type { RatingBasis } from '@/lib/usage/rating/rate-session';
import { dateOf, dayOf, epochOf, startOfDay, type Day, type Epoch, type Period } from '@/lib/core/time/calendar';
import { nameOf, type PartnerFile } from './partner-files';

/** The demo's moving clock, and what its partners keep track of. */
export class Stage {
  readonly today: Day;
  private readonly numbers = new Map<string, number>();
  private contracts?: Map<string, Contract>;

  constructor(private readonly ctx: Context) {
    this.today = dayOf(ctx.now());
  }

  /** That hour of that day, but never later than now. */
  time(day: Day, hour: number): Epoch {
    return Math.min(startOfDay(day) + Math.round(hour * 3600), epochOf(this.ctx.now()));
  }

  at(day: Day, hour: number): Context {
    const time = dateOf(this.time(day, hour));
    return { ...this.ctx, now: () => time };
  }

  nextName(prefix: string, partner: string): string {
    const number = (this.numbers.get(prefix + partner) ?? 0) + 1;
    this.numbers.set(prefix + partner, number);
    return nameOf(prefix, partner, number);
  }

  async deliver(file: PartnerFile, day: Day, hour: number): Promise<void> {
    const { status, message } = await importFile(this.at(day, hour), file);
    if (status === 'refused') throw new Error(`The demo's ${file.name} was refused: ${message}`);
  }

  async agreed(
    partner: string,
    direction: Direction,
    day: Day,
    period: Period,
  ): Promise<RatingBasis & { rateDate: Day }> {
    this.contracts ??= await loadContracts(this.ctx.db);
    const contract = this.contracts.get(partner);
    const terms = contract && termsOn(contract, direction, day);
    const network = terms?.[direction];
    if (!terms || !network) throw new Error(`The demo has no ${direction} terms with ${partner} on ${day}`);
    const peg = await findPeg(this.ctx.db, {
      base: terms.fileCurrency,
      quote: network.iotCurrency,
      period,
      pegDay: terms.pegDay,
    });
    if (!peg) throw new Error(`The demo has no rate for ${partner} in ${period}`);
    return {
      network,
      kilobyte: terms.kilobyte,
      decimalPlaces: terms.decimalPlaces,
      exchangeRate: peg.rate,
      rateDate: peg.date,
    };
  }
}
