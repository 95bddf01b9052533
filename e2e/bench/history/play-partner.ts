import { join } from 'node:path';
import { eq } from 'drizzle-orm';
import type { ClearingFile } from '@/db/schema/clearing';
import { disputeCases } from '@/db/schema/disputes';
import { syncAllCases } from '@/lib/clearing/disputes/cases/sync-cases';
import { makeMove } from '@/lib/clearing/disputes/make-move';
import { ackXml } from '@/lib/clearing/formats/wri/write-xml';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import type { Actor, Context } from '@/lib/core/auth/actor';
import type { DemoKey } from '@/lib/core/auth/users/create-demo-users';
import { add, divide } from '@/lib/core/money/decimal';
import { addDays, daysBetween, epochOf, lastDay, type Day, type Period } from '@/lib/core/time/calendar';
import { convertSide } from '@/lib/settlement/books/convert';
import { approveInvoice } from '@/lib/settlement/invoices/approve-invoice';
import { enterPartnerInvoice } from '@/lib/settlement/invoices/enter-partner-invoice';
import { getInvoice } from '@/lib/settlement/invoices/get-invoice';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { submitInvoice } from '@/lib/settlement/invoices/submit-invoice';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';
import { loadItems } from '@/lib/settlement/ledger/open-items';
import { importStatement } from '@/lib/settlement/payments/import-statement';
import { listStatements } from '@/lib/settlement/statements/statements';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { importFile } from '@/lib/workflows/importing/import-file';
import { expectEqual } from '../measure';
import { codeOf, SELF, stops, writeX5, x5Name, type Traffic } from '../traffic';
import { playAndRepeat } from './repeat-day';

// One partner's past, through the real commands. Each month has two days that are played, and the rest are copies of the first.

const PARTNER = codeOf(1);
export const ACCOUNT = 'DE89370400440532013000';
const SESSIONS = 6;
/** The disputes and invoices of so many months at the end are still open. */
const UNFINISHED_MONTHS = 2;

export class PlayedPartner {
  private readonly numbers = { DCC: 0, DAC: 0, MAC: 0 };

  constructor(
    private readonly ctx: Context,
    private readonly users: Record<DemoKey, Actor>,
    private readonly folder: string,
  ) {}

  private at(day: Day, user?: DemoKey): Context {
    const time = new Date(Math.min(Date.parse(`${day}T05:00:00Z`), this.ctx.now().getTime()));
    return { ...this.ctx, actor: user ? this.users[user] : this.ctx.actor, now: () => time };
  }

  private async acknowledge(ctx: Context, file: ClearingFile, prefix: 'DAC' | 'MAC'): Promise<void> {
    const name = `${prefix}_${PARTNER}${SELF}_${String(++this.numbers[prefix]).padStart(6, '0')}`;
    const parties = { fileName: name, sender: PARTNER, recipient: SELF, isTest: false, createdAt: epochOf(ctx.now()) };
    let bytes = '';
    for await (const part of ackXml({
      ...parties,
      originalFileName: file.name,
      originalCreatedAt: epochOf(file.createdAt),
    }))
      bytes += part;
    expectEqual(name, (await importFile(ctx, { name, bytes })).status, 'taken');
  }

  private async playDay(day: Day, faultyEvery: number): Promise<void> {
    const ctx = this.at(addDays(day, 1));
    const outbound: Traffic = { partner: 1, direction: 'outbound', day, sessions: SESSIONS };
    await ingestAccounting(ctx, [...stops(outbound), ...stops({ ...outbound, direction: 'inbound' })], `detail-${day}`);
    for (const file of (await clearDay(ctx, { day })).files) await this.acknowledge(ctx, file, 'DAC');

    const [name, path] = [x5Name(1, ++this.numbers.DCC), join(this.folder, 'bill')];
    await writeX5(path, outbound, this.numbers.DCC, faultyEvery);
    expectEqual(name, (await importFile(ctx, { name, path })).status, 'taken');
    await releaseAllAnswers(ctx);
  }

  /** A bill each way on every day. The last has faults, which open disputes. */
  async playDays(first: Day, last: Day): Promise<void> {
    if (first < last) {
      const copies = daysBetween(first, last) - 1;
      await playAndRepeat(this.ctx, first, copies, () => this.playDay(first, Infinity));
      this.numbers.DCC += copies;
      this.numbers.DAC += copies;
    }
    await this.playDay(last, 3);
    await syncAllCases(this.at(addDays(last, 1)));
  }

  private async settleDisputes(ctx: Context): Promise<void> {
    const open = await ctx.db.select().from(disputeCases).where(eq(disputeCases.status, 'open'));
    for (const { id: caseId, version, openAmount, openExpected, decimalPlaces } of open) {
      const amount = divide(add(openAmount, openExpected), '2', decimalPlaces);
      const move = { caseId, version, kind: 'record', outcome: 'settled', amount, note: 'Met half way.' };
      await makeMove({ ...ctx, actor: this.users.manager }, invoiceLedger, move);
    }
  }

  private async invoice(period: Period, day: Day): Promise<void> {
    const [submitter, approver] = [this.at(day, 'finance'), this.at(day, 'approver')];
    const [ours] = await listInvoices(submitter, { period, direction: 'inbound' });
    await submitInvoice(submitter, { invoiceId: ours.id });

    const [{ position }] = await listStatements(submitter, period);
    const { subtotal, tax } = convertSide(position.outbound, '1', position.currency);
    const theirs = await enterPartnerInvoice(submitter, {
      partner: PARTNER,
      period,
      number: `R-${period}`,
      issueDate: day,
      subtotal,
      tax,
    });
    for (const { id: invoiceId } of [ours, theirs.invoice])
      await approveInvoice(approver, { invoiceId, fingerprint: (await getInvoice(approver, invoiceId)).fingerprint });
  }

  private async pay(period: Period, date: Day): Promise<void> {
    const ctx = this.at(date, 'finance');
    const items = (await loadItems(ctx.db, PARTNER)).filter((item) => item.period === period);
    const entries = items.map(({ balance, currency, number }) => ({
      date,
      amount: balance,
      currency,
      reference: `Roaming ${number}`,
    }));
    await importStatement(ctx, { kind: 'camt.053', account: ACCOUNT, entries, warnings: [] }, `statement-${date}.xml`);
  }

  async closeMonth(period: Period, monthsLeft: number): Promise<void> {
    const day = addDays(lastDay(period), 2);
    const isFinished = monthsLeft >= UNFINISHED_MONTHS;
    for (const file of (await closeMonth(this.at(day), { period })).files)
      await this.acknowledge(this.at(day), file, 'MAC');
    await this.invoice(period, day);
    if (!isFinished) return;
    await this.settleDisputes(this.at(addDays(day, 5)));
    await this.pay(period, addDays(day, 20));
  }
}
