import { eq } from 'drizzle-orm';
import type { Db, Tx } from '@/db/client';
import { lockBank, lockPartners } from '@/db/locks';
import { bankEntries, type BankEntry } from '@/db/schema/payments';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { NotFound, Refusal } from '@/lib/core/errors/refusal';

export async function findEntry(db: Db, entryId: number): Promise<BankEntry> {
  const [entry] = await db.select().from(bankEntries).where(eq(bankEntries.id, entryId));
  if (!entry) throw new NotFound('There is no such bank entry.');
  return entry;
}

/** With every partner, since one entry may pay many. */
export async function lockMoney(tx: Tx): Promise<void> {
  await lockBank(tx);
  await lockPartners(tx, (await loadDirectory(tx)).operators.keys());
}

/** The entry as it stands once the bank and its partner, or else the one given, are locked. */
export async function lockEntry(tx: Tx, entryId: number, partner?: string): Promise<BankEntry> {
  await lockBank(tx);
  const entry = await findEntry(tx, entryId);
  await lockPartners(tx, [entry.partner ?? partner ?? []].flat());
  return entry;
}

export function requireUnmatched({ status }: BankEntry): void {
  if (status !== 'unmatched') throw new Refusal('This entry has been dealt with. Undo that first.');
}
