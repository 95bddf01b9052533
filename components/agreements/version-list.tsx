import type { ReactNode } from 'react';
import { Badge, ButtonLink, Card, DayText, hrefWith, Table, Time, type Params } from '@/components/ui';
import type { AgreementCopy, VersionView } from '@/lib/contracts/agreements/terms/agreement-copy';
import type { Day } from '@/lib/core/time/calendar';
import { StatusBadge } from './status-badge';

export function VersionBadge({
  view,
  version,
  today,
}: {
  view: AgreementCopy;
  version: VersionView;
  today: Day;
}): ReactNode {
  if (version.state !== 'signed') return <StatusBadge status={version.state} />;
  if (version.effectiveFrom > today) return <Badge tone="info">Signed, starts later</Badge>;
  return version === view.current ? <Badge tone="success">Current</Badge> : <Badge tone="neutral">Superseded</Badge>;
}

const VERBS = { accepted: 'Accepted', paper: 'Signed', changes: 'Asked for changes to' };

export function VersionList({ view, params, today }: { view: AgreementCopy; params: Params; today: Day }): ReactNode {
  const numberOf = (id: number): string => {
    const version = view.versions.find((each) => each.id === id);
    return version ? `version ${version.number}` : 'a proposal';
  };
  return (
    <>
      <Card
        title="Versions"
        description="A signed version never changes. A session is rated by the version in force when it starts."
        flush
      >
        <Table
          label="Versions"
          columns={[
            { key: 'number', header: 'Version' },
            { key: 'state', header: 'State' },
            { key: 'from', header: 'In effect from' },
            { key: 'signed', header: 'Signature recorded', hideBelow: 'sm' },
          ]}
          rows={view.versions.toReversed().map((version) => ({
            id: version.id,
            href: hrefWith(params, { tab: null, version: String(version.number) }),
            cells: {
              number: `Version ${version.number}`,
              state: <VersionBadge view={view} version={version} today={today} />,
              from: <DayText value={version.effectiveFrom} />,
              signed: <Time value={version.signedAt} />,
            },
          }))}
        />
      </Card>
      {view.responses.length > 0 && (
        <Card title="Answers and signatures" flush>
          <Table
            label="Answers and signatures"
            columns={[
              { key: 'what', header: 'What', wrap: true },
              { key: 'who', header: 'Who', wrap: true },
              { key: 'at', header: 'When' },
              { key: 'paper', header: '', align: 'right' },
            ]}
            rows={view.responses
              .toReversed()
              .map(({ id, kind, versionId, lapsed, note, byName, partner, at, hasPaper }) => ({
                id,
                cells: {
                  what: (
                    <>
                      {VERBS[kind]} {numberOf(versionId)}
                      {kind === 'paper' && ' on paper'}
                      {lapsed && kind !== 'changes' && ', which was then revised'}
                      {note && <div className="whitespace-pre-line text-muted">{note}</div>}
                    </>
                  ),
                  who: [byName, view.names[partner]].filter(Boolean).join(', '),
                  at: <Time value={at} />,
                  paper: hasPaper && (
                    <ButtonLink size="sm" download href={`/api/agreements/${view.id}/paper?response=${id}`}>
                      Signed paper
                    </ButtonLink>
                  ),
                },
              }))}
          />
        </Card>
      )}
    </>
  );
}
