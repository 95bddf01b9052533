import type { IncomingFile } from '@/lib/clearing/files/format';
import { inTransaction, type Context } from '@/lib/core/auth/actor';
import { loadFile } from '@/lib/clearing/files/files';
import type { Received } from '@/lib/clearing/files/documents';
import { judgeSummary } from '@/lib/clearing/judge/judge-summary';
import { receiveChargeFile } from '@/lib/clearing/receive/receive-charge-file';
import { add, round } from '@/lib/core/money/decimal';
import { money } from '@/lib/settlement/books/wording';
import { counted } from '@/lib/core/text/wording';

/** Takes a partner's monthly summary, and checks it against what we accepted of its daily files. */
export function receiveSummary(ctx: Context, incoming: IncomingFile<'summary'>): Promise<Received> {
  return inTransaction(ctx, async (outer) => {
    const received = await receiveChargeFile(outer, incoming, async (tx, taken) => {
      const { sessions, charges, taxes, decimalPlaces, currency, isTest, fileErrors } = await judgeSummary(
        tx.db,
        taken,
      );
      const total = money(round(add(charges, taxes), decimalPlaces ?? 2), currency ?? '');
      const stated = `A ${isTest ? 'test' : 'monthly'} summary of ${counted(sessions, 'session')} for ${total}.`;
      if (isTest || tx.actor.role === 'partner') return `${stated} The answer will follow.`;
      return `${stated} ${fileErrors.length ? `We would reject it. ${fileErrors[0].detail}` : 'It agrees with the daily files.'}`;
    });
    // The reject of a whole file names its field by number too.
    if (received.outcome === 'rejected') await judgeSummary(outer.db, await loadFile(outer.db, received.fileId));
    return received;
  });
}
