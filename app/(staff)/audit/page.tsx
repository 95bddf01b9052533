import { ScrollText } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  Code,
  DescriptionList,
  Drawer,
  EmptyState,
  hrefWith,
  ListTable,
  PageHeader,
  param,
  TextLink,
  Time,
  type Option,
} from '@/components/ui';
import { auditChoices, auditList, findAuditEntry, type AuditRow } from '@/lib/core/audit/search-audit';
import { STAFF, type Role } from '@/lib/core/auth/actor';
import { ROLE_LABELS } from '@/lib/core/auth/role-labels';

export const metadata = { title: 'Audit log' };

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
  const openId = entryNumber(param(params, 'entry'));
  const [page, choices, open] = await Promise.all([
    auditList(ctx).page(params),
    auditChoices(ctx),
    openId ? findAuditEntry(ctx, openId) : undefined,
  ]);
  return (
    <>
      <PageHeader
        title="Audit log"
        description="Every change, and who made it. The database refuses to alter or remove an entry."
      />
      <ListTable
        label="Audit log"
        page={page}
        drawerParam="entry"
        exportHref="/api/audit/export"
        options={{
          area: options(choices.areas),
          actor: options(choices.actors),
          partner: options(choices.partners),
          subject: params.subject ? undefined : false,
        }}
        cells={{
          at: ({ at }) => (
            <span className="font-normal">
              <Time value={at} />
            </span>
          ),
          action: ({ action }) => <Code className="text-muted">{action}</Code>,
        }}
        empty={<EmptyState icon={ScrollText} title="Nothing has happened yet" />}
      />
      {open && (
        <Drawer
          param="entry"
          title={`Entry ${open.id}`}
          description={open.summary}
          ids={page.rows.map((entry) => entry.id)}
        >
          <EntryDetails entry={open} />
        </Drawer>
      )}
    </>
  );
}
