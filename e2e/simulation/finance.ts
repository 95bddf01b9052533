import { desc } from 'drizzle-orm';
import { expect } from 'vitest';
import { bankEntries } from '@/db/schema/payments';
import type { Invoice } from '@/db/schema/settlement';
import { makeMove } from '@/lib/clearing/disputes/make-move';
import { disputeInvoice } from '@/lib/clearing/disputes/open-case';
import { createRandom, type Random } from '@/lib/demo/random';
import { dayOf, type Period } from '@/lib/core/time/calendar';
import { approveInvoice } from '@/lib/settlement/invoices/approve-invoice';
import { draftCreditNote } from '@/lib/settlement/invoices/draft-credit-note';
import { enterPartnerInvoice } from '@/lib/settlement/invoices/enter-partner-invoice';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { reviewInvoice } from '@/lib/settlement/invoices/review-invoice';
import { submitInvoice } from '@/lib/settlement/invoices/submit-invoice';
import { handOver } from '@/lib/settlement/journal/hand-over';
import { journal } from '@/lib/settlement/journal/journal';
import { partnerAccounts } from '@/lib/settlement/ledger/accounts';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';
import { importStatement } from '@/lib/settlement/payments/import-statement';
import { matchEntry } from '@/lib/settlement/payments/match-entry';
import type { StatementEntry } from '@/lib/settlement/payments/read/statement';
import { returnPayment } from '@/lib/settlement/payments/return-payment';
import { decideWriteOff, listWriteOffs, requestWriteOff } from '@/lib/settlement/payments/write-off';
import { listStatements } from '@/lib/settlement/statements/statements';
import { Account, type Debt } from './accounts';
import { decimal, total, unitsOf, type Direction, type Partner } from './model';
import type { Simulation } from './simulation';
import { PARTNERS } from './world';

interface Payment {
  entryId: number;
  booked: Pick<StatementEntry, 'amount' | 'currency'>;
  debt: Debt;
  amount: bigint;
  /** What it took off the invoice. */
  settled: bigint;
  withheld: bigint;
}

const textOf = (units: bigint, { paymentPlaces }: Partner): string => decimal(units, paymentPlaces);
const distance = (a: bigint, b: bigint): bigint => (a > b ? a - b : b - a);

/** The simulation's invoices, their disputes, credit notes and payments. */
export class Finance {
  readonly debts: Debt[] = [];
  private readonly payments: Payment[] = [];
  private readonly counters = new Map<string, number>();
  private readonly accounts: Map<Partner, Account>;
  private readonly random: Random;

  constructor(
    private readonly simulation: Simulation,
    seed: number,
  ) {
    this.random = createRandom(seed);
    this.accounts = new Map(PARTNERS.map((partner) => [partner, new Account(simulation.model, partner)]));
  }

  private pick = <Item>(items: Item[]): Item | undefined => items[this.random.between(0, items.length - 1)];
  private accountOf = ({ partner }: { partner: Partner }): Account => this.accounts.get(partner)!;
  private today = (): string => dayOf(this.simulation.ctx().now());
  unpaid = (): Debt[] => this.debts.filter(({ direction, left }) => direction === 'inbound' && left > 0n);

  private async approve(invoice: Invoice): Promise<Invoice> {
    const { ctx, database } = this.simulation;
    const { fingerprint } = await reviewInvoice(database.db, invoice);
    return approveInvoice(ctx('finance'), { invoiceId: invoice.id, fingerprint });
  }

  private async issue(draft: Invoice): Promise<string> {
    const { ctx } = this.simulation;
    const { number } = await this.approve(await submitInvoice(ctx('manager'), { invoiceId: draft.id }));
    const series = `${draft.kind === 'credit' ? 'CN' : 'INV'}-${ctx().now().getUTCFullYear()}`;
    this.counters.set(series, (this.counters.get(series) ?? 0) + 1);
    expect(number).toBe(`${series}-${String(this.counters.get(series)).padStart(5, '0')}`);
    return number!;
  }

  private async receive(partner: Partner, period: Period, kind: Invoice['kind'], amount: bigint): Promise<Invoice> {
    const stated = { partner: partner.code, period, kind, number: `R-${this.random.hex(8)}`, issueDate: this.today() };
    const entered = await enterPartnerInvoice(this.simulation.ctx('manager'), {
      ...stated,
      subtotal: textOf(amount, partner),
    });
    return this.approve(entered.invoice);
  }

  async invoiceMonth(period: Period, drafts: Invoice[]): Promise<void> {
    const statements = await listStatements(this.simulation.ctx(), period);
    for (const [partner, account] of this.accounts) {
      const units = (text: string): bigint => unitsOf(text, partner.paymentPlaces);
      const draft = drafts.find((each) => each.partner === partner.code);
      const ours = draft ? units(draft.total) * (draft.kind === 'credit' ? -1n : 1n) : 0n;
      // A credit note is converted back to the file currency, and each conversion rounds.
      const leeway = partner.currency === partner.paymentCurrency ? 0 : account.outcomes.length;
      expect(distance(ours, account.invoiceTotal(period))).toBeLessThanOrEqual(leeway);
      const number = draft && (await this.issue(draft));
      if (ours > 0n)
        this.debts.push({
          id: draft!.id,
          number: number!,
          partner,
          direction: 'inbound',
          period,
          total: ours,
          left: ours,
        });

      // The partner bills what its statement says, and the sessions that we dispute as well.
      const { payableAmount, documentedPayable } = statements.find((each) => each.partner === partner.code)!;
      const disputed = account.toPay(this.simulation.model.disputed(partner, 'outbound', period), period);
      const theirs = units(payableAmount) - units(documentedPayable) + disputed;
      if (theirs <= 0n) continue;
      const invoice = await this.receive(partner, period, 'invoice', theirs);
      this.debts.push({
        id: invoice.id,
        number: invoice.number!,
        partner,
        direction: 'outbound',
        period,
        total: theirs,
        left: 0n,
      });
    }
    await this.compare();
  }

  private async credit(debt: Debt, amount: bigint, inAddition: boolean): Promise<void> {
    const what = { invoiceId: debt.id, reason: 'As agreed.', total: textOf(amount, debt.partner), inAddition };
    await this.issue(await draftCreditNote(this.simulation.ctx('manager'), what));
    debt.left -= amount;
  }

  private async goodwill(): Promise<string | undefined> {
    const debt = this.pick(this.unpaid());
    if (!debt) return undefined;
    const amount = debt.total / 200n + 1n;
    await this.credit(debt, amount, true);
    this.accountOf(debt).goodwill -= amount;
    return 'credit note';
  }

  /** The biller gives in on a small part of its latest invoice. */
  private async loseCase(direction: Direction): Promise<[Debt, bigint] | []> {
    const { ctx, model } = this.simulation;
    const debt = this.pick(
      this.debts.filter((each) => each.direction === direction && each.period === model.closed.at(-1)),
    );
    const room = debt && (await invoiceLedger.find(ctx(), direction, debt.id))!;
    if (!debt || !room) return [];
    const amount = unitsOf(room.total, debt.partner.paymentPlaces) / BigInt(this.random.between(20, 90));
    if (amount === 0n || Number(room.unbooked) > 0) return [];
    const complaint = { title: 'Too much', reason: 'See our figures.', inAddition: true };
    const { id, version } = await disputeInvoice(ctx(), invoiceLedger, {
      ...complaint,
      invoiceId: debt.id,
      direction,
      amount: textOf(amount, debt.partner),
    });
    await makeMove(ctx(), invoiceLedger, {
      caseId: id,
      version,
      kind: 'record',
      outcome: 'withdrawn',
      note: 'By letter.',
    });
    model.adjustments.push({ ...debt, amount: -this.accountOf(debt).toCleared(amount, debt.period) });
    return [debt, amount];
  }

  private async disputeOurs(): Promise<string | undefined> {
    const [debt, relief] = await this.loseCase('inbound');
    if (!debt || !relief) return undefined;
    const account = this.accountOf(debt);
    const outcome = { period: debt.period, cleared: account.toCleared(relief, debt.period), relief, credited: 0n };
    account.outcomes.push(outcome);
    if (account.pendingRelief(debt.period) < relief || this.random.between(1, 3) === 1) return 'dispute of our invoice';
    await this.credit(debt, relief, false);
    outcome.credited = relief;
    return 'credited outcome';
  }

  /** Its credit note names no invoice, and must take nothing off a second time. */
  private async disputeTheirs(): Promise<string | undefined> {
    const [debt, won] = await this.loseCase('outbound');
    if (!debt || !won) return undefined;
    expect(await this.receive(debt.partner, debt.period, 'credit', won)).toMatchObject({
      approvedTotal: textOf(0n, debt.partner),
    });
    return 'dispute of their invoice';
  }

  private async book(entry: Partial<StatementEntry> & Payment['booked']): Promise<number> {
    const { ctx, database } = this.simulation;
    const entries = [{ date: this.today(), reference: '', bankReference: this.random.hex(8), ...entry }];
    await importStatement(ctx('finance'), { kind: 'CSV', account: '1234567', entries, warnings: [] }, 'bank.csv');
    return (await database.db.select().from(bankEntries).orderBy(desc(bankEntries.id)).limit(1))[0].id;
  }

  /** A part, all or too much; in the invoice's currency or in dollars; perhaps with tax kept back. */
  private async pay(): Promise<string | undefined> {
    const debt = this.pick(this.unpaid());
    if (!debt) return undefined;
    const { partner, left } = debt;
    const way = this.pick(['payment', 'instructed amount', 'stated amount', 'withheld tax'] as const)!;
    const withheld = way === 'withheld tax' ? left / 10n : 0n;
    const amount = withheld ? left / 2n : this.pick([left, left + 7n, left / 2n + 1n, left / 5n + 1n])!;
    const own = { amount: textOf(amount, partner), currency: partner.paymentCurrency };
    const booked = way.endsWith('amount')
      ? { amount: decimal(amount + BigInt(this.random.between(1, 99_999)), 2), currency: 'USD' }
      : own;
    const isByHand = way === 'stated amount' || way === 'withheld tax';
    const entryId = await this.book({
      ...booked,
      ...(!isByHand && { reference: debt.number }),
      ...(way === 'instructed amount' && { instructed: own }),
    });
    const byHand = {
      entryId,
      partner: partner.code,
      invoiceIds: [debt.id],
      settles: own.amount,
      withheld: textOf(withheld, partner),
    };
    if (isByHand) await matchEntry(this.simulation.ctx('finance'), byHand);
    const payment = { entryId, booked, debt, amount, withheld, settled: (amount < left ? amount : left) + withheld };
    this.payments.push(payment);
    this.count(payment, 1n);
    return way;
  }

  private count({ debt, amount, withheld, settled }: Payment, times: bigint): void {
    debt.left -= settled * times;
    this.accountOf(debt).paid += amount * times;
    this.accountOf(debt).withheld += withheld * times;
  }

  private async bounce(): Promise<string | undefined> {
    const payment = this.payments.pop();
    if (!payment) return undefined;
    const entryId = await this.book({ ...payment.booked, amount: `-${payment.booked.amount}` });
    await returnPayment(this.simulation.ctx('finance'), { entryId, paymentId: payment.entryId });
    this.count(payment, -1n);
    return 'return';
  }

  private async writeOff(): Promise<string | undefined> {
    const { ctx } = this.simulation;
    const debt = this.pick(this.unpaid());
    if (!debt) return undefined;
    const amount = debt.left / 7n + 1n;
    if (amount + this.accountOf(debt).pendingRelief(debt.period) >= debt.left) return undefined;
    await requestWriteOff(ctx('finance'), {
      invoiceId: debt.id,
      amount: textOf(amount, debt.partner),
      reason: 'Lost.',
    });
    await decideWriteOff(ctx(), { id: (await listWriteOffs(ctx()))[0].id, decision: 'approved' });
    debt.left -= amount;
    this.accountOf(debt).writtenOff += amount;
    return 'write-off';
  }

  async act(): Promise<void> {
    const moves = [
      this.goodwill,
      this.disputeOurs,
      this.disputeOurs,
      this.disputeTheirs,
      this.pay,
      this.pay,
      this.pay,
      this.bounce,
      this.writeOff,
    ];
    const event = await this.pick(moves)!.call(this);
    if (event) this.simulation.count(event);
  }

  /** A write-off gives way, but only as far as a credit would leave its invoice overpaid. */
  private noteReleased(debt: Debt, outstanding: bigint): void {
    const account = this.accountOf(debt);
    const released = outstanding - debt.left;
    if (released <= 0n) return;
    const pending = account.pendingRelief(debt.period);
    const rounding = debt.partner.currency === debt.partner.paymentCurrency ? 0n : 2n;
    expect(released).toBeLessThanOrEqual(account.writtenOff);
    expect(outstanding).toBeLessThanOrEqual((pending > 0n ? pending : 0n) + rounding);
    debt.left += released;
    account.writtenOff -= released;
  }

  /** The equation, term by term. */
  async compare(): Promise<void> {
    const { ctx, model } = this.simulation;
    if (model.closed.length === 0) return;
    const [accounts, invoices] = await Promise.all([partnerAccounts(ctx()), listInvoices(ctx())]);
    for (const [partner, account] of this.accounts) {
      const { terms, owed, paid, open, carried, awaiting, other } = accounts.find(
        (each) => each.partner === partner.code,
      )!;
      const units = (text: string): bigint => unitsOf(text, partner.paymentPlaces);
      const isConverted = partner.currency !== partner.paymentCurrency;
      const balanceOf = ({ id }: Debt) => invoices.find((invoice) => invoice.id === id)!.balance!;
      const [ours, theirs] = ['inbound', 'outbound'].map((way) =>
        this.debts.filter((debt) => debt.partner === partner && debt.direction === way),
      );
      for (const debt of ours) this.noteReleased(debt, units(balanceOf(debt).outstanding));
      expect(units(owed)).toBe(total([paid, open, carried, awaiting, other].map(units)));
      expect([terms.paid, terms.withheld, terms['write-off'], terms.credits].map(units)).toEqual([
        account.paid,
        account.withheld,
        account.writtenOff,
        account.goodwill,
      ]);
      // The product converts charges and taxes apart.
      expect(distance(units(terms.months), account.months())).toBeLessThanOrEqual(
        isConverted ? model.closed.length : 0,
      );

      expect(ours.map((debt) => units(balanceOf(debt).outstanding))).toEqual(ours.map(({ left }) => left));
      if (isConverted) continue;
      expect(units(terms.exchange)).toBe(0n);
      const accepted = total(model.closed.map((period) => model.worth(partner, 'outbound', period)));
      expect(total(theirs.map((debt) => units(balanceOf(debt).outstanding)))).toBeLessThanOrEqual(accepted);
    }
  }

  /** Whatever was handed over and undone since, the journal has each partner's open invoices, and balances at home. */
  async compareJournal(): Promise<void> {
    const { ctx } = this.simulation;
    await handOver(ctx('finance'), { through: this.today() });
    const [vouchers, accounts] = await Promise.all([journal(ctx()), partnerAccounts(ctx())]);
    for (const { postings } of vouchers) expect(total(postings.map(({ home }) => unitsOf(home!, 2)))).toBe(0n);
    for (const { partner, currency, open } of accounts) {
      const postings = vouchers.flatMap((each) =>
        each.partner === partner && each.currency === currency ? each.postings : [],
      );
      const control = postings.filter(({ account }) => /^Roaming (receivables|payables)/.test(account));
      expect(total(control.map(({ amount }) => unitsOf(amount, 2)))).toBe(unitsOf(open, 2));
    }
  }
}
