import type { ReactNode } from 'react';
import {
  ActionButton,
  Amount,
  Bytes,
  Card,
  Count,
  DescriptionList,
  formatDay,
  formatPeriod,
  Table,
  TextLink,
  Time,
} from '@/components/ui';
import { FILE_ROLE_LABELS } from '@/lib/clearing/files/labels';
import { hasTable } from '@/lib/clearing/formats/table/write-tables';
import { add } from '@/lib/core/money/decimal';
import type { RelatedFiles } from '@/lib/clearing/review/list-files';
import type { VisibleFile } from '@/lib/clearing/visibility/visible-files';
import type { FileProps } from './props';
import { areaOf, isPartner } from '../screen';

const ORIGINS = {
  portal: 'In the portal',
  table: 'From a table or accounting',
  'self-billing': 'By self-billing, from the home operator’s accounting',
};

function TableLinks({ file: { id, originalId, byCall, kind } }: { file: VisibleFile }): ReactNode {
  const forms = [
    ['XLSX', '/table?format=xlsx'],
    ['CSV', '/table?format=csv'],
    [byCall ? kind : 'XML', ''],
    ...(originalId ? [['Original', '/table?format=original']] : []),
  ];
  return (
    <span className="flex flex-wrap gap-x-3">
      {forms.map(([label, path]) => (
        <a key={label} download href={`/api/files/${id}${path}`} className="text-accent underline underline-offset-2">
          {label}
        </a>
      ))}
    </span>
  );
}

export function FileFacts({ file }: { file: VisibleFile }): ReactNode {
  const { header, currency } = file;
  const hasFigures =
    (file.role === 'bill' || file.role === 'summary') && (file.status === 'taken' || file.status === 'waiting');
  const places = file.decimalPlaces ?? undefined;
  const converts = header?.exchangeRate && header.iotCurrency !== header.fileCurrency;
  return (
    <Card title="About this file">
      <DescriptionList
        columns={3}
        items={[
          file.status !== 'missing' && ['Created', <Time key="t" value={file.createdAt} />],
          file.flow === 'received' && [
            file.status === 'missing' ? 'Noticed' : 'Arrived',
            <Time key="t" value={file.recordedAt} />,
          ],
          file.period ? ['Settles in', formatPeriod(file.period)] : null,
          hasFigures && [file.byCall ? 'Events' : 'Sessions', <Count key="c" value={file.sessions} />],
          hasFigures && ['Charges', <Amount key="a" value={file.charges} currency={currency} places={places} />],
          hasFigures && ['Tax', <Amount key="a" value={file.taxes} currency={currency} places={places} />],
          hasFigures && file.role === 'bill' && ['Upload', <Bytes key="b" value={file.upload} />],
          hasFigures && file.role === 'bill' && ['Download', <Bytes key="b" value={file.download} />],
          converts
            ? [
                'Exchange rate',
                `${header.exchangeRate} ${header.iotCurrency} per ${header.fileCurrency}${header.exchangeRateDate ? `, of ${formatDay(header.exchangeRateDate)}` : ''}`,
              ]
            : null,
          header?.senderWrx || header?.recipientWrx
            ? ['Through exchange', header.senderWrx || header.recipientWrx]
            : null,
          header?.returnedIn ? ['Corrects', `What RAP ${header.returnedIn} returned`] : null,
          file.byCall && header?.release ? ['Release', `TAP ${header.version}.${header.release}`] : null,
          file.origin && ['Made', ORIGINS[file.origin]],
          hasTable(file) && ['Get it as', <TableLinks key="forms" file={file} />],
        ]}
      />
    </Card>
  );
}

export function ChargeLines({ ctx, file, actions }: FileProps): ReactNode {
  if (file.role !== 'summary' || file.chargeLines.length === 0) return null;
  const money = (value: string): ReactNode => (
    <Amount value={value} currency={file.currency} places={file.decimalPlaces ?? undefined} />
  );
  return (
    <Card
      flush
      title="Charges of the month"
      actions={
        !isPartner(ctx) && (
          <ActionButton size="sm" action={actions.compare.bind(null, file.id, 'month')}>
            Compare with its X5 files
          </ActionButton>
        )
      }
    >
      <Table
        label="Charges of the month"
        columns={[
          { key: 'type', header: 'Charge' },
          ...['Chargeable usage', 'Charged usage', 'Charges', 'Tax', 'Total'].map((header) => ({
            key: header,
            header,
            align: 'right' as const,
          })),
        ]}
        rows={file.chargeLines.map((line, index) => ({
          id: index,
          cells: {
            type: [line.chargeType, line.unit].filter(Boolean).join(' '),
            'Chargeable usage': <Count value={line.chargeableUsage} />,
            'Charged usage': <Count value={line.chargedUsage} />,
            Charges: money(line.charge),
            Tax: money(line.tax),
            Total: money(add(line.charge, line.tax)),
          },
        }))}
        footer={{
          type: 'Total',
          Charges: money(file.charges),
          Tax: money(file.taxes),
          Total: money(add(file.charges, file.taxes)),
        }}
      />
    </Card>
  );
}

export function FileHistory({
  ctx,
  file,
  actions,
  related,
  answered,
}: FileProps & { related: RelatedFiles; answered?: VisibleFile }): ReactNode {
  const others = [
    ...related.revisions.filter(({ id }) => id !== file.id),
    ...related.answers,
    ...(answered ? [answered] : []),
  ].sort((a, b) => a.id - b.id);
  const comparable = (other: VisibleFile): boolean =>
    file.blobId !== null &&
    other.blobId !== null &&
    (file.role === 'summary'
      ? other.role === 'summary'
      : [file, other].every(
          ({ role, byCall, rejectedSessions }) =>
            role === 'bill' || (role === 'bill-reject' && !byCall && rejectedSessions > 0),
        ));
  const describe = (other: VisibleFile): string =>
    other.name !== file.name
      ? FILE_ROLE_LABELS[other.role]
      : other.status === 'missing'
        ? 'Noted as missing'
        : `Revision ${other.revision}${other.state === 'rejected' ? ', rejected whole' : ''}`;
  return (
    <Card flush title="Revisions and answers">
      {others.length === 0 && <p className="px-4 py-4 text-[13px] text-muted">None so far.</p>}
      <ul className="divide-y text-[13px]">
        {others.map((other) => (
          <li key={other.id} className="flex items-center justify-between gap-3 px-4 py-2">
            <div className="min-w-0">
              <TextLink href={`${areaOf(ctx)}/files/${other.id}`} className="wrap-anywhere">
                {other.name}
              </TextLink>
              <div className="text-xs text-muted">
                {describe(other)}
                {other.origin === 'portal' && ', made in the portal'} · <Time value={other.recordedAt} />
              </div>
            </div>
            {comparable(other) && (
              <ActionButton
                size="sm"
                aria-label={`Compare with ${describe(other).toLowerCase()}`}
                action={actions.compare.bind(null, Math.min(file.id, other.id), Math.max(file.id, other.id))}
              >
                Compare
              </ActionButton>
            )}
          </li>
        ))}
      </ul>
    </Card>
  );
}
