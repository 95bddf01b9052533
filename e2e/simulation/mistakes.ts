import { expect } from 'vitest';
import { rawSql } from '@/db/client';
import { proposedLateUsage } from '@/lib/clearing/judge/proposed-late-usage';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { addDays, periodOf, type Day, type Period } from '@/lib/core/time/calendar';
import type { Random } from '@/lib/demo/random';
import { decideLateUsage } from '@/lib/settlement/adjustments/decide-late-usage';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { importFile } from '@/lib/workflows/importing/import-file';
import { correctRate } from '@/lib/workflows/taking-back/change-rates';
import { excludeSessions, liftExclusion } from '@/lib/workflows/taking-back/exclude';
import { reopenMonth } from '@/lib/workflows/taking-back/reopen-month';
import { takeBack, type Act } from '@/lib/workflows/taking-back/take-back';
import { withdrawImport } from '@/lib/workflows/taking-back/withdraw-import';
import { decimal, type BilledFile, type Direction, type Partner, type Session } from './model';
import type { Simulation } from './simulation';
import { detailFile, PARTNERS, pegDay, x5 } from './world';

/** Mistakes and their undoing. The model hears of neither, so the books must end as if they had never been made. */
export class Mistakes {
  constructor(
    private readonly simulation: Simulation,
    private readonly random: Random,
  ) {}

  private pick = <Item>(items: Item[]): Item | undefined => items[this.random.between(0, items.length - 1)];

  private async latest(table: string): Promise<number> {
    const sql = rawSql(this.simulation.database.db);
    return (await sql`select max(id) as id from ${sql(table)}`)[0].id;
  }

  private async bring(name: string, text: string): Promise<Act> {
    const { ctx, database } = this.simulation;
    const { status, message } = await importFile(ctx(), { name, bytes: Buffer.from(text) });
    expect(status, message).toBe('taken');
    await runPendingJobs(ctx(), database.url);
    return withdrawImport(await this.latest('imports'));
  }

  /** As a person would: a preview, the act that it showed, and finance posts what is proposed. */
  private async carryOut(act: Act): Promise<void> {
    const { ctx, database } = this.simulation;
    const { fingerprint } = await takeBack(ctx(), act, { reason: 'A mistake.', dryRun: true });
    await takeBack(ctx(), act, { reason: 'A mistake.', shown: fingerprint });
    const ids = (await proposedLateUsage(ctx())).map(({ id }) => id);
    if (ids.length > 0) await decideLateUsage(ctx('finance'), { ids, decision: 'posted' });
    await runPendingJobs(ctx(), database.url);
  }

  private phantom(day: Day, partner: Partner, direction: Direction): Session {
    const download = BigInt(this.random.skewed(10_000_000, 900_000_000_000));
    return { id: this.random.hex(16), partner, direction, end: new Date(`${day}T12:00:00Z`), download };
  }

  /** The day's bills then hold `phantoms` sessions too many for each partner, or use a wrong rate. */
  async beforeClearing(day: Day): Promise<{ phantoms: number; undo: () => Promise<void> } | undefined> {
    const { model, count } = this.simulation;
    const kind = this.random.between(1, 6);
    if (kind === 1) {
      const phantoms = this.pick([2, 12])!;
      const sessions = PARTNERS.flatMap((partner) =>
        Array.from({ length: phantoms }, () => this.phantom(day, partner, 'inbound')),
      );
      const withdrawal = await this.bring('inflated', detailFile(sessions));
      return { phantoms, undo: () => this.carryOut(withdrawal).then(() => count('undid billed accounting')) };
    }
    if (kind > 2) return undefined;
    const period = periodOf(day);
    const right = model.rate(period, 'XDR', 'USD');
    const setTo = (rate: bigint): Promise<void> =>
      this.carryOut(correctRate({ date: pegDay(period), base: 'XDR', quote: 'USD', rate: decimal(rate, 6) }));
    await setTo(right * BigInt(this.random.between(2, 100)));
    return { phantoms: 0, undo: () => setTo(right).then(() => count('undid a used rate')) };
  }

  async makeAndUndoOne(day: Day): Promise<void> {
    const ways = {
      accounting: () => this.accounting(day),
      'a bill': () => this.bill(day),
      'a revision': () => this.revision(),
      'an exclusion': () => this.exclusion(),
      'a statement': () => this.statement(day),
    };
    const [name, make] = this.pick(Object.entries(ways))!;
    const undoing = await make();
    if (!undoing) return;
    await this.carryOut(undoing);
    this.simulation.count(`undid ${name}`);
    await this.simulation.compare(periodOf(day));
  }

  /** It also repeats sessions that are right, which must stay. */
  private accounting(day: Day): Promise<Act> {
    const known = Array.from({ length: 4 }, () => this.pick(this.simulation.model.sessions)!);
    const phantoms = PARTNERS.flatMap((partner) => [
      this.phantom(day, partner, 'inbound'),
      this.phantom(day, partner, 'outbound'),
    ]);
    return this.bring('wrong-detail', detailFile([...new Set(known), ...phantoms]));
  }

  private deliver(file: BilledFile, sessions: Session[]): Promise<Act> {
    const { model, ctx } = this.simulation;
    const { partner, period } = file;
    const lines = [...sessions, this.phantom(`${period}-02`, partner, 'outbound')].map((each) =>
      model.price(each, period),
    );
    const rate = model.rate(period, partner.currency, partner.prices.outbound.currency);
    return this.bring(file.name, x5(file, lines, ctx().now(), { rate, day: pegDay(period) }));
  }

  /** It bills what is in dispute again, and takes the number of the partner's next file. */
  private bill(day: Day): Promise<Act> {
    const partner = this.pick(PARTNERS)!;
    const disputed = this.simulation.model.bills.filter(
      ({ file, state }) => file.partner === partner && file.direction === 'outbound' && state === 'disputed',
    );
    const file = {
      name: this.simulation.nextFileOf(partner),
      partner,
      direction: 'outbound',
      period: periodOf(day),
    } as const;
    return this.deliver(file, [...new Set(disputed.map(({ session }) => session))]);
  }

  private async revision(): Promise<Act | undefined> {
    const file = this.pick([...this.simulation.rejected]);
    const sessions = new Set(
      this.simulation.model.bills.filter((bill) => bill.file === file).map(({ session }) => session),
    );
    return (
      file &&
      this.deliver(
        file,
        [...sessions].filter((_, place) => place % 2 === 0),
      )
    );
  }

  private async exclusion(): Promise<Act> {
    const sessions = Array.from({ length: 5 }, () => this.pick(this.simulation.model.sessions)!);
    await this.carryOut(
      excludeSessions(sessions.map(({ partner, direction, id }) => `${partner.code}:${direction}:${id}`)),
    );
    return liftExclusion(await this.latest('exclusions'));
  }

  private async statement(day: Day): Promise<Act | undefined> {
    const debt = this.pick(this.simulation.finance.unpaid());
    if (!debt) return undefined;
    const { paymentPlaces, paymentCurrency } = debt.partner;
    const row = [addDays(day, 1), decimal(debt.left, paymentPlaces), paymentCurrency, debt.number];
    return this.bring('wrong-bank.csv', `date,amount,currency,reference\n${row.join()}\n`);
  }

  async perhapsCloseEarly(period: Period): Promise<void> {
    if (this.random.between(1, 2) === 1) return;
    await closeMonth(this.simulation.ctx('finance'), { period });
    await this.carryOut(reopenMonth(period));
    this.simulation.count('undid a close');
  }
}
