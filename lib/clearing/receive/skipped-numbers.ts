import { and, eq, gt, lt } from 'drizzle-orm';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { nameAt } from '@/lib/clearing/files/numbering';
import { formatOf } from '@/lib/clearing/formats';
import { MANAGERS, type TxContext } from '@/lib/core/auth/actor';
import { notify } from '@/lib/core/notifications/notify';
import { counted } from '@/lib/core/text/wording';

const LARGEST_GAP = 31;

/** Drafts a reject for each number between the highest we held and this file's. Returns what to tell the user. */
export async function noteSkippedNumbers(
  tx: TxContext,
  file: ClearingFile,
  highest: number | null,
  self: string,
): Promise<string> {
  const { partner, prefix, format, role, kind, byCall, isTest, period, ordinal } = file;
  if (highest === null || ordinal === null || ordinal <= highest + 1) return '';
  const skipped = ordinal - highest - 1;
  if (skipped > LARGEST_GAP) {
    const title = `${file.name} skips ${counted(skipped, 'number')}`;
    // Whoever brought the file must be told too, so the notice comes from no user.
    const notice = {
      roles: MANAGERS,
      title,
      detail: 'Ask the partner whether its numbering was reset.',
      href: `/files/${file.id}`,
    };
    await notify({ ...tx, actor: { ...tx.actor, userId: null } }, notice);
    return ` It skips ${counted(skipped, 'number')}, too many to ask for: check with the partner.`;
  }
  const nameOf = (each: number): string => nameAt(formatOf(file), prefix, partner, self, each);
  const held = await tx.db
    .select({ name: clearingFiles.name })
    .from(clearingFiles)
    .where(
      and(
        eq(clearingFiles.partner, partner),
        eq(clearingFiles.flow, 'received'),
        gt(clearingFiles.name, nameOf(highest)),
        lt(clearingFiles.name, file.name),
      ),
    );
  const missing = Array.from({ length: skipped }, (_, place) => highest + 1 + place).filter(
    (each) => !held.some(({ name }) => name === nameOf(each)),
  );
  if (missing.length === 0) return '';
  await tx.db.insert(clearingFiles).values(
    missing.map((each): typeof clearingFiles.$inferInsert => ({
      partner,
      prefix,
      ...{ format, role, kind, byCall },
      isTest,
      period,
      flow: 'received',
      direction: 'outbound',
      name: nameOf(each),
      ordinal: each,
      createdAt: tx.now(),
      recordedAt: tx.now(),
      status: 'missing',
      answerState: 'draft',
      fileErrors: [{ code: 'MISSING_SEQUENCE', detail: `We received ${file.name}, but not ${nameOf(each)}.` }],
    })),
  );
  return ` Still missing before it: ${missing.map(nameOf).join(', ')}.`;
}

/** A file that was missing has come: the draft of its reject is dropped, and a released one is marked as met. */
export async function noteArrival(tx: TxContext, file: ClearingFile): Promise<void> {
  const placeholder = and(
    eq(clearingFiles.partner, file.partner),
    eq(clearingFiles.name, file.name),
    eq(clearingFiles.status, 'missing'),
  );
  await tx.db.delete(clearingFiles).where(and(placeholder, eq(clearingFiles.answerState, 'draft')));
  await tx.db.update(clearingFiles).set({ replacedBy: file.id }).where(placeholder);
}
