import { expect } from 'vitest';
import { rawSql } from '@/db/client';
import type { TestDatabase } from '@/db/testing/database';
import { rejectSessions } from '@/lib/clearing/answering/decide-sessions';
import { getDraftAnswer } from '@/lib/clearing/answering/draft';
import { sendDraftAnswer } from '@/lib/clearing/answering/send-answer';
import { getFile } from '@/lib/clearing/visibility/visible-files';
import type { Context, Role } from '@/lib/core/auth/actor';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { billAgain, sendRevision } from '@/lib/clearing/send/send-revision';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { createRandom, type Random } from '@/lib/demo/random';
import { makeMove } from '@/lib/clearing/disputes/make-move';
import { disputeSessions } from '@/lib/clearing/disputes/open-case';
import { importFile } from '@/lib/workflows/importing/import-file';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';
import { positions } from '@/lib/settlement/books/positions';
import { addDays, dayOf, periodOf, type Day, type Period } from '@/lib/core/time/calendar';
import { commerceOf } from './commerce';
import { Finance } from './finance';
import { Mistakes } from './mistakes';
import {
  decimal,
  Model,
  type Bill,
  type BilledFile,
  type Direction,
  type Line,
  type Partner,
  type Session,
} from './model';
import { answer, billTable, detailFile, fileName, PARTNERS, pegDay, setupJson, x5 } from './world';

/** Does each thing twice: to the product, through its commands, and to the model. */
export class Simulation {
  readonly model = new Model();
  readonly random: Random;
  readonly finance: Finance;
  private readonly mistakes: Mistakes;
  /** How often each kind of event happened. */
  readonly tally = new Map<string, number>();
  readonly periods: Period[] = [];
  private now = new Date(0);
  private readonly numbers = new Map<string, number>();
  private readonly unbilled: Session[] = [];
  private readonly unreported: Session[] = [];
  private readonly unanswered: BilledFile[] = [];
  private readonly imported: [string, string][] = [];
  /** The partners' files whose last version we rejected in part. */
  readonly rejected = new Set<BilledFile>();
  private readonly revisions = new Map<Bill, number>();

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
  private next = (series: string): number => this.numbers.set(series, (this.numbers.get(series) ?? 0) + 1).get(series)!;

  nextFileOf = (partner: Partner): string =>
    fileName('DCC', partner, 'received', (this.numbers.get(`received ${partner.code}`) ?? 0) + 1);

  private async take(name: string, text: string): Promise<void> {
    this.now = new Date(+this.now + 1000);
    const result = await importFile(this.ctx(), { name, bytes: Buffer.from(text) });
    expect(JSON.stringify(result)).not.toMatch(/"(refused|failed)"/);
    this.imported.push([name, text]);
  }

  private async settleAnswers(): Promise<void> {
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
    await this.clear(day);
    const events = [
      this.receiveFile,
      this.receiveFile,
      this.revise,
      this.answerOurs,
      this.answerOurs,
      this.billOursAgain,
      this.disputeByHand,
      this.resolve,
      this.resolve,
      this.repeat,
    ];
    for (let left = 10; left > 0; left--) {
      await this.pick(events)!.call(this);
      await this.compare(this.periods.at(-1)!);
      if (left % 3 === 0) await this.finance.act().then(() => this.compare(this.periods.at(-1)!));
      if (left % 4 === 0) await this.mistakes.makeAndUndoOne(day);
    }
  }

  private newSession(day: Day, direction: Direction): Session {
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

  private async clear(day: Day): Promise<void> {
    const mistake = await this.mistakes.beforeClearing(day);
    const { files } = await clearDay(this.ctx(), { day });
    const sent: BilledFile[] = [];
    const expected = PARTNERS.map((partner) => {
      const name = fileName('DCC', partner, 'sent', this.next(`sent ${partner.code}`));
      const file: BilledFile = { name, partner, direction: 'inbound', period: day.slice(0, 7) };
      sent.push(file);
      return [name, this.model.clear(file, new Date(addDays(day, 1))).length + (mistake?.phantoms ?? 0)];
    });
    expect(files.map(({ name, sessions }) => [name, sessions]).sort()).toEqual(expected);
    if (!mistake) return void this.unanswered.push(...sent);
    // The model does not know what was billed in error, so nobody disputes it.
    for (const file of sent) await this.answerFile(file, []);
    await mistake.undo();
  }

  private perhapsWrong(session: Session, period: Period): Line {
    const right = this.model.price(session, period);
    const more = BigInt(this.random.between(1, 500));
    const faults = [
      this.model.price(session, period, session.download + more * 10_000n),
      this.model.price(session, period, session.download / 2n),
      { ...right, charge: right.charge + more },
      { ...right, tax: right.tax + more },
    ];
    return this.chance(30) ? this.pick(faults)! : right;
  }

  /** Every third first bill comes as a table, each for a day of its own. Says whether this one did. */
  private async deliverAsTable({ partner, period, name }: BilledFile, lines: Line[]): Promise<boolean> {
    if (this.numbers.has(`revision ${name}`) || this.next('first bill') % 3 > 0) return false;
    const day = addDays(`${period}-01`, this.next(`table ${partner.code} ${period}`) - 1);
    if (day > dayOf(this.now)) return false;
    const options = { bill: { partner: partner.code, day }, decimalMark: 'point' } as const;
    const { message } = await importFile(this.asPartner(partner), {
      name: 'bill.csv',
      bytes: billTable(lines),
      options,
    });
    expect(message).toContain(name);
    this.count('bill from a table');
    return true;
  }

  private asPartner = ({ code }: Partner): Context => this.database.ctx('partner', code, this.now);

  private async deliver(file: BilledFile, lines: Line[]): Promise<void> {
    const { partner, period, name } = file;
    const rate = this.model.rate(period, partner.currency, partner.prices.outbound.currency);
    if (await this.deliverAsTable(file, lines)) this.now = new Date(+this.now + 1000);
    else await this.take(name, x5(file, lines, this.now, { rate, day: pegDay(period) }));
    await this.settleAnswers();
    const [bills, revision] = [this.model.receive(file, lines), this.next(`revision ${name}`)];
    for (const bill of bills) this.revisions.set(bill, revision);
    for (const { code } of bills) this.count(code ?? 'accepted');
    if (bills.some(({ code }) => code)) this.rejected.add(file);
  }

  private async receiveFile(): Promise<void> {
    const first = this.pick(this.unbilled);
    if (!first) return;
    const { partner } = first;
    const period = first.end.toISOString().slice(0, 7);
    const sessions = this.unbilled.filter(
      (each) => each.partner === partner && each.end.toISOString().startsWith(period),
    );
    for (const session of sessions) this.unbilled.splice(this.unbilled.indexOf(session), 1);
    if (this.chance(40)) sessions.push({ ...this.newSession(`${period}-02`, 'outbound'), partner });
    // Billing a session again is a duplicate if it counts already, and a correction if it is in dispute.
    const earlier = this.model.bills.filter(({ file }) => file.partner === partner && file.direction === 'outbound');
    const again = this.pick(earlier.filter(({ state }) => state === (this.chance(80) ? 'disputed' : 'accepted')));
    if (again && this.chance(60)) sessions.push(again.session);
    if (period !== this.periods.at(-1)) this.count('file for a closed month');
    const name = fileName('DCC', partner, 'received', this.next(`received ${partner.code}`));
    const lines = sessions.map((session) => this.perhapsWrong(session, period));
    await this.deliver({ name, partner, direction: 'outbound', period }, lines);
  }

  private async revise(): Promise<void> {
    const file = this.pick([...this.rejected]);
    if (!file) return;
    const sessions = new Set(this.model.bills.filter((bill) => bill.file === file).map(({ session }) => session));
    const kept = [...sessions].filter(() => this.chance(85));
    // A revision that states what an earlier one did is a repeat, so each has a session that none had before.
    kept.push({ ...this.newSession(`${file.period}-02`, 'outbound'), partner: file.partner });
    this.rejected.delete(file);
    await this.deliver(
      file,
      kept.map((session) => this.perhapsWrong(session, file.period)),
    );
    this.count('revision');
  }

  private async answerOurs(): Promise<void> {
    const awaited = this.model.bills.filter(({ state }) => state === 'awaited');
    const file = (this.chance(50) && this.pick(awaited)?.file) || this.pick(this.unanswered);
    if (!file) return;
    this.unanswered.splice(this.unanswered.indexOf(file), 1);
    const rejected = this.model.bills.filter((bill) => bill.file === file && this.chance(25));
    await this.answerFile(file, rejected);
    for (const bill of awaited) if (bill.file === file) this.count(`billed again and ${bill.state}`);
  }

  private async answerFile(file: BilledFile, rejected: Bill[]): Promise<void> {
    const prefix = rejected.length > 0 ? 'DRC' : 'DAC';
    const name = fileName(prefix, file.partner, 'received', this.next(`${prefix} ${file.partner.code}`));
    if (this.next('answer') % 3 === 0) await this.answerInPortal(file, rejected, name);
    else await this.take(name, answer(name, file, rejected, this.now));
    await this.settleAnswers();
    this.model.answer(file, rejected);
    this.count(prefix);
  }

  private async answerInPortal(file: BilledFile, rejected: Bill[], name: string): Promise<void> {
    this.now = new Date(+this.now + 1000);
    const ctx = this.asPartner(file.partner);
    const [{ id: fileId }] = await rawSql(
      this.database.db,
    )`select max(id) as id from clearing_files where name = ${file.name}`;
    const choice = { records: rejected.map(({ record }) => record) };
    if (rejected.length > 0)
      await rejectSessions(ctx, { fileId, choice, code: 'UNKNOWN_SESSION', reason: 'Not found.' });
    const sent = await sendDraftAnswer(ctx, { fileId, fingerprint: (await getDraftAnswer(ctx, fileId)).fingerprint });
    expect((await getFile(ctx, sent.fileId)).name).toBe(name);
    this.count('answer in the portal');
  }

  private async idOf(bill: Bill): Promise<number> {
    const [{ id }] = await rawSql(this.database.db)`
      select id from clearing_files where name = ${bill.file.name} and revision = ${this.revisionOf(bill)}`;
    return id;
  }

  private revisionOf(bill: Bill): number {
    return bill.file.revision ?? this.revisions.get(bill) ?? 1;
  }

  /** Our records have not changed, so a revision has the figures that were rejected. */
  private async billOursAgain(): Promise<void> {
    const bill = this.pick(this.model.bills.filter((each) => this.model.canBeBilledAgain(each) && !each.file.replaced));
    if (!bill) return;
    const [old, period] = [bill.file, this.periods.at(-1)!];
    const revises = this.chance(50) || !this.now.toISOString().startsWith(period);
    const file: BilledFile = revises
      ? { ...old, revision: this.revisionOf(bill) + 1 }
      : {
          ...old,
          revision: 1,
          period,
          name: fileName('DCC', old.partner, 'sent', this.next(`sent ${old.partner.code}`)),
        };
    const sent = await (revises ? sendRevision : billAgain)(this.ctx(), { fileId: await this.idOf(bill) });
    expect([sent.name, sent.sessions]).toEqual([file.name, this.model.billAgain(old, file).length]);
    this.unanswered.push(file);
    await runPendingJobs(this.ctx(), this.database.url);
    this.count(revises ? 'our revision' : 'our further file');
    if (old.period !== period) this.count('billed again after the close');
  }

  private async disputeByHand(): Promise<void> {
    const theirs = this.model.bills.filter(
      ({ file }) => file.direction === 'outbound' && file.period === this.periods.at(-1),
    );
    const bill = this.pick(theirs.filter((each) => each.state === 'accepted' && !this.model.hasTwin(each)));
    if (!bill) return;
    const complaint = { title: 'Suspected fraud', reason: 'A cloned device.' };
    await disputeSessions(this.ctx(), { fileId: await this.idOf(bill), recordNumbers: [bill.record], ...complaint });
    Object.assign(bill, { state: 'disputed', disputedByHand: true });
  }

  private async resolve(): Promise<void> {
    const bill = this.pick(this.model.bills.filter(({ state }) => state === 'disputed'));
    if (!bill) return;
    const [found] = await rawSql(this.database.db)`
      select c.id, c.version from differences d join dispute_cases c on c.id = d.case_id
      where d.file_id = ${await this.idOf(bill)} and d.record_number = ${bill.record}`;
    expect(found, `a case holds record ${bill.record} of ${bill.file.name}`).toBeDefined();
    if (this.model.hasTwin(bill, 'awaited')) this.count('resolved while billed again');
    const canBeOwed = !this.model.isOwedElsewhere(bill) && bill.charge >= 100n;
    const outcome = canBeOwed ? this.pick(['withdrawn', 'upheld', 'settled'] as const)! : 'withdrawn';
    bill.state = outcome === 'withdrawn' ? 'nothing' : outcome;
    bill.settled = ((bill.charge + bill.tax) * BigInt(this.random.between(1, 100))) / 100n;
    this.model.followCorrections();
    const amount = decimal(bill.settled, bill.file.partner.places);
    const move = {
      kind: 'record',
      outcome,
      amount,
      selection: { recordNumbers: [bill.record] },
      note: 'Agreed by letter.',
    };
    await makeMove(this.ctx(), invoiceLedger, { caseId: found.id, version: found.version, ...move });
    await runPendingJobs(this.ctx(), this.database.url);
    this.count(outcome);
    if (bill.file.period !== this.periods.at(-1)) this.count('dispute of a closed month');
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
