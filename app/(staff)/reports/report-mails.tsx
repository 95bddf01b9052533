import type { ReactNode } from 'react';
import { ActionButton, Card, formatPeriod, FormDialog, Table, TextField } from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { describeReportMail, LATEST_REPORT_DAY, listReportMails, mayStop } from '@/lib/settlement/reports/mail-reports';
import { addressOfReport, type ReportView } from '@/lib/settlement/reports/report-view';
import { startReportMailAction, stopReportMailAction } from './actions';

export function MailDialog({ view }: { view: ReportView }): ReactNode {
  return (
    <FormDialog
      trigger="Mail monthly"
      title="Mail this report each month"
      description={`It goes as XLSX when a month is closed, or on the ${LATEST_REPORT_DAY}th at the latest. It covers as many months as this view, up to the one that has ended.`}
      action={startReportMailAction.bind(null, addressOfReport(view))}
      submit="Mail it each month"
    >
      <TextField
        name="recipients"
        label="To"
        hint="E-mail addresses, parted by commas. They need no account."
        required
      />
    </FormDialog>
  );
}

export async function ReportMails({ ctx }: { ctx: Context }): Promise<ReactNode> {
  const mails = await listReportMails(ctx);
  if (mails.length === 0) return null;
  return (
    <Card id="mails" title="Mailed each month" flush>
      <Table
        label="Mailed each month"
        columns={[
          { key: 'report', header: 'Report', wrap: true },
          { key: 'to', header: 'To', wrap: true },
          { key: 'next', header: 'Next', wrap: true },
          { key: 'owner', header: 'Started by', hideBelow: 'md' },
          { key: 'stop', header: '', align: 'right' },
        ]}
        rows={mails.map((mail) => ({
          id: mail.id,
          cells: {
            report: describeReportMail(mail.view),
            to: mail.recipients.join(', '),
            next: (
              <>
                For {formatPeriod(mail.nextPeriod)}
                {mail.failure && <div className="text-xs text-danger">{mail.failure}</div>}
              </>
            ),
            owner: mail.owner,
            stop: mayStop(ctx.actor, mail) && (
              <ActionButton size="sm" variant="ghost" action={stopReportMailAction.bind(null, mail.id)}>
                Stop
              </ActionButton>
            ),
          },
        }))}
      />
    </Card>
  );
}
