import { inTransaction, type Context } from '@/lib/core/auth/actor';
import { loadFile } from '@/lib/clearing/files/files';
import type { IncomingFile, Received } from '@/lib/clearing/files/documents';
import { judgeX4 } from '@/lib/clearing/judge/judge-summary';
import { receiveChargeFile } from '@/lib/clearing/receive/receive-charge-file';
import { add, round } from '@/lib/core/money/decimal';
import { counted, money } from '@/lib/settlement/books/wording';

/** Takes a partner's monthly summary, and checks it against what we accepted of its daily files. */
export function receiveX4(ctx: Context, incoming: IncomingFile): Promise<Received> {
  return inTransaction(ctx, async (outer) => {
    const received = await receiveChargeFile(outer, incoming, {
      kind: 'X4',
      async onTaken(tx, taken) {
        const { sessions, charges, taxes, decimalPlaces, currency, isTest, fileErrors } = await judgeX4(tx.db, taken);
        const total = money(round(add(charges, taxes), decimalPlaces ?? 2), currency ?? '');
        const stated = `A ${isTest ? 'test' : 'monthly'} summary of ${counted(sessions, 'session')} for ${total}.`;
        if (isTest || tx.actor.role === 'partner') return `${stated} The answer will follow.`;
        return `${stated} ${fileErrors.length ? `We would reject it. ${fileErrors[0].detail}` : 'It agrees with the daily files.'}`;
      },
    });
    // The reject of a whole file names its field by number too.
    if (received.outcome === 'rejected') await judgeX4(outer.db, await loadFile(outer.db, received.fileId));
    return received;
  });
}
