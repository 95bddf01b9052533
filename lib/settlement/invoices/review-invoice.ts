import type { Db } from '@/db/client';
import type { Invoice } from '@/db/schema/settlement';
import type { Actor } from '@/lib/core/auth/actor';
import { fingerprintOf, requireAsShown } from '@/lib/core/errors/require-as-shown';
import { sha256 } from '@/lib/core/text/digests';
import { loadParties } from '@/lib/settlement/books/parties';
import type { Parties } from '@/lib/settlement/books/position';
import { loadLedgers } from '@/lib/settlement/ledger/partner-ledger';
import { loadComparer, type Comparison } from './compare-partner-invoice';
import { creditRelief, type CreditRelief } from './credit-relief';

export interface Review {
  parties: Parties;
  /** Of a partner's document. */
  comparison: Comparison | null;
  /** Of our credit note, until it is issued. */
  relief: CreditRelief | null;
  /** Why it cannot be approved. */
  obstacle?: string;
  /** Of all that an approver sees. Approval quotes it, and is refused if anything has changed. */
  fingerprint: string;
}

const isOurDraftCredit = ({ direction, creditsInvoiceId, status }: Invoice): boolean =>
  direction === 'inbound' && creditsInvoiceId !== null && status !== 'issued';

/** In the order given. */
export async function reviewInvoices(db: Db, all: Invoice[]): Promise<Review[]> {
  const theirs = all.filter(({ direction, moveInId }) => direction === 'outbound' && moveInId === null);
  const [partiesOf, compare, ledgerOf] = await Promise.all([
    loadParties(db),
    theirs.length > 0 ? loadComparer(db, theirs) : undefined,
    loadLedgers(
      db,
      [...theirs, ...all.filter(isOurDraftCredit)].map(({ partner }) => partner),
    ),
  ]);
  return all.map((invoice) => {
    const parties = invoice.parties ?? partiesOf(invoice.partner, invoice.currency);
    const comparison = theirs.includes(invoice) ? compare!(invoice, ledgerOf(invoice.partner)) : null;
    const relief = isOurDraftCredit(invoice) ? creditRelief(invoice, ledgerOf(invoice.partner)) : null;
    const fingerprint = sha256(JSON.stringify([invoice, parties, comparison, relief]));
    return { parties, comparison, relief, obstacle: (comparison ?? relief)?.obstacle, fingerprint };
  });
}

export async function reviewInvoice(db: Db, invoice: Invoice): Promise<Review> {
  return (await reviewInvoices(db, [invoice]))[0];
}

export async function requireInvoiceAsShown(db: Db, invoice: Invoice, shown: string | undefined): Promise<void> {
  if (shown !== undefined) requireAsShown('The document', shown, (await reviewInvoice(db, invoice)).fingerprint);
}

/** Of the drafts in a list, for submitting many at once. */
export function draftsFingerprint(listed: Pick<Invoice, 'id' | 'status' | 'total' | 'returnedComment'>[]): string {
  const drafts = listed.filter(({ status }) => status === 'draft');
  return fingerprintOf(drafts.map(({ id, total, returnedComment }) => [id, total, returnedComment]));
}

export function isSubmitter(actor: Actor, invoice: Pick<Invoice, 'submittedBy' | 'submittedByName'>): boolean {
  return invoice.submittedBy === actor.userId && (actor.userId !== null || invoice.submittedByName === actor.name);
}
