import type { Db } from '@/db/client';
import type { Invoice } from '@/db/schema/settlement';
import type { Actor } from '@/lib/core/auth/actor';
import { fingerprintOf, requireAsShown } from '@/lib/core/errors/require-as-shown';
import { loadParties } from '@/lib/settlement/books/parties';
import type { Parties } from '@/lib/settlement/books/position';
import { sha256 } from '@/lib/core/text/digests';
import { comparePartnerInvoice, type Comparison } from './compare-partner-invoice';

export interface Review {
  parties: Parties;
  comparison: Comparison | null;
  /** Of all that an approver sees. Approval quotes it, and is refused if anything has changed. */
  fingerprint: string;
}

export async function reviewInvoice(db: Db, invoice: Invoice): Promise<Review> {
  const parties = invoice.parties ?? (await loadParties(db))(invoice.partner);
  const comparison = invoice.direction === 'outbound' ? await comparePartnerInvoice(db, invoice) : null;
  const fingerprint = sha256(JSON.stringify([invoice, parties, comparison]));
  return { parties, comparison, fingerprint };
}

export async function requireInvoiceAsShown(db: Db, invoice: Invoice, shown: string | undefined): Promise<void> {
  if (shown !== undefined) requireAsShown('The document', shown, (await reviewInvoice(db, invoice)).fingerprint);
}

/** Of the drafts in a list, for submitting many at once. */
export function draftsFingerprint(listed: Pick<Invoice, 'id' | 'status' | 'total' | 'returnedComment'>[]): string {
  const drafts = listed.filter(({ status }) => status === 'draft');
  return fingerprintOf(drafts.map(({ id, total, returnedComment }) => [id, total, returnedComment]));
}

export function isSubmitter(actor: Actor, invoice: Invoice): boolean {
  return invoice.submittedBy === actor.userId && (actor.userId !== null || invoice.submittedByName === actor.name);
}
