import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { FindForm } from '@/components/files/find-form';
import {
  ButtonLink,
  Card,
  Count,
  FilterNotice,
  FormDialog,
  PageHeader,
  param,
  plural,
  Table,
  TextArea,
  TextField,
  TextLink,
} from '@/components/ui';
import { searchFilterSchema } from '@/lib/clearing/files/filter-values';
import { ADMINS } from '@/lib/core/auth/actor';
import { siftFilters } from '@/lib/core/lists/filters';
import { groupBy } from '@/lib/core/lists/group-by';
import { erasureFingerprint } from '@/lib/workflows/privacy/erase-subscriber';
import { findSubscriber, type SubscriberData } from '@/lib/workflows/privacy/find-subscriber';
import { retentionMonths } from '@/lib/workflows/privacy/retention';
import { erase, saveRetention } from './actions';

export const metadata = { title: 'Personal data' };

function Holdings({ q, data }: { q: string; data: SubscriberData }): ReactNode {
  const { sessions, alerts, bars, rules } = data;
  const byFate = groupBy(sessions, ({ neededFor }) => neededFor);
  const erasable = byFate.get(undefined)?.length ?? 0;
  const lines: [what: string, count: number, fate: ReactNode][] = [
    ...[...byFate].map(([need, alike]): [string, number, string] => [
      'Sessions',
      alike.length,
      need ? `Kept. ${need}.` : 'Can be erased.',
    ]),
    ['Alerts', alerts.length, 'Can be erased.'],
    [
      'Bars',
      bars.length,
      <>
        Kept, since bills are checked against <TextLink href="/barred">the list of barred subscribers</TextLink>.
      </>,
    ],
    [
      'Exclusion rules',
      rules,
      <>
        Kept until <TextLink href="/exclusions">the rule</TextLink> is lifted.
      </>,
    ],
  ];
  const rows = lines
    .filter(([, count]) => count > 0)
    .map(([what, count, fate], id) => ({ id, cells: { what, count: <Count value={count} />, fate } }));
  return (
    <Card
      flush
      title="What we hold"
      description="Archived months and backups are not searched."
      actions={
        rows.length > 0 && (
          <>
            <ButtonLink download size="sm" href={`/api/privacy/export?q=${encodeURIComponent(q)}`}>
              <Download /> Export
            </ButtonLink>
            <FormDialog
              trigger="Erase"
              size="sm"
              variant="danger"
              disabled={erasable + alerts.length === 0}
              title={`Erase ${q} from ${plural(erasable, 'session')}?`}
              description="The identifiers go from our accounting, bills, differences, alerts and stored files. Every sum stays. This cannot be undone."
              action={erase.bind(null, q, erasureFingerprint(data))}
              submit="Erase for good"
              danger
            >
              <TextArea
                required
                name="reason"
                label="Reason"
                rows={2}
                hint="It goes into the audit log, so do not name the subscriber."
              />
            </FormDialog>
          </>
        )
      }
    >
      <Table
        label="What we hold"
        columns={[
          { key: 'what', header: 'What' },
          { key: 'count', header: 'Number', align: 'right' },
          { key: 'fate', header: 'On a request to erase', wrap: true },
        ]}
        rows={rows}
        empty="Nothing under that name. The search is for the whole value, and letter case matters."
      />
    </Card>
  );
}

export default async function PrivacyPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(ADMINS);
  const { understood, refused } = siftFilters(searchFilterSchema, await searchParams);
  const q = param(understood, 'q');
  const months = await retentionMonths(ctx);
  return (
    <div className="max-w-3xl space-y-5">
      <PageHeader
        title="Personal data"
        back={{ href: '/settings', label: 'Settings' }}
        description="Sessions hold user names, subscriber identities and MAC addresses."
      />
      <Card
        title="Retention period"
        description={
          months
            ? `A closed month’s identifiers are erased ${plural(months, 'month')} after its end. Every sum stays.`
            : 'Off: identifiers are kept for ever.'
        }
        actions={
          <FormDialog
            trigger="Change"
            title="Retention period"
            description="Months that are past it lose their identifiers at once and for good. What an open dispute or an unexpired bill needs waits."
            action={saveRetention}
          >
            <TextField
              name="months"
              label="Months after a month’s end"
              type="number"
              min={1}
              max={240}
              defaultValue={months ?? ''}
              hint="Empty: keep them for ever."
            />
          </FormDialog>
        }
      />
      <Card title="A subscriber’s request" description="Find what we hold, to export it or erase it.">
        <FindForm q={q} label="Subscriber, user name or MAC address" />
      </Card>
      <FilterNotice refused={refused} />
      {q && <Holdings q={q} data={await findSubscriber(ctx, { q })} />}
    </div>
  );
}
