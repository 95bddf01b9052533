import { expect } from 'vitest';
import { rawSql } from '@/db/client';
import type { TestDatabase } from '@/db/testing/database';
import type { Context, Role } from '@/lib/core/auth/actor';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { createRandom, type Random } from '@/lib/demo/random';
import { importFile } from '@/lib/workflows/importing/import-file';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { positions } from '@/lib/settlement/books/positions';
import { addDays, periodOf, type Day, type Period } from '@/lib/core/time/calendar';
import { commerceOf } from './commerce';
import { TheirBills } from './their-bills';
import { OurBills } from './our-bills';
import { Disputes } from './disputes';
import { Finance } from './finance';
import { Mistakes } from './mistakes';
import { decimal, Model, type Bill, type BilledFile, type Direction, type Partner, type Session } from './model';
import { detailFile, fileName, PARTNERS, pegDay, setupJson } from './world';

/** Does each thing twice: to the product, through its commands, and to the model. */
export class Simulation {
  readonly model = new Model();
  readonly random: Random;
  readonly finance: Finance;
  private readonly theirBills = new TheirBills(this);
  private readonly ourBills = new OurBills(this);
  private readonly disputes = new Disputes(this);
  readonly mistakes: Mistakes;
  /** How often each kind of event happened. */
  readonly tally = new Map<string, number>();
  readonly periods: Period[] = [];
  now = new Date(0);
  readonly numbers = new Map<string, number>();
  readonly unbilled: Session[] = [];
  private readonly unreported: Session[] = [];
  private readonly imported: [string, string][] = [];
  /** The partners' files whose last version we rejected in part. */
  readonly rejected = new Set<BilledFile>();
  readonly revisions = new Map<Bill, number>();

  constructor(
    readonly database: TestDatabase,
    seed: number,
  ) {
    this.random = createRandom(seed);
    this.finance = new Finance(this, seed + 2000);
    this.mistakes = new Mistakes(this, createRandom(seed + 1000));
  }

  ctx = (role: Role = 'admin'): Context => this.database.ctx(role, null, this.now);
  chance = (percent: number): boolean => this.random.between(1, 100) <= percent;
  pick = <Item>(items: Item[]): Item | undefined => items[this.random.between(0, items.length - 1)];
  count = (event: string): void => void this.tally.set(event, (this.tally.get(event) ?? 0) + 1);
  next = (series: string): number => this.numbers.set(series, (this.numbers.get(series) ?? 0) + 1).get(series)!;

  nextFileOf = (partner: Partner): string =>
    fileName('DCC', partner, 'received', (this.numbers.get(`received ${partner.code}`) ?? 0) + 1);

  async take(name: string, text: string): Promise<void> {
    this.now = new Date(+this.now + 1000);
    const result = await importFile(this.ctx(), { name, bytes: Buffer.from(text) });
    expect(JSON.stringify(result)).not.toMatch(/"(refused|failed)"/);
    this.imported.push([name, text]);
  }

  async settleAnswers(): Promise<void> {
    // Our live position follows the drafts, so releasing them moves nothing.
    const live = async (): Promise<string> =>
      JSON.stringify(await positions(this.ctx(), { period: periodOf(this.now) }), null, 1).replace(/"0\.0+"/g, '"0"');
    const before = await live();
    await releaseAllAnswers(this.ctx());
    expect(await live()).toEqual(before);
    await runPendingJobs(this.ctx(), this.database.url);
  }

  async setUp(periods: Period[]): Promise<void> {
    this.now = new Date(`${periods[0]}-01T00:00:00Z`);
    await this.take('setup.json', setupJson(PARTNERS, true));
    const rows = periods.flatMap((period) =>
      Object.entries({ USD: 1_300_000, JPY: 190_000_000 }).map(([currency, least]) => {
        const rate = BigInt(this.random.between(least, least * 1.2));
        this.model.rates.set(`${period} ${currency}`, rate);
        return `${pegDay(period)},XDR,${currency},${decimal(rate, 6)}`;
      }),
    );
    await this.take(
      'rates.csv',
      ['date,base,quote,rate', ...rows, ...periods.map((period) => `${pegDay(period)},XDR,EUR,1.17`), ''].join('\n'),
    );
  }

  /** The morning after a day of traffic. */
  async runDay(day: Day): Promise<void> {
    if (!this.periods.includes(day.slice(0, 7))) this.periods.push(day.slice(0, 7));
    this.now = new Date(`${addDays(day, 1)}T06:00:00Z`);
    this.model.thisMonth = periodOf(this.now);
    await this.account(day);
    await this.ourBills.clear(day);
    const events = [
      () => this.theirBills.receiveFile(),
      () => this.theirBills.receiveFile(),
      () => this.theirBills.revise(),
      () => this.ourBills.answerOurs(),
      () => this.ourBills.answerOurs(),
      () => this.ourBills.billOursAgain(),
      () => this.disputes.disputeByHand(),
      () => this.disputes.resolve(),
      () => this.disputes.resolve(),
      () => this.repeat(),
    ];
    for (let left = 10; left > 0; left--) {
      await this.pick(events)!();
      await this.compare(this.periods.at(-1)!);
      if (left % 3 === 0) await this.finance.act().then(() => this.compare(this.periods.at(-1)!));
      if (left % 4 === 0) await this.mistakes.makeAndUndoOne(day);
    }
  }

  newSession(day: Day, direction: Direction): Session {
    const end = new Date(Date.parse(day) + this.random.between(3600, 86_399) * 1000);
    const download = BigInt(this.chance(5) ? 0 : this.random.skewed(10_000, 20_000_000_000));
    return { id: this.random.hex(16), partner: this.pick(PARTNERS)!, direction, end, download };
  }

  /** Some accounting comes days late, and so perhaps after its month has closed. */
  private async account(day: Day): Promise<void> {
    const fresh = Array.from({ length: 24 }, () => this.newSession(day, this.chance(50) ? 'inbound' : 'outbound'));
    const sessions = this.unreported.splice(0);
    for (const session of fresh) (this.chance(15) ? this.unreported : sessions).push(session);
    await this.take(`detail-${day}`, detailFile(sessions));
    this.model.sessions.push(...sessions);
    this.unbilled.push(...sessions.filter(({ direction }) => direction === 'outbound'));
  }

  asPartner = ({ code }: Partner): Context => this.database.ctx('partner', code, this.now);

  async idOf(bill: Bill): Promise<number> {
    const [{ id }] = await rawSql(this.database.db)`
      select id from clearing_files where name = ${bill.file.name} and revision = ${this.revisionOf(bill)}`;
    return id;
  }

  revisionOf(bill: Bill): number {
    return bill.file.revision ?? this.revisions.get(bill) ?? 1;
  }

  /** Any file that came before changes nothing when it comes again. */
  private async repeat(): Promise<void> {
    await this.take(...this.pick(this.imported)!);
    await this.settleAnswers();
    this.count('repeat');
  }

  async compare(period: Period, open: boolean = true): Promise<void> {
    const expected = PARTNERS.map((partner) => {
      const [receivable, payable] = (['inbound', 'outbound'] as const).map((way) =>
        this.model.owed(partner, way, period),
      );
      const text = (units: bigint): string => decimal(units, partner.places);
      return {
        ...{
          partner: partner.code,
          receivable: text(receivable),
          payable: text(payable),
          net: text(receivable - payable),
        },
        ...(open && {
          disputedReceivable: text(this.model.disputed(partner, 'inbound', period)),
          disputedPayable: text(this.model.disputed(partner, 'outbound', period)),
        }),
      };
    });
    expect(await positions(this.ctx(), { period }), `${period} at ${this.now.toISOString()}`).toMatchObject(expected);
    if (open) await this.finance.compare();
  }

  async close(period: Period): Promise<void> {
    await this.mistakes.perhapsCloseEarly(period);
    const { invoices } = await closeMonth(this.ctx('finance'), { period });
    for (const partner of PARTNERS) {
      for (const direction of ['inbound', 'outbound'] as const) {
        const { deal } = commerceOf(partner, direction);
        if (deal && this.model.dealCharges(partner, direction, period).at(-1) !== 0n)
          this.count(period > deal.to ? 'late change under a deal' : 'adjustment of a deal');
      }
    }
    this.model.close(PARTNERS, period);
    await this.finance.invoiceMonth(period, invoices);
    await this.finance.compareJournal();
  }
}
