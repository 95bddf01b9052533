import type { ReactNode } from 'react';
import { Badge, cn, TextLink, type Tone } from '@/components/ui';
import type { ImportStatus } from '@/db/schema/imports';
import type { Kind } from '@/lib/workflows/importing/identify/content';
import type { FileResult } from '@/lib/workflows/importing/outcome';

const STATUSES: Record<ImportStatus, { label: string; ifChecked?: string; tone: Tone }> = {
  waiting: { label: 'Waiting', tone: 'neutral' },
  running: { label: 'Importing', tone: 'info' },
  taken: { label: 'Taken', ifChecked: 'Would be taken', tone: 'success' },
  repeat: { label: 'Nothing new', tone: 'neutral' },
  rejected: { label: 'Rejected', ifChecked: 'Would be rejected', tone: 'warning' },
  refused: { label: 'Refused', ifChecked: 'Would be refused', tone: 'danger' },
  withdrawn: { label: 'Withdrawn', tone: 'neutral' },
};

const PAGES: Partial<Record<Kind, [href: string, label: string]>> = {
  setup: ['/partners', 'See partners'],
  'move-in': ['/partners', 'See partners'],
  partners: ['/partners', 'See partners'],
  barred: ['/barred', 'See barred subscribers'],
  rates: ['/rates', 'See rates'],
  statement: ['/payments', 'See payments'],
};

export function StatusBadge(props: { status: ImportStatus; asking?: boolean; checkOnly?: boolean }): ReactNode {
  if (props.asking) return <Badge tone="warning">Needs an answer</Badge>;
  const { label, ifChecked = label, tone } = STATUSES[props.status];
  return <Badge tone={tone}>{props.checkOnly ? ifChecked : label}</Badge>;
}

function linkOf({ fileId, invoiceId, originalId, kind }: FileResult, base: string): [string, string] | undefined {
  if (fileId) return [`${base}/files/${fileId}`, 'Open the file'];
  if (invoiceId) return [`${base}/invoices/${invoiceId}`, 'Open the invoice'];
  return originalId && kind ? PAGES[kind as Kind] : undefined;
}

/** What became of one file, where to go next, and what its reader left out or assumed. */
export function ResultText({ result, forPartner }: { result: FileResult; forPartner: boolean }): ReactNode {
  const link = result.status !== 'withdrawn' && linkOf(result, forPartner ? '/portal' : '');
  return (
    <>
      <p
        className={cn(
          'max-w-4xl break-words',
          result.status === 'refused' && !result.asked && 'text-danger',
          result.status === 'withdrawn' && 'text-muted',
        )}
      >
        {result.message} {link && <TextLink href={link[0]}>{link[1]}</TextLink>}
      </p>
      {result.notes.length > 0 && (
        <ul aria-label="Notes" className="max-w-4xl list-disc pl-5 break-words text-muted">
          {result.notes.slice(0, 50).map((note, index) => (
            <li key={index}>{note}</li>
          ))}
          {result.notes.length > 50 && <li>And {result.notes.length - 50} more.</li>}
        </ul>
      )}
    </>
  );
}
