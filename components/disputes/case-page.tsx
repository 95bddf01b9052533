import type { ReactNode } from 'react';
import {
  Amount,
  Badge,
  Card,
  Code,
  formatPeriod,
  FormDialog,
  ListTable,
  PageHeader,
  plural,
  Stat,
  StatGrid,
  TextArea,
  TextLink,
} from '@/components/ui';
import type { Role } from '@/lib/core/auth/actor';
import type { CaseDetail, CaseSession } from '@/lib/clearing/disputes/get-case';
import { disputesPath } from '@/lib/clearing/disputes/cases/sides';
import { caseNumber } from '@/lib/clearing/disputes/cases/wording';
import type { ListPage } from '@/lib/core/lists/definition';
import { subtract } from '@/lib/core/money/decimal';
import { codeLabel, OUTCOME_LABELS } from '@/lib/clearing/files/labels';
import type { CaseActions } from './case-actions';
import { CaseHistory } from './case-history';
import { CaseStatus } from './case-status';
import { CommentForm } from './comment-form';
import { NextStep, PendingApproval } from './next-step';

interface CasePageProps {
  dispute: CaseDetail;
  page: ListPage<CaseSession>;
  role: Role;
  actions: CaseActions;
}

const rootOf = (role: Role): string => (role === 'partner' ? '/portal' : '');

export function CasePage(props: CasePageProps): ReactNode {
  const { dispute, role, actions } = props;
  const { fileId, otherName, youBill } = dispute;
  const open = dispute.outcome === null;
  const amount = (value: string): ReactNode => (
    <Amount value={value} currency={dispute.currency} places={dispute.decimalPlaces} />
  );
  const sessions = (count: number): string | undefined => (fileId === null ? undefined : plural(count, 'session'));
  const subjectHref = `${rootOf(role)}/${fileId === null ? `invoices/${dispute.invoiceId}` : `files/${fileId}`}`;
  return (
    <>
      <PageHeader
        title={dispute.title}
        back={{ href: disputesPath(role === 'partner' ? 'partner' : 'us'), label: 'Disputes' }}
        badge={<CaseStatus dispute={dispute} />}
        description={
          <>
            {caseNumber(dispute.id)} · {youBill ? `Your bill to ${otherName}` : `${otherName}’s bill to you`} for{' '}
            {formatPeriod(dispute.period)} · <TextLink href={subjectHref}>{dispute.subject}</TextLink>
          </>
        }
      />
      <PendingApproval {...{ dispute, role, actions }} />
      <StatGrid>
        <Stat label="Billed" value={amount(dispute.amount)} hint={sessions(dispute.sessions)} />
        {open && (
          <Stat
            label="Still in dispute"
            tone="warning"
            value={amount(dispute.openAmount)}
            hint={sessions(dispute.openSessions)}
          />
        )}
        {open && (
          <Stat
            label={youBill ? 'Their figure' : 'Your figure'}
            value={amount(dispute.openExpected)}
            hint={<>{amount(subtract(dispute.openAmount, dispute.openExpected))} apart</>}
          />
        )}
        <Stat
          label={`${youBill ? 'They owe' : 'You owe'}${open ? ' so far' : ''}`}
          tone={open ? 'neutral' : 'success'}
          value={amount(dispute.owedAmount)}
          hint={<TextLink href={`${rootOf(role)}/netting?period=${dispute.period}`}>See netting</TextLink>}
        />
      </StatGrid>
      <div className="grid items-start gap-5 xl:grid-cols-[minmax(0,1fr)_23rem]">
        <div className="min-w-0 space-y-5">
          <Card title="What is disputed">
            <p className="wrap-anywhere whitespace-pre-wrap">{dispute.explanation}</p>
          </Card>
          {open && <NextStep key={dispute.version} {...{ dispute, role, actions }} />}
          {fileId !== null && <CaseSessions {...props} />}
        </div>
        <Card title="History">
          <CaseHistory caseId={dispute.id} events={dispute.events} />
          <div className="mt-5 border-t pt-4">
            <CommentForm
              caseId={dispute.id}
              otherName={otherName}
              mayNote={role !== 'partner'}
              action={actions.comment.bind(null, dispute.id)}
            />
          </div>
        </Card>
      </div>
    </>
  );
}

function CaseSessions({ dispute, page, role, actions }: CasePageProps): ReactNode {
  const { youBill, currency, decimalPlaces } = dispute;
  const amount = (value: string): ReactNode => <Amount value={value} currency={currency} places={decimalPlaces} />;
  const concede = (
    <FormDialog
      size="sm"
      trigger={youBill ? 'Withdraw these' : 'Pay these as billed'}
      title="Concede the selected sessions?"
      description={`${youBill ? 'Nothing is owed for them' : 'They are owed as billed'}. The rest stay in dispute, and any offer lapses.`}
      action={actions.concedeSelected.bind(null, { caseId: dispute.id, version: dispute.version })}
      submit="Concede"
    >
      <TextArea name="note" label="Message (optional)" />
    </FormDialog>
  );
  return (
    <ListTable
      label="Sessions"
      page={page}
      href={({ recordNumber }) => `${rootOf(role)}/files/${dispute.fileId}?session=${recordNumber}`}
      exportHref={`/api/disputes/${dispute.id}/export`}
      bulkActions={dispute.outcome === null && role !== 'finance' ? concede : undefined}
      cells={{
        multiSessionId: ({ multiSessionId, subscriber }) => (
          <span className="block max-w-40 truncate" title={`${multiSessionId} of ${subscriber}`}>
            <Code>{multiSessionId}</Code>
          </span>
        ),
        code: ({ code, detail }) => <span title={detail}>{codeLabel(code, !youBill)}</span>,
        outcome: ({ outcome, settled }) => (
          <Badge tone={outcome === 'open' ? 'warning' : 'success'}>
            {OUTCOME_LABELS[outcome]}
            {settled && <> at {amount(settled)}</>}
          </Badge>
        ),
      }}
    />
  );
}
