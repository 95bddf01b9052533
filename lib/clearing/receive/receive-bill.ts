import type { ClearingFile } from '@/db/schema/clearing';
import { unratedCount } from '@/lib/clearing/files/calls';
import { findingsOf } from '@/lib/clearing/files/file-sums';
import type { IncomingFile } from '@/lib/clearing/files/format';
import type { Context } from '@/lib/core/auth/actor';
import { add, round } from '@/lib/core/money/decimal';
import { loadFile, refuseArchived } from '@/lib/clearing/files/files';
import type { Received } from '@/lib/clearing/files/documents';
import { judgeDrafts } from '@/lib/clearing/judge/judge-drafts';
import { receiveChargeFile } from './receive-charge-file';
import { filesWithTwins } from '@/lib/clearing/files/twins';
import { counted, grouped } from '@/lib/core/text/wording';

/** Takes a partner's daily bill, and checks each session against our own record. */
export function receiveBill(ctx: Context, incoming: IncomingFile<'bill'>): Promise<Received> {
  return receiveChargeFile(ctx, incoming, async (tx, file, replaced) => {
    const affected = replaced
      ? [replaced.id, ...(await filesWithTwins(tx.db, refuseArchived(replaced), 'billed_sessions'))]
      : [];
    await judgeDrafts(tx.db, file.partner, { fileIds: [file.id, ...affected] });
    // Draft verdicts are ours alone until the answer is released.
    return describe(await loadFile(tx.db, file.id), tx.actor.role !== 'partner');
  });
}

function describe(file: ClearingFile, withVerdicts: boolean): string {
  const money = (amount: string): string => `${round(amount, file.decimalPlaces ?? 2)} ${file.currency}`;
  if (file.sessions === 0) return 'A notification: nothing is billed.';
  const billed = `${file.isTest ? 'A test file of ' : ''}${counted(file.sessions, file.byCall ? 'event' : 'session')} for ${money(add(file.charges, file.taxes))}.`;
  if (!withVerdicts)
    return `${billed} ${file.byCall ? 'A RAP will follow if anything is returned.' : 'The answer will follow.'}`;
  if (file.status === 'waiting') return `${billed} Its check waits for ${file.waitingFor}.`;
  if (file.byCall) return [billed, ...describeCalls(file, money)].join(' ');
  if (file.rejectedSessions === 0) return `${billed} All agree with our records.`;
  return `${billed} We would reject ${file.rejectedSessions.toLocaleString('en')}, worth ${money(file.rejectedAmount)}.`;
}

function describeCalls(file: ClearingFile, money: (amount: string) => string): string[] {
  const findings = findingsOf(file).reduce((total, { sessions }) => total + sessions, 0);
  const unchecked = unratedCount(file);
  return [
    file.rejectedSessions > 0
      ? `We would return ${grouped(file.rejectedSessions)}, worth ${money(file.rejectedAmount)}.`
      : 'Nothing is to be returned.',
    findings > 0 && `Findings against our accounting: ${grouped(findings)}.`,
    unchecked > 0 && `Not checked (voice, SMS and the like): ${grouped(unchecked)}.`,
    !file.usageChecked && unchecked < file.sessions && 'We hold no accounting, so only prices were checked.',
    file.header?.refunds && `It states refunds of ${money(file.header.refunds)}, which are not taken off.`,
  ].filter((sentence) => typeof sentence === 'string');
}
