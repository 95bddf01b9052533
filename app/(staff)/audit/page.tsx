import { ScrollText } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  Code,
  DataTable,
  DescriptionList,
  Drawer,
  EmptyState,
  hrefWith,
  PageHeader,
  param,
  TextLink,
  Time,
  type Column,
  type Filter,
  type Option,
} from '@/components/ui';
import { PAGE_SIZE } from '@/components/ui/lists/table-query';
import {
  auditChoices,
  auditFilterSchema,
  findAuditEntry,
  searchAudit,
  type AuditRow,
} from '@/lib/core/audit/search-audit';
import { STAFF, type Role } from '@/lib/core/auth/actor';
import { ROLE_LABELS } from '@/lib/core/auth/role-labels';
import { siftFilters } from '@/lib/core/lists/filters';

export const metadata = { title: 'Audit log' };

const COLUMNS: Column[] = [
  { key: 'at', header: 'Time' },
  { key: 'who', header: 'Who', bare: true },
  { key: 'summary', header: 'What happened', wrap: true },
  { key: 'partner', header: 'Partner', bare: true },
  { key: 'action', header: 'Action', hideBelow: 'lg' },
];

const entryNumber = (text: string | undefined): number | undefined =>
  /^\d{1,15}$/.test(text ?? '') ? Number(text) : undefined;
const options = (values: string[]): Option[] => values.map((value) => ({ value, label: value }));

function EntryDetails({ entry }: { entry: AuditRow }): ReactNode {
  const { subject, details } = entry;
  return (
    <>
      <DescriptionList
        items={[
          ['Time', <Time key="at" value={entry.at} seconds />],
          [
            'Who',
            entry.userId === null ? entry.actorName : `${entry.actorName} (${ROLE_LABELS[entry.actorRole as Role]})`,
          ],
          ['Action', <Code key="action">{entry.action}</Code>],
          ['Partner', entry.partner],
          [
            'Subject',
            subject && (
              <TextLink key="subject" href={hrefWith({}, { subject })} title="Everything that happened to it">
                {subject}
              </TextLink>
            ),
          ],
        ]}
      />
      {details && (
        <pre className="rounded-lg bg-subtle p-3 font-mono text-xs/5 wrap-anywhere whitespace-pre-wrap">
          {JSON.stringify(details, null, 2)}
        </pre>
      )}
    </>
  );
}

export default async function AuditPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const params = await searchParams;
  const { understood, refused } = siftFilters(auditFilterSchema, params);
  const openId = entryNumber(param(params, 'entry'));
  const [{ rows, next }, choices, open] = await Promise.all([
    searchAudit(ctx, understood, { before: entryNumber(param(params, 'cursor')), limit: PAGE_SIZE }),
    auditChoices(ctx),
    openId ? findAuditEntry(ctx, openId) : undefined,
  ]);
  const filters: Filter[] = [
    { key: 'area', label: 'About', options: options(choices.areas) },
    { key: 'actor', label: 'Who', options: options(choices.actors) },
    { key: 'partner', label: 'Partner', options: options(choices.partners) },
    { key: 'from', label: 'From', type: 'date' },
    { key: 'to', label: 'To', type: 'date' },
  ];
  if (params.subject) filters.push({ key: 'subject', label: 'Subject', type: 'text' });

  return (
    <>
      <PageHeader
        title="Audit log"
        description="Every change, and who made it. The database refuses to alter or remove an entry."
      />
      <DataTable
        label="Audit log"
        columns={COLUMNS}
        search="Search the log"
        filters={filters}
        refused={refused}
        exportHref="/api/audit/export"
        nextCursor={next === null ? null : String(next)}
        empty={<EmptyState icon={ScrollText} title="Nothing has happened yet" />}
        rows={rows.map((entry) => ({
          id: entry.id,
          href: hrefWith(params, { entry: entry.id }),
          active: entry.id === openId,
          cells: {
            at: (
              <span className="font-normal">
                <Time value={entry.at} />
              </span>
            ),
            who: entry.actorName,
            summary: entry.summary,
            partner: entry.partner,
            action: <Code className="text-muted">{entry.action}</Code>,
          },
        }))}
      />
      {open && (
        <Drawer param="entry" title={`Entry ${open.id}`} description={open.summary} ids={rows.map((entry) => entry.id)}>
          <EntryDetails entry={open} />
        </Drawer>
      )}
    </>
  );
}
