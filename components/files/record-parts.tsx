import type { ReactNode } from 'react';
import {
  Amount,
  Bytes,
  cn,
  Code,
  Duration,
  formatBytes,
  formatCount,
  formatDay,
  formatTime,
  plural,
  Table,
  TextLink,
  Time,
} from '@/components/ui';
import { SESSION_FLAGS } from '@/lib/usage/accounting/flags';
import type { Segment } from '@/lib/usage/accounting/segments';
import type { Arithmetic } from '@/lib/clearing/diff/arithmetic';
import type { Billing } from '@/lib/clearing/diff/read-session';
import { typeOfField, type FieldPair } from '@/lib/clearing/files/session-fields';

interface Money {
  currency?: string | null;
  places?: number | null;
}

export function Part({ title, hint, children }: { title: string; hint?: string; children: ReactNode }): ReactNode {
  return (
    <section className="text-[13px]">
      <h3 className="font-semibold">{title}</h3>
      {hint && <p className="text-muted">{hint}</p>}
      <div className="mt-2 overflow-hidden rounded-lg border">{children}</div>
    </section>
  );
}

/** Exact in every case: this is where two records are told apart. */
export function FieldValue({ label, value, currency, places }: Money & { label: string; value?: string }): ReactNode {
  if (value === undefined) return <span className="text-muted">–</span>;
  switch (typeOfField(label)) {
    case 'bytes':
      return (
        <>
          {formatCount(value)} <span className="whitespace-nowrap text-muted">({formatBytes(value)})</span>
        </>
      );
    case 'seconds':
      return `${formatCount(value)} s`;
    case 'time':
      return formatTime(value, true);
    case 'count':
      return formatCount(value);
    case 'money':
      return (
        <Amount
          value={value}
          currency={currency}
          places={places == null ? undefined : Math.max(places, value.split('.')[1]?.length ?? 0)}
        />
      );
    case 'text':
      return value;
  }
}

export function FieldTable({
  fields,
  headings,
  ...money
}: Money & { fields: FieldPair[]; headings: [string, string?] }): ReactNode {
  const cell = 'px-3 py-1 text-left wrap-anywhere';
  // What differs is why the drawer was opened, so it comes before the fold.
  const ordered = fields.toSorted((a, b) => Number(Boolean(b.differs)) - Number(Boolean(a.differs)));
  return (
    <table aria-label="Fields" className="w-full table-fixed text-[13px]">
      <thead>
        <tr className="h-8 text-xs text-muted">
          <th scope="col" className={cn(cell, 'w-[30%] font-medium')}>
            Field
          </th>
          {headings.map(
            (heading, index) =>
              heading && (
                <th key={index} scope="col" className={cn(cell, 'font-medium')}>
                  {heading}
                </th>
              ),
          )}
        </tr>
      </thead>
      <tbody>
        {ordered.map(({ label, left, right, differs }) => (
          <tr
            key={label}
            className={cn('border-t', differs && 'bg-warning-soft font-medium', label === 'Total' && 'font-semibold')}
          >
            <th scope="row" className={cn(cell, differs ? 'font-medium text-warning' : 'font-normal text-muted')}>
              {label}
              {differs && (
                <>
                  {' '}
                  <span aria-hidden>≠</span>
                  <span className="sr-only">differs</span>
                </>
              )}
            </th>
            <td className={cell}>
              <FieldValue label={label} value={left} {...money} />
            </td>
            {headings[1] && (
              <td className={cell}>
                <FieldValue label={label} value={right} {...money} />
              </td>
            )}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function RightCharge({
  arithmetic,
  basis,
  currency,
}: Money & { arithmetic: Arithmetic; basis: string }): ReactNode {
  const places = Math.max(0, ...arithmetic.lines.map(({ amount }) => amount.split('.')[1]?.length ?? 0));
  return (
    <Part
      title="The right charge"
      hint={`The agreement's version of ${formatDay(arithmetic.version)}${arithmetic.plan ? `, plan “${arithmetic.plan}”` : ''}, on ${basis}.`}
    >
      {arithmetic.lines.map(({ label, steps, amount }, index) => (
        <div key={index} className="flex items-end justify-between gap-4 border-b px-3 py-2">
          <div>
            <div className="font-medium">{label}</div>
            {steps.map((step) => (
              <div key={step} className="text-muted tabular-nums">
                {step}
              </div>
            ))}
          </div>
          <Amount value={amount} currency={currency} places={places} />
        </div>
      ))}
      <div className="flex justify-between bg-canvas px-3 py-2 font-semibold">
        Total <Amount value={arithmetic.total} currency={currency} places={places} />
      </div>
    </Part>
  );
}

const ENDINGS = { started: 'Start only', open: 'No Stop', continued: 'Handed over', stopped: 'Stop' };

export function Segments({ segments }: { segments: Segment[] }): ReactNode {
  if (segments.length === 0) return null;
  const flags = [...new Set(segments.flatMap((segment) => segment.flags))].map((flag) => SESSION_FLAGS[flag]);
  return (
    <Part title="RADIUS segments behind our record" hint={flags.join(' ') || undefined}>
      <Table
        label="RADIUS segments"
        columns={[
          { key: 'id', header: 'Acct-Session-Id and NAS' },
          { key: 'end', header: 'Last record' },
          { key: 'duration', header: 'Duration', align: 'right' },
          { key: 'upload', header: 'Upload', align: 'right' },
          { key: 'download', header: 'Download', align: 'right' },
        ]}
        rows={segments.map((segment, index) => ({
          id: index,
          cells: {
            id: (
              <>
                <Code>{segment.attributes.sessionId}</Code>
                <div className="text-xs text-muted">
                  {segment.attributes.nasIdentifier ?? segment.attributes.nasAddress}
                </div>
              </>
            ),
            end: (
              <>
                <Time value={segment.endTime} />
                <div className="text-xs text-muted">
                  {ENDINGS[segment.state]} · {plural(segment.records.length, 'record')}
                </div>
              </>
            ),
            duration: <Duration seconds={segment.duration} />,
            upload: <Bytes value={segment.upload} />,
            download: <Bytes value={segment.download} />,
          },
        }))}
      />
    </Part>
  );
}

export function Billings({ title, billings, area }: { title: string; billings: Billing[]; area: string }): ReactNode {
  if (billings.length === 0) return null;
  return (
    <Part title={title}>
      <ul className="divide-y">
        {billings.map(({ fileId, name, revision, recordNumber }) => (
          <li key={`${fileId}-${recordNumber}`} className="px-3 py-2">
            <TextLink href={`${area}/files/${fileId}?session=${recordNumber}`}>{name}</TextLink>{' '}
            <span className="text-muted">
              {revision > 1 && `revision ${revision}, `}record {recordNumber}
            </span>
          </li>
        ))}
      </ul>
    </Part>
  );
}
