import { and, eq, sql, type SQL } from 'drizzle-orm';
import { differences } from '@/db/schema/clearing';
import type { Actor, Context } from '@/lib/core/auth/actor';
import { causeOfDifference } from '@/lib/clearing/files/look-ups';
import { causeKeyForPartner, IS_SHARED_DIFFERENCE } from './partner-view';
import type { VisibleFile } from './visible-files';

/** Whoever may see a difference may see these, since the reject or the dispute has told both sides. */
export const DIFFERENCE_FIELDS = {
  recordNumber: differences.recordNumber,
  multiSessionId: differences.multiSessionId,
  subscriber: differences.subscriber,
  nas: differences.nas,
  upload: differences.upload,
  download: differences.download,
  code: differences.code,
  detail: differences.detail,
  manual: differences.manual,
  outcome: differences.outcome,
  expected: differences.expected,
  homeSession: differences.homeSession,
  caseId: differences.caseId,
};
export type Difference = Pick<typeof differences.$inferSelect, keyof typeof DIFFERENCE_FIELDS>;

/** The differences of a file that the actor may know of. */
export function visibleDifferences(actor: Actor, file: VisibleFile): SQL {
  if (!file.showsVerdicts) return sql`false`;
  return and(eq(differences.fileId, file.id), actor.role === 'partner' ? IS_SHARED_DIFFERENCE : undefined)!;
}

/** For one of those rows: the key of its cause as the actor may know it, or null. */
export async function visibleCause({ actor, db }: Context, file: VisibleFile): Promise<SQL<string | null>> {
  return actor.role === 'partner' ? causeKeyForPartner(db, file) : causeOfDifference();
}
