import { Send } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { sendAnswers } from '@/app/_shared/answers/actions';
import { RECORDS_PROMPT } from '@/components/answering/check-card';
import { FileBadge } from '@/components/files/badges';
import { MonthDownloads } from '@/components/files/month-downloads';
import { DropZone } from '@/components/imports/drop-zone';
import { RecentUploads } from '@/components/imports/recent-uploads';
import {
  Amount,
  Card,
  Count,
  DayText,
  formatPeriod,
  FormDialog,
  MonthPicker,
  PageHeader,
  param,
  plural,
  Table,
} from '@/components/ui';
import { billsInScope } from '@/lib/clearing/answering/check-records';
import { awaitsAnswer, loadDraftAnswers, type DraftAnswer } from '@/lib/clearing/answering/draft';
import { partnerNames } from '@/lib/clearing/files/partner-names';
import { fileList } from '@/lib/clearing/review/list-files';
import type { VisibleFile } from '@/lib/clearing/visibility/visible-files';
import type { Context } from '@/lib/core/auth/actor';
import { periodFilter } from '@/lib/core/lists/filters';
import { add, subtract } from '@/lib/core/money/decimal';
import { periodOf, type Period } from '@/lib/core/time/calendar';
import { importList } from '@/lib/workflows/importing/list-imports';

export const metadata = { title: 'Check a month' };

/** The month of the oldest bill that waits, else the running one. */
async function monthToShow(ctx: Context): Promise<Period> {
  const waiting = await fileList(ctx).rows({ state: 'awaited', flow: 'received', sort: 'day' }, 1);
  return waiting[0]?.period ?? periodOf(ctx.now());
}

function findingOf({ check, rejects }: DraftAnswer): ReactNode {
  if (rejects > 0) {
    const cause = check?.causes.find(({ kind }) => kind !== 'unexplained');
    return `${plural(rejects, 'session')} to reject${cause ? `: ${cause.title.toLowerCase()}` : ''}`;
  }
  return check ? 'Nothing to reject' : <span className="text-muted">Not checked</span>;
}

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const params = await searchParams;
  const period = periodFilter.safeParse(param(params, 'period')).data ?? (await monthToShow(ctx));
  // The upload first, so that the findings are never older than the decision to stop refreshing them.
  const uploads = await importList(ctx, { period }).rows({}, 1);
  const bills = await billsInScope(ctx, { period });
  const drafts = await loadDraftAnswers(
    ctx,
    bills.map(({ id }) => id),
  );
  const host = (await partnerNames(ctx)).counterpart('');

  const draftOf = ({ id }: VisibleFile): DraftAnswer => drafts.get(id)!;
  const isChecked = bills.some((bill) => draftOf(bill).check);
  const ready = bills.filter(
    (bill) => awaitsAnswer(bill) && (draftOf(bill).check || (isChecked && bill.sessions === 0)),
  );
  const rejecting = ready.filter((bill) => draftOf(bill).rejects > 0);
  const rejected = rejecting.reduce((total, bill) => total + draftOf(bill).rejects, 0);
  const answers = `You accept ${plural(ready.length - rejecting.length, 'bill')} in full${rejected > 0 ? `, and reject ${plural(rejected, 'session')} in ${plural(rejecting.length, 'other')}` : ''}.`;

  return (
    <>
      <PageHeader
        title="Check a month"
        description={`Hold the bills of ${host} against your own records, and answer them together.`}
        actions={
          <>
            <MonthPicker value={period} />
            {ready.length > 0 && (
              <FormDialog
                variant="primary"
                icon={<Send />}
                trigger={`Send ${plural(ready.length, 'answer')}`}
                title={`Send your answers to ${host}?`}
                description={`${answers} An answer cannot be changed, but you can still open a dispute.`}
                action={sendAnswers.bind(
                  null,
                  ready.map((bill) => ({ fileId: bill.id, fingerprint: draftOf(bill).fingerprint })),
                )}
                submit="Send"
              />
            )}
          </>
        }
      />
      {bills.length > 0 && (
        <DropZone
          forPartner
          purpose={{
            title: `Drop your records of ${formatPeriod(period)} here`,
            text: `${RECORDS_PROMPT} ${host} sees only the records of sessions that you reject.`,
            query: { as: 'records', period },
            compact: true,
          }}
        >
          <RecentUploads uploads={uploads} role="partner" />
        </DropZone>
      )}
      <Card flush>
        <Table
          label="The month’s bills"
          columns={[
            { key: 'day', header: 'For' },
            { key: 'state', header: 'Status', bare: true },
            { key: 'sessions', header: 'Sessions', align: 'right', hideBelow: 'md' },
            { key: 'billed', header: 'Billed', align: 'right' },
            { key: 'finding', header: 'Against your records', wrap: true },
            { key: 'stake', header: 'At stake', align: 'right' },
          ]}
          rows={bills.map((bill) => {
            const draft = draftOf(bill);
            const money = { currency: bill.currency, places: bill.decimalPlaces ?? undefined };
            return {
              id: bill.id,
              href: `/portal/files/${bill.id}`,
              cells: {
                day: bill.day ? <DayText value={bill.day} /> : bill.name,
                state: <FileBadge file={bill} />,
                sessions: <Count value={bill.sessions} />,
                billed: <Amount value={add(bill.charges, bill.taxes)} {...money} />,
                finding: bill.sessions > 0 && (draft.check || awaitsAnswer(bill)) && findingOf(draft),
                stake: <Amount value={draft.rejects > 0 ? subtract(draft.billed, draft.expected) : null} {...money} />,
              },
            };
          })}
          empty={`${host} has sent no bill for ${formatPeriod(period)}.`}
        />
      </Card>
      <MonthDownloads period={period} />
    </>
  );
}
