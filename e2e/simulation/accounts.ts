import { MILLION, roundedRatio, total, type Direction, type Model, type Partner } from './model';

// The model's side of the ledger's equation, in the smallest unit of each partner's payment currency.

export interface Debt {
  id: number;
  number: string;
  partner: Partner;
  direction: Direction;
  period: string;
  total: bigint;
  /** Of our invoice: what credit notes, money and write-offs have left. */
  left: bigint;
}

/** Above zero, the partner owes us. */
export class Account {
  paid = 0n;
  withheld = 0n;
  writtenOff = 0n;
  /** Credit notes that document nothing of any month. */
  goodwill = 0n;
  /** Since the last close, by the month of our invoice: what cases on it took off, and what credit notes document. */
  readonly outcomes: { period: string; cleared: bigint; relief: bigint; credited: bigint }[] = [];

  constructor(
    private readonly model: Model,
    readonly partner: Partner,
  ) {}

  private rate(period: string): [top: bigint, bottom: bigint] {
    const { currency, paymentCurrency, places, paymentPlaces } = this.partner;
    return [
      this.model.rate(period, currency, paymentCurrency) * 10n ** BigInt(paymentPlaces),
      MILLION * 10n ** BigInt(places),
    ];
  }

  toPay(cleared: bigint, period: string): bigint {
    const [top, bottom] = this.rate(period);
    return roundedRatio(cleared * top, bottom);
  }

  toCleared(amount: bigint, period: string): bigint {
    const [top, bottom] = this.rate(period);
    return roundedRatio(amount * bottom, top);
  }

  months(): bigint {
    const side = (direction: Direction): bigint =>
      total(this.model.closed.map((period) => this.toPay(this.model.owed(this.partner, direction, period), period)));
    return side('inbound') - side('outbound');
  }

  /** What the next invoice would take off a closed month, unless a credit note does. */
  pendingRelief(period: string): bigint {
    const own = this.outcomes.filter((each) => each.period === period);
    const ofSessions = this.model.changeSinceClose(this.partner, period) + total(own.map(({ cleared }) => cleared));
    return total(own.map(({ relief, credited }) => relief - credited)) - this.toPay(ofSessions, period);
  }

  /** The invoice of a month that has just been closed takes off nothing that a credit note has. */
  invoiceTotal(period: string): bigint {
    const credited = total(this.outcomes.splice(0).map((each) => this.toCleared(each.credited, each.period)));
    return this.toPay(this.model.owed(this.partner, 'inbound', period) + credited, period);
  }
}
