import type { ReactNode } from 'react';
import { Causes } from '@/components/files/causes';
import { isManager } from '@/components/files/screen';
import { ActionButton, Amount, Card, Count, formatAmount, param, plural, Table } from '@/components/ui';
import type { Diff } from '@/lib/clearing/diff/read-diff';
import { obstacleToDispute } from '@/lib/clearing/disputes/open-case';
import { unratedCount } from '@/lib/clearing/files/calls';
import { findingsOf } from '@/lib/clearing/files/file-sums';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';
import { sum } from '@/lib/core/money/decimal';
import type { FileProps } from './props';

// What only a bill of calls has.

export function Findings({
  ctx,
  file,
  params,
  actions,
  diff,
  other,
}: FileProps & { diff: Diff; other: string }): ReactNode {
  const findings = findingsOf(file);
  if (findings.length === 0) return null;
  const calls = plural(
    findings.reduce((total, { sessions }) => total + sessions, 0),
    'call',
  );
  const billed = formatAmount(sum(findings.map((each) => each.billed)), file.currency);
  const isDraft = file.answerState === 'draft';
  const mayDispute = isManager(ctx) && !obstacleToDispute(file);
  return (
    <Card
      flush
      title="Findings"
      description={`Our accounting does not bear out ${calls}, billed at ${billed}. A RAP cannot return a call for that, so it stays owed${
        isDraft ? '. Release the answer, and you can dispute it.' : ' unless you dispute it.'
      }`}
      actions={
        mayDispute && (
          <ActionButton
            size="sm"
            action={actions.openFindingsCase.bind(null, file.id, fingerprintOf(findings))}
            confirm={{
              title: 'Dispute the findings?',
              description: `${billed} for ${calls} is no longer owed until the dispute ends. ${other} is told, and sees each call with our reason.`,
              label: 'Open the dispute',
            }}
          >
            Dispute the findings
          </ActionButton>
        )
      }
    >
      <Causes file={file} causes={diff.findings} tab="findings" chosen={param(params, 'cause')} />
    </Card>
  );
}

export function UnratedEvents({ file }: Pick<FileProps, 'file'>): ReactNode {
  const refunds = file.header?.refunds;
  if (file.unrated.length === 0) return null;
  const money = (value: string): ReactNode => (
    <Amount value={value} currency={file.currency} places={file.decimalPlaces ?? undefined} />
  );
  return (
    <Card
      flush
      title="Not checked"
      description={`Only data calls are checked. These events are owed as billed.${
        refunds
          ? ` The file also states refunds of ${formatAmount(refunds, file.currency)}, which are not taken off.`
          : ''
      }`}
    >
      <Table
        label="Events that are not checked"
        columns={[
          { key: 'event', header: 'Type' },
          { key: 'count', header: 'Events', align: 'right' },
          { key: 'amount', header: 'Billed, with tax', align: 'right' },
        ]}
        rows={file.unrated.map(({ event, count, amount }) => ({
          id: event,
          cells: { event, count: <Count value={count} />, amount: money(amount) },
        }))}
        footer={{
          event: 'Total',
          count: <Count value={unratedCount(file)} />,
          amount: money(sum(file.unrated.map(({ amount }) => amount))),
        }}
      />
    </Card>
  );
}
