import { expect } from 'vitest';
import { importFile } from '@/lib/workflows/importing/import-file';
import { addDays, dayOf, type Period } from '@/lib/core/time/calendar';
import { type BilledFile, type Line, type Session } from './model';
import { billTable, fileName, pegDay, x5 } from './world';
import type { Simulation } from './simulation';

/** The partners bill us, with faults, and revise. */
export class TheirBills {
  constructor(private readonly simulation: Simulation) {}

  private perhapsWrong(session: Session, period: Period): Line {
    const right = this.simulation.model.price(session, period);
    const more = BigInt(this.simulation.random.between(1, 500));
    const faults = [
      this.simulation.model.price(session, period, session.download + more * 10_000n),
      this.simulation.model.price(session, period, session.download / 2n),
      { ...right, charge: right.charge + more },
      { ...right, tax: right.tax + more },
    ];
    return this.simulation.chance(30) ? this.simulation.pick(faults)! : right;
  }

  /** Every third first bill comes as a table, each for a day of its own. Says whether this one did. */
  private async deliverAsTable({ partner, period, name }: BilledFile, lines: Line[]): Promise<boolean> {
    if (this.simulation.numbers.has(`revision ${name}`) || this.simulation.next('first bill') % 3 > 0) return false;
    const day = addDays(`${period}-01`, this.simulation.next(`table ${partner.code} ${period}`) - 1);
    if (day > dayOf(this.simulation.now)) return false;
    const options = { bill: { partner: partner.code, day }, decimalMark: 'point' } as const;
    const { message } = await importFile(this.simulation.asPartner(partner), {
      name: 'bill.csv',
      bytes: billTable(lines),
      options,
    });
    expect(message).toContain(name);
    this.simulation.count('bill from a table');
    return true;
  }

  private async deliver(file: BilledFile, lines: Line[]): Promise<void> {
    const { partner, period, name } = file;
    const rate = this.simulation.model.rate(period, partner.currency, partner.prices.outbound.currency);
    if (await this.deliverAsTable(file, lines)) this.simulation.now = new Date(+this.simulation.now + 1000);
    else await this.simulation.take(name, x5(file, lines, this.simulation.now, { rate, day: pegDay(period) }));
    await this.simulation.settleAnswers();
    const [bills, revision] = [this.simulation.model.receive(file, lines), this.simulation.next(`revision ${name}`)];
    for (const bill of bills) this.simulation.revisions.set(bill, revision);
    for (const { code } of bills) this.simulation.count(code ?? 'accepted');
    if (bills.some(({ code }) => code)) this.simulation.rejected.add(file);
  }

  async receiveFile(): Promise<void> {
    const first = this.simulation.pick(this.simulation.unbilled);
    if (!first) return;
    const { partner } = first;
    const period = first.end.toISOString().slice(0, 7);
    const sessions = this.simulation.unbilled.filter(
      (each) => each.partner === partner && each.end.toISOString().startsWith(period),
    );
    for (const session of sessions) this.simulation.unbilled.splice(this.simulation.unbilled.indexOf(session), 1);
    if (this.simulation.chance(40))
      sessions.push({ ...this.simulation.newSession(`${period}-02`, 'outbound'), partner });
    // Billing a session again is a duplicate if it counts already, and a correction if it is in dispute.
    const earlier = this.simulation.model.bills.filter(
      ({ file }) => file.partner === partner && file.direction === 'outbound',
    );
    const again = this.simulation.pick(
      earlier.filter(({ state }) => state === (this.simulation.chance(80) ? 'disputed' : 'accepted')),
    );
    if (again && this.simulation.chance(60)) sessions.push(again.session);
    if (period !== this.simulation.periods.at(-1)) this.simulation.count('file for a closed month');
    const name = fileName('DCC', partner, 'received', this.simulation.next(`received ${partner.code}`));
    const lines = sessions.map((session) => this.perhapsWrong(session, period));
    await this.deliver({ name, partner, direction: 'outbound', period }, lines);
  }

  async revise(): Promise<void> {
    const file = this.simulation.pick([...this.simulation.rejected]);
    if (!file) return;
    const sessions = new Set(
      this.simulation.model.bills.filter((bill) => bill.file === file).map(({ session }) => session),
    );
    const kept = [...sessions].filter(() => this.simulation.chance(85));
    // A revision that states what an earlier one did is a repeat, so each has a session that none had before.
    kept.push({ ...this.simulation.newSession(`${file.period}-02`, 'outbound'), partner: file.partner });
    this.simulation.rejected.delete(file);
    await this.deliver(
      file,
      kept.map((session) => this.perhapsWrong(session, file.period)),
    );
    this.simulation.count('revision');
  }
}
