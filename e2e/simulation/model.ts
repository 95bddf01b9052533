// What the books should say, by the rules alone. It shares no code with the product: amounts are integers of the
// smallest unit, and everything is a list that is added up afresh for each question.

import { commerceOf, dealTarget, isAtAirport, taxOf } from './commerce';

export type Direction = 'inbound' | 'outbound';

export interface Partner {
  code: string;
  nspId: string;
  realm: string;
  currency: string;
  places: number;
  paymentCurrency: string;
  paymentPlaces: number;
  /** For each direction: the price of a megabyte in millionths, and the tax in hundredths of a per cent. */
  prices: Record<Direction, { currency: string; perMegabyte: bigint; tax: bigint }>;
}

export interface Session {
  id: string;
  partner: Partner;
  direction: Direction;
  end: Date;
  download: bigint;
}

/** One session as a file states it. */
export interface Line {
  session: Session;
  download: bigint;
  charge: bigint;
  tax: bigint;
}

export interface Bill extends Line {
  file: BilledFile;
  record: number;
  state: 'accepted' | 'disputed' | 'upheld' | 'settled' | 'corrected' | 'awaited' | 'nothing';
  code?: string;
  disputedByHand?: boolean;
  settled?: bigint;
}

export interface BilledFile {
  name: string;
  partner: Partner;
  direction: Direction;
  period: string;
  /** Of ours only: a revision is a file of its own. */
  revision?: number;
  replaced?: boolean;
}

export const MILLION = 1_000_000n;
export const roundedRatio = (top: bigint, bottom: bigint): bigint =>
  top < 0n ? -roundedRatio(-top, bottom) : (2n * top + bottom) / (2n * bottom);
export const total = (amounts: bigint[]): bigint => amounts.reduce((sum, amount) => sum + amount, 0n);
export const megabytes = (bytes: bigint): bigint => (bytes + MILLION - 1n) / MILLION;

export function decimal(units: bigint, places: number): string {
  if (units < 0n) return `-${decimal(-units, places)}`;
  const digits = String(units).padStart(places + 1, '0');
  return places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}

export function unitsOf(text: string, places: number): bigint {
  const [whole, fraction = ''] = text.split('.');
  return BigInt(whole + fraction.padEnd(places, '0'));
}

const inFileOrder = (a: Session, b: Session): number => +a.end - +b.end || (a.id < b.id ? -1 : 1);
const counts = ({ state }: Bill): boolean => ['accepted', 'upheld', 'settled'].includes(state);

export class Model {
  readonly sessions: Session[] = [];
  readonly bills: Bill[] = [];
  /** Units of a currency for one XDR, in millionths, by "period currency". */
  readonly rates = new Map<string, bigint>();
  readonly closed: string[] = [];
  /** What cases on invoices have changed in their months. */
  readonly adjustments: { partner: Partner; direction: Direction; period: string; amount: bigint }[] = [];
  /** What each closed month's receivable was worth at the last close. */
  private readonly netted = new Map<string, bigint>();
  /** What closes have posted for deals. */
  private readonly dealt: { partner: Partner; direction: Direction; charge: bigint }[] = [];
  /** A commitment counts once its last month has ended. */
  thisMonth = '';
  private readonly frozen = new Map<string, bigint>();

  rate(period: string, base: string, quote: string): bigint {
    return base === quote ? MILLION : this.rates.get(`${period} ${quote}`)!;
  }

  /** The right price for a stated volume. */
  price(session: Session, period: string, download: bigint = session.download): Line {
    const { partner, direction } = session;
    const { currency, perMegabyte, tax } = partner.prices[direction];
    const { airport = perMegabyte } = commerceOf(partner, direction);
    const scaled = megabytes(download) * (isAtAirport(session) ? airport : perMegabyte) * 10n ** BigInt(partner.places);
    const charge = roundedRatio(scaled, this.rate(period, partner.currency, currency));
    return { session, download, charge, tax: roundedRatio(charge * tax, 10_000n) };
  }

  /** Bills whatever ended by then and is in no file yet. */
  clear(file: BilledFile, until: Date): Bill[] {
    const bills = this.sessions
      .filter((each) => each.partner === file.partner && each.direction === 'inbound' && each.end < until)
      .filter((each) => !this.bills.some((bill) => bill.session === each))
      .sort(inFileOrder)
      .map((each, index): Bill => ({ ...this.price(each, file.period), file, record: index + 1, state: 'accepted' }));
    this.bills.push(...bills);
    return bills;
  }

  /** Whether it is in dispute, and not yet in a later file of ours that awaits its answer. */
  canBeBilledAgain(bill: Bill): boolean {
    return bill.file.direction === 'inbound' && bill.state === 'disputed' && !this.hasTwin(bill, 'awaited');
  }

  /** Bills the disputed sessions of our file again. A revision also takes over the accepted ones. */
  billAgain(old: BilledFile, file: BilledFile): Bill[] {
    old.replaced = file.name === old.name;
    const chosen = this.bills
      .filter(
        (bill) => bill.file === old && (this.canBeBilledAgain(bill) || (old.replaced && bill.state === 'accepted')),
      )
      .sort((a, b) => inFileOrder(a.session, b.session));
    const bills = chosen.map(({ session, state }, index): Bill => ({
      ...{ ...this.price(session, file.period), file, record: index + 1 },
      state: state === 'accepted' ? 'accepted' : 'awaited',
    }));
    for (const bill of chosen) if (bill.state === 'accepted') bill.state = 'nothing';
    this.bills.push(...bills);
    this.followCorrections();
    return bills;
  }

  /** The partner's answer to our file. What was resolved while it was awaited stays resolved. */
  answer(file: BilledFile, rejected: Bill[]): void {
    for (const bill of this.bills) {
      if (bill.file === file && bill.state !== 'nothing')
        bill.state = rejected.includes(bill) ? 'disputed' : 'accepted';
    }
    this.followCorrections();
  }

  private faultOf(line: Line, file: BilledFile, earlier: Line[]): string | undefined {
    const { session } = line;
    if (earlier.some((each) => each.session === session)) return 'DUPLICATE_SESSION';
    if (this.bills.some((bill) => bill.session === session && bill.file !== file && counts(bill)))
      return 'DUPLICATE_SESSION';
    if (!this.sessions.includes(session)) return 'UNKNOWN_SESSION';
    if (line.download > session.download) return 'USAGE_MISMATCH';
    if (line.charge > this.price(session, file.period, line.download).charge) return 'WRONG_RATE';
    if (line.tax > roundedRatio(line.charge * session.partner.prices.outbound.tax, 10_000n)) return 'WRONG_TAX';
    if (this.bills.some((bill) => bill.session === session && bill.disputedByHand)) return 'NOT_AUTHORIZED';
  }

  /** A partner's file, or a revision of one. Returns the bills that it adds. */
  receive(file: BilledFile, lines: Line[]): Bill[] {
    const old = this.bills.filter((bill) => bill.file === file);
    for (const bill of old) if (bill.state !== 'upheld' && bill.state !== 'settled') bill.state = 'nothing';
    const added: Bill[] = [];
    for (const [index, line] of lines.entries()) {
      if (old.some((bill) => bill.session === line.session && bill.state !== 'nothing')) continue;
      const code = this.faultOf(line, file, lines.slice(0, index));
      added.push({ ...line, file, record: index + 1, code, state: code ? 'disputed' : 'accepted' });
    }
    this.bills.push(...added);
    this.followCorrections();
    return added;
  }

  isOwedElsewhere(bill: Bill): boolean {
    return this.bills.some((other) => other !== bill && other.session === bill.session && counts(other));
  }

  hasTwin(bill: Bill, state?: Bill['state']): boolean {
    return this.bills.some(
      (other) => other !== bill && other.session === bill.session && other.state === (state ?? other.state),
    );
  }

  /** A session counts once: a disputed billing is corrected for as long as another billing of it is owed. */
  followCorrections(): void {
    for (const bill of this.bills) {
      if (!['disputed', 'corrected'].includes(bill.state) || bill.code === 'DUPLICATE_SESSION') continue;
      const stands = !bill.file.replaced || (bill.state === 'disputed' && this.hasTwin(bill, 'awaited'));
      bill.state = this.isOwedElsewhere(bill) ? 'corrected' : stands ? 'disputed' : 'nothing';
    }
    for (const bill of this.bills)
      if (bill.state === 'awaited' && !this.hasTwin(bill, 'disputed')) bill.state = 'nothing';
  }

  private billsOf(partner: Partner, direction: Direction, period: string): Bill[] {
    return this.bills.filter(
      ({ file }) => file.partner === partner && file.direction === direction && file.period === period,
    );
  }

  /** Every session has a subscriber of its own, and starts on the day on which it ends. */
  private fee(partner: Partner, direction: Direction, period: string): bigint {
    const { fee } = commerceOf(partner, direction);
    if (!fee) return 0n;
    const subscribers = new Set(
      this.billsOf(partner, direction, period)
        .filter(counts)
        .map(({ session }) => session),
    );
    const charge = roundedRatio(
      BigInt(subscribers.size) * fee.price * 10n ** BigInt(partner.places),
      this.rate(period, partner.currency, partner.prices[direction].currency),
    );
    return charge + taxOf(charge, partner, direction);
  }

  /** What each close has posted for that direction's deal, and what the open month would. */
  dealCharges(partner: Partner, direction: Direction, open: string): bigint[] {
    const owed = this.bills.filter(
      (bill) => bill.file.partner === partner && bill.file.direction === direction && counts(bill),
    );
    const posted = this.dealt
      .filter((each) => each.partner === partner && each.direction === direction)
      .map(({ charge }) => charge);
    return [...posted, dealTarget(partner, direction, owed, open, this.thisMonth) - total(posted)];
  }

  /** A month's own sessions, fees and cases, as they stand now. */
  worth(partner: Partner, direction: Direction, period: string): bigint {
    const ofBill = ({ state, charge, tax, settled }: Bill): bigint =>
      state === 'settled' ? settled! : state === 'accepted' || state === 'upheld' ? charge + tax : 0n;
    const cases = this.adjustments.filter(
      (each) => each.partner === partner && each.direction === direction && each.period === period,
    );
    return total([
      ...this.billsOf(partner, direction, period).map(ofBill),
      ...cases.map(({ amount }) => amount),
      this.fee(partner, direction, period),
    ]);
  }

  changeSinceClose(partner: Partner, period: string): bigint {
    return this.worth(partner, 'inbound', period) - this.netted.get(period + partner.code)!;
  }

  /** A closed month stands. The open one takes its own files, and whatever has changed in the closed ones. */
  owed(partner: Partner, direction: Direction, period: string): bigint {
    const frozen = (month: string): bigint => this.frozen.get(`${month} ${partner.code} ${direction}`)!;
    if (this.closed.includes(period)) return frozen(period);
    const everything = [...this.closed, period].map((month) => this.worth(partner, direction, month));
    const ofDeal = this.dealCharges(partner, direction, period).map(
      (charge) => charge + taxOf(charge, partner, direction),
    );
    return total([...everything, ...ofDeal]) - total(this.closed.map(frozen));
  }

  disputed(partner: Partner, direction: Direction, period: string): bigint {
    const open = this.billsOf(partner, direction, period).filter(({ state }) => state === 'disputed');
    return total(open.map(({ charge, tax }) => charge + tax));
  }

  /** Months close in order. */
  close(partners: Partner[], period: string): void {
    for (const partner of partners) {
      for (const direction of ['inbound', 'outbound'] as const) {
        this.frozen.set(`${period} ${partner.code} ${direction}`, this.owed(partner, direction, period));
        this.dealt.push({ partner, direction, charge: this.dealCharges(partner, direction, period).at(-1)! });
      }
    }
    this.closed.push(period);
    for (const partner of partners)
      for (const month of this.closed) this.netted.set(month + partner.code, this.worth(partner, 'inbound', month));
  }
}
