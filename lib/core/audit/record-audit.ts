import { auditLog } from '@/db/schema/core';
import { inTransaction, type Context, type TxContext } from '@/lib/core/auth/actor';

export interface AuditEntry {
  /** `noun.verb`, such as `invoice.approve`. */
  action: string;
  /** One plain sentence. */
  summary: string;
  partner?: string | null;
  /** `noun:id`, such as `file:12`. */
  subject?: string;
  details?: Record<string, unknown>;
}

export async function recordAudit(tx: TxContext, entry: AuditEntry): Promise<void> {
  const { userId, name, role } = tx.actor;
  await tx.db.insert(auditLog).values({ ...entry, at: tx.now(), userId, actorName: name, actorRole: role });
}

/** For an event that has no transaction to join, such as a refused sign-in. */
export function auditAlone(ctx: Context, entry: AuditEntry): Promise<void> {
  return inTransaction(ctx, (tx) => recordAudit(tx, entry));
}
