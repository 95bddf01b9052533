import { and, eq } from 'drizzle-orm';
import { billedSessions, DIFFERENCE_CODES, type DifferenceCode } from '@/db/schema/clearing';
import { partnerVerdicts, SURENESS, type PartnerVerdict, type Sureness } from '@/db/schema/partner-verdicts';
import { CODE_LABELS } from '@/lib/clearing/files/labels';
import type { Context } from '@/lib/core/auth/actor';
import { equalTo, search, type ListFilters } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { choiceFilter } from '@/lib/core/lists/filters';
import { awaitsAnswer, getFileToAnswer } from './draft';

export const SURENESS_LABELS: Record<Sureness, { label: string; by: string }> = {
  certain: { label: 'Certain', by: 'by Multi-Session ID' },
  high: { label: 'Very likely', by: 'by session ID, user and time' },
  medium: { label: 'Likely', by: 'by session ID, with only the user or the time' },
  low: { label: 'Unsure', by: 'by user and time alone' },
};

export const reasonLabel = (code: DifferenceCode): string =>
  code === 'UNKNOWN_SESSION' ? 'Not in your records' : CODE_LABELS[code];

export interface VerdictRow {
  verdict: PartnerVerdict;
  session: typeof billedSessions.$inferSelect;
}

const v = partnerVerdicts;

export const VERDICT_FILTERS: ListFilters = {
  q: search('Session or subscriber', billedSessions.multiSessionId, billedSessions.subscriber, billedSessions.username),
  code: equalTo(v.code, { label: 'Reason' }, choiceFilter(DIFFERENCE_CODES)),
  cause: equalTo(v.cause),
  match: equalTo(v.sureness, { label: 'Match' }, choiceFilter(SURENESS)),
};

/** The sessions of a bill that differ from the partner's records, or that it has rejected by hand. */
export async function verdictList(ctx: Context, fileId: number): Promise<List<VerdictRow>> {
  const file = await getFileToAnswer(ctx, fileId);
  const isSame = and(eq(billedSessions.fileId, v.fileId), eq(billedSessions.recordNumber, v.recordNumber));
  return defineList(ctx.db, {
    from: v,
    join: (query) => query.innerJoin(billedSessions, isSame),
    select: { verdict: v, session: billedSessions },
    toRows: (found): VerdictRow[] => found,
    where: eq(v.fileId, file.id),
    id: ({ verdict }) => verdict.recordNumber,
    order: [v.recordNumber],
    filters: VERDICT_FILTERS,
    money: () => ({ currency: file.currency, places: file.decimalPlaces }),
    columns: {
      id: { header: 'Session', type: 'code', value: ({ session }) => session.multiSessionId, bare: true },
      subscriber: { header: 'Subscriber', value: ({ session }) => session.subscriber, hideBelow: 'lg' },
      code: { header: 'Reason', value: ({ verdict }) => reasonLabel(verdict.code) },
      match: {
        header: 'Match',
        value: ({ verdict }) => verdict.sureness && SURENESS_LABELS[verdict.sureness].label,
        hideBelow: 'md',
      },
      billed: { header: 'Billed', type: 'amount', value: ({ verdict }) => verdict.billed, sort: v.billed },
      expected: { header: 'Expected', type: 'amount', value: ({ verdict }) => verdict.expected },
      rejects: awaitsAnswer(file) && {
        header: 'Your answer',
        value: ({ verdict }) => (verdict.rejects ? 'Reject' : 'Accept'),
      },
    },
    export: {
      name: `${file.name}-your-differences`,
      columns: [
        ...['id', 'subscriber', 'code', 'match', 'billed', 'expected'],
        { header: 'Why', value: ({ verdict }) => verdict.detail },
      ],
    },
  });
}

export async function readVerdict(
  ctx: Context,
  fileId: number,
  recordNumber: number,
): Promise<PartnerVerdict | undefined> {
  const file = await getFileToAnswer(ctx, fileId);
  const [verdict] = await ctx.db
    .select()
    .from(v)
    .where(and(eq(v.fileId, file.id), eq(v.recordNumber, recordNumber)));
  return verdict;
}
