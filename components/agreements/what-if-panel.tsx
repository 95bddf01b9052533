import type { ReactNode } from 'react';
import { Amount, Bytes, Card, Count, formatPeriod, MonthPicker, Notice, Table } from '@/components/ui';
import type { VersionView } from '@/lib/contracts/agreements/terms/agreement-copy';
import type { AgreementView } from '@/lib/contracts/agreements/get-agreement';
import { whatIf } from '@/lib/workflows/amending/what-if';
import type { Context } from '@/lib/core/auth/actor';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import type { Period } from '@/lib/core/time/calendar';

interface Props {
  ctx: Context;
  view: AgreementView;
  version: VersionView;
  period: Period;
}

export async function WhatIfPanel({ ctx, view, version, period }: Props): Promise<ReactNode> {
  const lines = await whatIf(ctx, { agreementId: view.id, period, version: String(version.number) }).catch(
    (error: unknown) => {
      if (isRefusal(error)) return error.message;
      throw error;
    },
  );
  return (
    <Card
      title={`What if version ${version.number} had covered ${formatPeriod(period)}?`}
      description="Our own records of that month, rated again, with tax and monthly terms. Nothing is changed."
      actions={<MonthPicker value={period} />}
      flush
    >
      {typeof lines === 'string' ? (
        <Notice tone="warning" className="m-4">
          {lines}
        </Notice>
      ) : (
        <Table
          label="What if"
          columns={[
            { key: 'direction', header: 'Direction', wrap: true },
            { key: 'sessions', header: 'Sessions', align: 'right', hideBelow: 'sm' },
            { key: 'bytes', header: 'Volume', align: 'right', hideBelow: 'md' },
            { key: 'agreed', header: 'As agreed then', align: 'right' },
            { key: 'drafted', header: `Under version ${version.number}`, align: 'right' },
            { key: 'difference', header: 'Difference', align: 'right' },
          ]}
          rows={lines.map((line, id) => ({
            id,
            cells: {
              direction:
                line.direction === 'inbound'
                  ? `We bill ${view.names[line.partner]}`
                  : `${view.names[line.partner]} bills us`,
              sessions: <Count value={line.sessions} />,
              bytes: <Bytes value={line.bytes} />,
              agreed: <Amount value={line.asAgreed} currency={line.currency} />,
              drafted: <Amount value={line.asDrafted} currency={line.currency} />,
              difference: <Amount value={line.difference} currency={line.currency} signed className="font-semibold" />,
            },
          }))}
          empty="There were no sessions in that month."
        />
      )}
    </Card>
  );
}
