import type { Db } from '@/db/client';
import { groupBy } from '@/lib/core/lists/group-by';
import { byPartner, type Documents, loadDocuments, NO_DOCUMENTS, type Scope } from './documents';
import { loadLateChanges, type LateChange } from './late-changes';

export interface PartnerLedger {
  documents: Documents;
  lateChanges: LateChange[];
}

export async function loadPartnerLedger(db: Db, partner: string): Promise<PartnerLedger> {
  return (await loadLedgers(db, [partner]))(partner);
}

/** Gives the ledger of each of these partners. For more than one, reading them all at once is quicker. */
export async function loadLedgers(
  db: Db,
  partners: string[],
  from?: Scope['from'],
): Promise<(partner: string) => PartnerLedger> {
  const codes = [...new Set(partners)];
  const scope = codes.length === 1 && !from ? { partner: codes[0] } : { partners: codes, from };
  const all = partners.length > 0 ? await loadDocuments(db, scope) : NO_DOCUMENTS;
  const lateOf = groupBy(await loadLateChanges(db, scope, all), (late) => late.partner);
  const documentsOf = byPartner(all);
  return (partner) => ({ documents: documentsOf(partner), lateChanges: lateOf.get(partner) ?? [] });
}
