import { z } from 'zod';
import type { Db } from '@/db/client';
import { lockPartners } from '@/db/locks';
import type { ClearingFile } from '@/db/schema/clearing';
import { invoices, type Invoice } from '@/db/schema/settlement';
import type { Contract, Direction, Tax } from '@/lib/contracts/agreements/terms/contract';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import type { ChargeSummary } from '@/lib/clearing/files/documents';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { fingerprintOf, requireAsShown, shownSchema } from '@/lib/core/errors/require-as-shown';
import { notify } from '@/lib/core/notifications/notify';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { usePeg } from '@/lib/contracts/rates/peg';
import { loadDocuments, type InvoiceFigures } from '@/lib/settlement/ledger/documents';
import { checkPlan, type ChecklistItem } from './close-checklist';
import { freezeMonth } from '@/lib/settlement/statements/freeze-month';
import { pegFinder } from '@/lib/settlement/books/pegs';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';
import { planClose, type ClosePlan, type ClosingAccount } from '@/lib/settlement/statements/plan-close';
import { sendSummaryIfNew } from '@/lib/settlement/summaries/send-summary';
import { summariseCharges } from '@/lib/settlement/summaries/summarise-charges';
import { firstDay, lastDay, periodSchema, type Period } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { draftInvoice, payableOf, receivableOf, type InvoiceDraft } from '@/lib/settlement/invoices/draft-invoice';
import { auditInvoice } from '@/lib/settlement/invoices/lock-invoice';
import { counted } from '@/lib/core/text/wording';
import { followLateChanges, markedPartners } from '@/lib/settlement/ledger/follow-late-changes';

export interface ClosedMonth {
  alreadyClosed: boolean;
  /** What this call made: nothing if the month was closed before. */
  files: ClearingFile[];
  invoices: Invoice[];
}

export interface PreviewedAccount extends ClosingAccount {
  summary: ChargeSummary[];
  invoice: InvoiceDraft | null;
  /** The partner's, where we write it in its name. */
  selfBilled: InvoiceDraft | null;
}

const inputSchema = z.object({ period: periodSchema, shown: shownSchema });

export interface ClosePreview {
  checklist: ChecklistItem[];
  accounts: PreviewedAccount[];
  /** Closing quotes it, and is refused if a figure has changed or a warning has come or gone. */
  fingerprint: string;
}

/** What closing an open month would make. It writes nothing. Usage by charge type costs some queries for each partner. */
export async function previewClose(
  ctx: Context,
  input: { period: Period },
  { withUsage = true }: { withUsage?: boolean } = {},
): Promise<ClosePreview> {
  requireRole(ctx.actor, STAFF);
  const plan = await planClose(ctx, validate(inputSchema, input).period);
  const checklist = await checkPlan(ctx, plan);
  return {
    checklist,
    accounts: await draftDocuments(ctx, plan, withUsage),
    fingerprint: closeFingerprint(plan, checklist),
  };
}

/** Without the due dates, which follow the day of the close. */
function closeFingerprint({ accounts }: ClosePlan, checklist: ChecklistItem[]): string {
  const figures = accounts.map(({ billed, statement }) => [
    [billed, statement.position, statement.broughtForward, statement.carriedTo, statement.amount],
    [statement.paymentCurrency, statement.receivableAmount, statement.payableCurrency, statement.payableAmount],
  ]);
  return fingerprintOf([figures, checklist.map(({ key, state }) => [key, state])]);
}

/** Freezes the month, writes its summaries and netting statements, and drafts its invoices. */
export async function closeMonth(ctx: Context, input: { period: Period; shown?: string }): Promise<ClosedMonth> {
  requireRole(ctx.actor, STAFF);
  const { period, shown } = validate(inputSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockPartners(tx.db, (await loadDirectory(tx.db)).operators.keys());
    if ((await loadClosedPeriods(tx.db)).has(period)) return { alreadyClosed: true, files: [], invoices: [] };
    for (const partner of await markedPartners(tx.db)) await followLateChanges(tx, partner);
    const plan = await planClose(
      tx,
      period,
      pegFinder(tx.db, (query) => usePeg(tx.db, query)),
    );
    const checklist = await checkPlan(tx, plan);
    const blockers = checklist.filter((item) => item.state === 'blocker');
    if (blockers.length) {
      throw new Refusal(
        `${monthName(period)} cannot be closed. ${blockers.map((item) => `${item.title}: ${item.detail}`).join(' ')}`,
      );
    }
    requireAsShown(`The preview of ${monthName(period)}`, shown, closeFingerprint(plan, checklist));

    const closed: ClosedMonth = { alreadyClosed: false, files: [], invoices: [] };
    await freezeMonth(tx, plan);
    for (const account of await draftDocuments(tx, plan)) {
      const { position, partner } = account.statement;
      const contract = plan.ledger.contracts.get(partner);
      const summary = account.billed && (await sendSummaryIfNew(tx, position, contract, account.summary));
      if (summary) closed.files.push(summary);
      for (const draft of [account.invoice, account.selfBilled]) {
        if (!draft) continue;
        const [invoice] = await tx.db
          .insert(invoices)
          .values({ ...draft, createdAt: tx.now() })
          .returning();
        await auditInvoice(tx, invoice, 'draft', 'drafted when the month was closed');
        closed.invoices.push(invoice);
      }
      const title = `The netting statement for ${monthName(period)} is ready`;
      await notify(tx, { partner, title, href: `/portal/netting?period=${period}` });
    }
    await recordAudit(tx, {
      action: 'month.close',
      summary: `Closed ${monthName(period)}: ${counted(closed.files.length, 'X4 file')} and ${counted(closed.invoices.length, 'draft invoice')}.`,
      subject: `period:${period}`,
      details: { warnings: checklist.filter((item) => item.state === 'warning').map((item) => item.title) },
    });
    return closed;
  });
}

async function draftDocuments(
  ctx: Context,
  { accounts, ledger, period }: ClosePlan,
  withUsage: boolean = true,
): Promise<PreviewedAccount[]> {
  const drafted: PreviewedAccount[] = [];
  for (const account of accounts) {
    const { position, partner } = account.statement;
    const summary = withUsage ? await summariseCharges(ctx.db, position) : [];
    const contract = ledger.contracts.get(partner);
    drafted.push({
      ...account,
      summary,
      invoice: draftInvoice(receivableOf(account), summary, taxesOfMonth(contract, 'inbound', period)),
      selfBilled: await draftSelfBilled(ctx.db, account, contract),
    });
  }
  return drafted;
}

/** Not where the partner has sent an invoice of its own for the month. */
async function draftSelfBilled(
  db: Db,
  account: ClosingAccount,
  contract: Contract | undefined,
): Promise<InvoiceDraft | null> {
  const { statement, theirTerms } = account;
  const { partner, period, position } = statement;
  if (!theirTerms?.outbound?.selfBilling) return null;
  const documents = await loadDocuments(db, { partner });
  const isTheirs = (each: InvoiceFigures): boolean =>
    each.direction === 'outbound' && each.kind === 'invoice' && each.period === period;
  if ([...documents.bills, ...documents.drafts].some(isTheirs)) return null;
  const summary = await summariseCharges(db, position, 'outbound');
  return draftInvoice(payableOf(statement, documents, theirTerms), summary, taxesOfMonth(contract, 'outbound', period));
}

/** That direction's taxes, or null if they changed within the month. */
function taxesOfMonth(contract: Contract | undefined, direction: Direction, period: Period): Tax[] | null {
  const versions = contract?.versions[direction].filter((terms) => terms.effectiveFrom <= lastDay(period)) ?? [];
  const first = Math.max(
    0,
    versions.findLastIndex((terms) => terms.effectiveFrom <= firstDay(period)),
  );
  const sets = versions.slice(first).flatMap((terms) => (terms[direction] ? [terms[direction].taxes] : []));
  return new Set(sets.map((taxes) => JSON.stringify(taxes))).size === 1 ? sets[0] : null;
}
