import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { lockDirectory } from '@/db/locks';
import { agreements, type Agreement, type AgreementVersion } from '@/db/schema/agreements';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { maySee, type TxContext } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { loadDirectory, type Directory } from '@/lib/contracts/partners/directory';
import { rowId } from '@/lib/contracts/partners/fields';
import { dayOf } from '@/lib/core/time/calendar';
import { signedOf, versionsOf } from './seal-version';
import { asOf } from './terms/service-periods';

// What every command on an agreement starts and ends with.

export const targetSchema = z.object({ agreementId: rowId });

export interface Held {
  agreement: Agreement;
  directory: Directory;
  /** In the order of signing. */
  signed: AgreementVersion[];
  /** The draft or the proposal; there is at most one. */
  pending: AgreementVersion | undefined;
}

export async function lockAgreement(tx: TxContext, id: number): Promise<Held> {
  await lockDirectory(tx.db);
  const [row] = await tx.db.select().from(agreements).where(eq(agreements.id, id));
  if (!row?.partners.some((partner) => maySee(tx.actor, partner))) throw new NotFound('There is no such agreement.');
  const agreement = asOf(row, dayOf(tx.now()));
  const versions = await versionsOf(tx.db, id);
  return {
    agreement,
    directory: await loadDirectory(tx.db),
    signed: signedOf(versions),
    pending: agreement.status === 'terminated' ? undefined : versions.find((version) => version.state !== 'signed'),
  };
}

export async function auditAgreement(
  tx: TxContext,
  agreement: Agreement,
  verb: string,
  summary: string,
  details?: Record<string, unknown>,
): Promise<void> {
  await recordAudit(tx, {
    action: `agreement.${verb}`,
    summary,
    partner: agreement.partners.length === 1 ? agreement.partners[0] : tx.actor.partner,
    subject: `agreement:${agreement.id}`,
    details,
  });
}
