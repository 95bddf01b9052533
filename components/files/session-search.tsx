import { Search, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  Badge,
  Card,
  EmptyState,
  FilterNotice,
  hrefWith,
  ListTable,
  PageHeader,
  param,
  Tabs,
  type Cells,
} from '@/components/ui';
import { siftFilters } from '@/lib/core/lists/filters';
import {
  billingSearchList,
  ownSessionSearchList,
  sessionSearchSchema,
  type FoundBilling,
} from '@/lib/clearing/diff/search-sessions';
import { OutcomeBadge } from './badges';
import { FindForm } from './find-form';
import { OwnSessionTable } from './own-sessions';
import { areaOf, isPartner, type ScreenProps } from './screen';

const CELLS: Cells<FoundBilling> = {
  file: ({ file }) => (
    <>
      {file.name}
      {file.revision > 1 && <span className="text-muted"> rev. {file.revision}</span>}
    </>
  ),
  subscriber: ({ session }) => <span className="block max-w-40 truncate">{session.subscriber}</span>,
  outcome: ({ judged, outcome, draft }) =>
    judged ? (
      <OutcomeBadge outcome={outcome ?? 'accepted'} draft={draft} />
    ) : (
      <Badge tone="info">Not answered yet</Badge>
    ),
};

interface SessionSearchProps extends ScreenProps {
  /** For the ticked sessions of our own accounting. */
  bulkActions?: ReactNode;
}

export function SessionSearch({ ctx, params, bulkActions }: SessionSearchProps): ReactNode {
  const { understood, refused } = siftFilters(sessionSearchSchema, params);
  const q = param(understood, 'q');
  return (
    <>
      <PageHeader
        title={isPartner(ctx) ? 'Find a session' : 'Sessions'}
        back={isPartner(ctx) ? { href: '/portal/files', label: 'Files' } : undefined}
        description={`Find a session in every file${isPartner(ctx) ? '' : ', and in our own accounting'}.`}
      />
      <FindForm q={q} label="Session ID, subscriber or MAC address" />
      <FilterNotice refused={refused} />
      {q ? (
        <Results ctx={ctx} params={understood} q={q} bulkActions={bulkActions} />
      ) : (
        <Card>
          <EmptyState icon={Search} title="Paste what you have">
            A whole Multi-Session ID, Session ID or subscriber identity, or a MAC address in any spelling.
          </EmptyState>
        </Card>
      )}
    </>
  );
}

async function Results({ ctx, params, q, bulkActions }: SessionSearchProps & { q: string }): Promise<ReactNode> {
  const asked = isPartner(ctx) ? 'files' : param(params, 'in');
  const billed = asked === 'records' ? undefined : await billingSearchList(ctx).page(params);
  const own =
    asked === 'records' || (!asked && billed?.rows.length === 0)
      ? await ownSessionSearchList(ctx).page(params)
      : undefined;
  const found = (own ?? billed)!.rows.length > 0;
  const nothing = (
    <EmptyState icon={SearchX} title="No such session">
      The search is for the whole value, and letter case matters. Archived months are not searched.
    </EmptyState>
  );
  if (!found && !asked) return <Card>{nothing}</Card>;
  const tab = (value: string, label: string, active: boolean): { label: string; href: string; active: boolean } => ({
    label,
    active,
    href: hrefWith({}, { q, in: value }),
  });
  return (
    <>
      {!isPartner(ctx) && (
        <Tabs
          label="Where"
          items={[tab('files', 'In files', !own), tab('records', 'In our accounting', Boolean(own))]}
        />
      )}
      {!found ? (
        <Card>{nothing}</Card>
      ) : own ? (
        <OwnSessionTable
          ctx={ctx}
          params={params}
          page={own}
          label="Our sessions"
          exportHref="/api/sessions/export?in=records"
          empty={nothing}
          bulkActions={bulkActions}
        />
      ) : (
        <ListTable
          label="Billed sessions"
          page={billed!}
          cells={CELLS}
          href={({ file, session }) => `${areaOf(ctx)}/files/${file.id}?session=${session.recordNumber}`}
          exportHref="/api/sessions/export?in=files"
        />
      )}
    </>
  );
}
