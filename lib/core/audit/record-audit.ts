import { auditLog } from '@/db/schema/core';
import type { Context } from '@/lib/core/auth/actor';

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

/** Call it inside the transaction that makes the change. */
export async function recordAudit(tx: Context, entry: AuditEntry): Promise<void> {
  const { userId, name, role } = tx.actor;
  await tx.db.insert(auditLog).values({ ...entry, at: tx.now(), userId, actorName: name, actorRole: role });
}
