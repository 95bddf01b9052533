import type { ReactNode } from 'react';
import { Causes } from '@/components/files/causes';
import { DropZone } from '@/components/imports/drop-zone';
import { RecentUploads } from '@/components/imports/recent-uploads';
import { Card, Count, formatDay, param, type Params } from '@/components/ui';
import { SURENESS, type RecordCheck } from '@/db/schema/partner-verdicts';
import { CHECK_KEPT_DAYS } from '@/lib/clearing/answering/check-records';
import { SURENESS_LABELS } from '@/lib/clearing/answering/list-verdicts';
import type { VisibleFile } from '@/lib/clearing/visibility/visible-files';
import type { Import } from '@/lib/workflows/importing/list-imports';

export const RECORDS_PROMPT = `A FreeRADIUS detail file, a radacct export, or any table of sessions as XLSX or CSV. It is deleted once it is read, and the findings after ${CHECK_KEPT_DAYS} days.`;

function MatchList({ matches }: Pick<RecordCheck, 'matches'>): ReactNode {
  const levels = SURENESS.map((level) => ({ count: matches[level], ...SURENESS_LABELS[level] }));
  return (
    <ul aria-label="How the sessions were matched" className="space-y-1 px-4 py-3 text-[13px]">
      {[...levels, { count: matches.none, label: 'Not found', by: 'in your records' }]
        .filter(({ count }) => count > 0)
        .map(({ count, label, by }) => (
          <li key={label} className="flex justify-between gap-3">
            <span>
              <span className="font-medium">{label}</span> <span className="text-muted">{by}</span>
            </span>
            <Count value={count} />
          </li>
        ))}
    </ul>
  );
}

function Findings({ file, check, params }: { file: VisibleFile; check: RecordCheck; params: Params }): ReactNode {
  return (
    <div className="grid items-start gap-4 xl:grid-cols-2">
      <Card
        flush
        title="Matched with your records"
        description={`From ${check.source}. Only your company sees this, until ${formatDay(check.expiresAt)}.`}
      >
        <MatchList matches={check.matches} />
      </Card>
      <Card
        flush
        title="Causes"
        description={check.causes.length > 0 && 'With the amount at stake: billed less expected.'}
      >
        {check.causes.length === 0 && <p className="px-4 py-3 text-[13px]">Nothing is billed above your records.</p>}
        <Causes file={file} causes={check.causes} chosen={param(params, 'cause')} tab="yours" />
      </Card>
    </div>
  );
}

interface CheckCardProps {
  file: VisibleFile;
  check: RecordCheck | undefined;
  uploads: Import[];
  params: Params;
  other: string;
}

/** On a bill of ours, for the partner: where it drops its own records, and what they showed. */
export function CheckCard({ file, check, uploads, params, other }: CheckCardProps): ReactNode {
  return (
    <>
      <DropZone
        forPartner
        purpose={{
          title: 'Check this bill against your own records',
          text: `${RECORDS_PROMPT} ${other} sees only the records of sessions that you reject.`,
          query: { as: 'records', file: String(file.id) },
          compact: true,
        }}
      >
        <RecentUploads uploads={uploads.filter(({ status }) => status !== 'taken')} role="partner" />
      </DropZone>
      {check && <Findings {...{ file, check, params }} />}
    </>
  );
}
