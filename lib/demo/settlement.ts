import { isNotNull } from 'drizzle-orm';
import { users } from '@/db/schema/auth';
import type { Context } from '@/lib/core/auth/actor';
import type { DemoKey } from '@/lib/core/auth/users/create-demo-users';
import { actorOf } from '@/lib/core/auth/sign-in/user';
import { approveInvoice } from '@/lib/settlement/invoices/approve-invoice';
import { draftCreditNote } from '@/lib/settlement/invoices/draft-credit-note';
import { enterPartnerInvoice } from '@/lib/settlement/invoices/enter-partner-invoice';
import { getInvoice } from '@/lib/settlement/invoices/get-invoice';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { submitInvoice } from '@/lib/settlement/invoices/submit-invoice';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, compare, divide, multiply, round } from '@/lib/core/money/decimal';
import { convertSide } from '@/lib/settlement/books/convert';
import { postManualAdjustment } from '@/lib/settlement/adjustments/post-adjustment';
import { listStatements } from '@/lib/settlement/statements/statements';
import { addMonths, dayOf, periodOf, type Period } from '@/lib/core/time/calendar';
import { DEMO_PARTNER, SELF_BILLED_PARTNER } from './cast';

interface Finance {
  submitter: Context;
  approver: Context;
}

/** The older closed month is all issued. The newer one has something at every step. */
export async function seedSettlement(ctx: Context): Promise<void> {
  const accounts = await ctx.db.select().from(users).where(isNotNull(users.demoKey));
  const financeAfter = (period: Period): Finance => {
    const time = new Date(Math.min(ctx.now().getTime(), Date.parse(`${addMonths(period, 1)}-03T10:00:00Z`)));
    const as = (key: DemoKey): Context => ({
      ...ctx,
      actor: actorOf(accounts.filter((user) => user.demoKey === key)[0]),
      now: () => time,
    });
    return { submitter: as('finance'), approver: as('approver') };
  };
  const thisMonth = periodOf(ctx.now());
  const [older, newer] = [addMonths(thisMonth, -2), addMonths(thisMonth, -1)];

  for (const period of [older, newer]) {
    const finance = financeAfter(period);
    for (const { id, partner } of await listInvoices(ctx, { period, direction: 'inbound' })) {
      const isIssued = period === older || [DEMO_PARTNER, 'KORBAD'].includes(partner);
      if (isIssued || partner === 'DEUELB') await submitInvoice(finance.submitter, { invoiceId: id });
      if (isIssued) await approve(finance, id);
    }
    for (const { id } of period === older ? await listInvoices(ctx, { period, direction: 'outbound' }) : []) {
      await submitInvoice(finance.submitter, { invoiceId: id });
      await approve(finance, id);
    }
    await enterTheirInvoices(finance, period, period === older);
  }

  const finance = financeAfter(newer);
  const [{ id, lines }] = await listInvoices(ctx, { period: newer, partner: 'KORBAD' });
  const reason = 'Service credit for an outage of our gateway';
  const credit = await draftCreditNote(finance.submitter, {
    invoiceId: id,
    reason,
    amounts: [divide(lines[0].amount, '20', 2)],
  });
  await submitInvoice(finance.submitter, { invoiceId: credit.id });
  await approve(finance, credit.id);
  await postManualAdjustment(finance.submitter, {
    partner: 'DEUELB',
    direction: 'inbound',
    period: thisMonth,
    currency: 'EUR',
    charge: '-45.00',
    reason: 'Test traffic during the gateway upgrade, waived as agreed',
  });
}

async function approve({ approver }: Finance, invoiceId: number): Promise<void> {
  await approveInvoice(approver, { invoiceId, fingerprint: (await getInvoice(approver, invoiceId)).fingerprint });
}

/** In the month that is not yet approved, one partner has written in, and it asks for more than we accepted. */
async function enterTheirInvoices(finance: Finance, period: Period, approved: boolean): Promise<void> {
  for (const { partner, position, payableRate: rate, payableCurrency } of await listStatements(
    finance.submitter,
    period,
  )) {
    if (!rate || compare(position.payable, '0') <= 0 || !(approved || partner === DEMO_PARTNER)) continue;
    if (partner === SELF_BILLED_PARTNER.wriCode) continue;
    const { subtotal, tax } = convertSide(position.outbound, rate, payableCurrency);
    // More than any dispute of that month can yet bring it.
    const excess = approved ? '0' : add(multiply(subtotal, '0.03'), multiply(position.disputedPayable, rate));
    const { invoice } = await enterPartnerInvoice(finance.submitter, {
      partner,
      period,
      number: `${partner.slice(3)}-${period.replace('-', '')}-01`,
      issueDate: dayOf(finance.submitter.now()),
      subtotal: round(add(subtotal, excess), currencyPlaces(payableCurrency)),
      tax,
    });
    if (approved) await approve(finance, invoice.id);
  }
}
