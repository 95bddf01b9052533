import { expect } from 'vitest';
import type { Invoice } from '@/db/schema/settlement';
import { approveInvoice } from '@/lib/settlement/invoices/approve-invoice';
import { draftCreditNote } from '@/lib/settlement/invoices/draft-credit-note';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { reviewInvoice } from '@/lib/settlement/invoices/review-invoice';
import { submitInvoice } from '@/lib/settlement/invoices/submit-invoice';
import { importStatement } from '@/lib/settlement/payments/import-statement';
import { dayOf, type Period } from '@/lib/core/time/calendar';
import { decimal, type Partner } from './model';
import type { Simulation } from './simulation';
import { PARTNERS } from './world';

interface Debt {
  id: number;
  number: string;
  partner: Partner;
  total: bigint;
  paid: bigint;
  credited: boolean;
}

/** The simulation's invoices, credit notes and payments, with what each invoice should have outstanding. */
export class Finance {
  readonly debts: Debt[] = [];
  private readonly counters = new Map<string, number>();

  constructor(private readonly simulation: Simulation) {}

  private async issue(draft: Invoice): Promise<string> {
    const { ctx, database } = this.simulation;
    const { fingerprint } = await reviewInvoice(
      database.db,
      await submitInvoice(ctx('manager'), { invoiceId: draft.id }),
    );
    const { number } = await approveInvoice(ctx('finance'), { invoiceId: draft.id, fingerprint });
    const series = `${draft.kind === 'credit' ? 'CN' : 'INV'}-${ctx().now().getUTCFullYear()}`;
    this.counters.set(series, (this.counters.get(series) ?? 0) + 1);
    expect(number).toBe(`${series}-${String(this.counters.get(series)).padStart(5, '0')}`);
    return number!;
  }

  async issueDrafts(period: Period, drafts: Invoice[]): Promise<void> {
    for (const partner of PARTNERS) {
      const total = this.simulation.model.invoiceTotal(partner, period);
      const draft = drafts.find((each) => each.partner === partner.code);
      const zero = decimal(0n, partner.paymentPlaces);
      expect(`${draft?.kind === 'credit' ? '-' : ''}${draft?.total ?? zero}`).toBe(
        decimal(total, partner.paymentPlaces),
      );
      if (!draft) continue;
      const number = await this.issue(draft);
      if (total > 0n) this.debts.push({ id: draft.id, number, partner, total, paid: 0n, credited: false });
    }
  }

  /** Credits an invoice in full, or pays part of it, all of it or too much. */
  async act(): Promise<void> {
    const { ctx, chance, pick, random, count } = this.simulation;
    const debt = pick(this.debts.filter(({ total, paid, credited }) => !credited && paid < total));
    if (!debt) return;
    if (chance(25)) {
      await this.issue(await draftCreditNote(ctx('manager'), { invoiceId: debt.id, reason: 'Billed in error.' }));
      debt.credited = true;
      count('credit note');
    } else {
      const left = debt.total - debt.paid;
      const amount = pick([left, left + 7n, left / 2n + 1n, left / 5n + 1n])!;
      const entry = {
        ...{ date: dayOf(ctx().now()), reference: `Payment of ${debt.number}`, bankReference: random.hex(8) },
        ...{ amount: decimal(amount, debt.partner.paymentPlaces), currency: debt.partner.paymentCurrency },
      };
      await importStatement(
        ctx('finance'),
        { kind: 'csv', account: '1234567', entries: [entry], warnings: [] },
        'bank.csv',
      );
      debt.paid += amount < left ? amount : left;
      count('payment');
    }
    for (const { id, total, paid, credited, partner } of this.debts) {
      const [{ balance }] = await listInvoices(ctx(), { id });
      expect(balance?.outstanding).toBe(decimal((credited ? 0n : total) - paid, partner.paymentPlaces));
    }
  }
}
