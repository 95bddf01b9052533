import { and, eq, getTableColumns } from 'drizzle-orm';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { search } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { add } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';

/** A month's summaries, sent and received. */
export function summaryList(ctx: Context, period: Period): List<ClearingFile> {
  requireRole(ctx.actor, STAFF);
  const { id, name, role, partner, isTest } = clearingFiles;
  return defineList(ctx.db, {
    from: clearingFiles,
    select: getTableColumns(clearingFiles),
    where: and(eq(role, 'summary'), eq(clearingFiles.period, period), eq(isTest, false)),
    order: [partner, id],
    prefix: 'summaries.',
    filters: { q: search('File name or partner code', name, partner) },
    money: (file) => ({ currency: file.currency, places: file.decimalPlaces }),
    columns: {
      name: { header: 'File' },
      flow: { header: 'Way', value: (file) => `${file.flow === 'sent' ? 'To' : 'From'} ${file.partner}`, bare: true },
      status: { header: 'Status', wrap: true },
      sessions: { header: 'Sessions', type: 'count' },
      total: { header: 'Total', type: 'amount', value: (file) => add(file.charges, file.taxes) },
      download: { header: '', align: 'right' },
    },
  });
}

/** A partner's summary that agrees with the daily files, and that we have not answered. */
export const awaitsAcknowledgement = ({ answerState, status, fileErrors }: ClearingFile): boolean =>
  answerState === 'draft' && status !== 'waiting' && fileErrors.length === 0;
