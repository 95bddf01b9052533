import type { ReactNode } from 'react';
import { Card, DescriptionList, EmptyState, formatDay, Notice, Table } from '@/components/ui';
import { describeTerms, diffTerms, type Change, type Section } from '@/lib/contracts/agreements/terms/describe-terms';
import {
  predecessorOf,
  signedTimeline,
  type AgreementCopy,
  type VersionView,
} from '@/lib/contracts/agreements/terms/agreement-copy';
import { ipsecWarning } from '@/lib/contracts/agreements/terms/ipsec';
import { describeGap, describeUndoing, outlookOf } from '@/lib/contracts/agreements/terms/version-outlook';

interface Props {
  view: AgreementCopy;
  version: VersionView;
}

export function TermsView({ view, version: { terms }, part }: Props & { part: Section['part'] }): ReactNode {
  const sections = describeTerms(terms, view.names).filter((section) => section.part === part);
  const warning = part === 'technical' && terms.technical.ipsec ? ipsecWarning(terms.technical.ipsec) : undefined;
  if (sections.length === 0)
    return (
      <Card>
        <EmptyState title="No technical terms in this version">
          QoS profiles, mobility, AAA servers and IPsec are agreed here.
        </EmptyState>
      </Card>
    );
  return (
    <>
      {warning && (
        <Notice tone="warning" title="The IPsec profile is weak">
          {warning}
        </Notice>
      )}
      <div className="grid gap-4 lg:grid-cols-2">
        {sections.map(({ title, rows }) => (
          <Card key={title} title={title}>
            <DescriptionList items={rows} />
          </Card>
        ))}
      </div>
    </>
  );
}

export function VersionDiff({ view, version }: Props): ReactNode {
  const earlier = predecessorOf(view, version);
  if (!earlier) return null;
  const { undone, gaps, ...outlook } = outlookOf(view, version);
  const next = signedTimeline(view.versions).find(({ effectiveFrom }) => effectiveFrom > version.effectiveFrom);
  const until = next
    ? ` Version ${next.number} takes over on ${formatDay(next.effectiveFrom)}, with its own terms.`
    : '';
  return (
    <>
      {version === view.pending &&
        gaps.map((gap) => (
          <Notice key={gap.from} tone="warning" title={describeGap(gap)}>
            Sessions of those days are not billed.
          </Notice>
        ))}
      <Card
        title={`What version ${version.number} changes`}
        description={`Compared with version ${earlier.number}, for sessions that start on or after ${formatDay(version.effectiveFrom)}.${until}`}
        flush
      >
        <ChangeTable label="Changes" changes={diffTerms(earlier.terms, version.terms, view.names)} />
      </Card>
      {next && next === outlook.next && undone.length > 0 && (
        <Card
          title={<span className="text-warning">{describeUndoing(next, undone)}</span>}
          description="It was signed before this one, and keeps its own terms. To make a change last, amend again from that day."
          flush
        >
          <ChangeTable label="Changes undone" changes={undone} />
        </Card>
      )}
    </>
  );
}

function ChangeTable({ label, changes }: { label: string; changes: Change[] }): ReactNode {
  const none = <span className="text-muted">None</span>;
  return (
    <Table
      label={label}
      columns={[
        { key: 'term', header: 'Term', wrap: true },
        { key: 'before', header: 'Before', wrap: true },
        { key: 'after', header: 'After', wrap: true },
      ]}
      rows={changes.map(({ section, label, before, after }, id) => ({
        id,
        cells: {
          term: (
            <>
              <div className="font-medium">{label}</div>
              <div className="text-xs text-muted">{section}</div>
            </>
          ),
          before: before ? (
            <del className="rounded bg-danger-soft box-decoration-clone px-1 py-0.5 no-underline">{before}</del>
          ) : (
            none
          ),
          after: after ? (
            <ins className="rounded bg-success-soft box-decoration-clone px-1 py-0.5 no-underline">{after}</ins>
          ) : (
            none
          ),
        },
      }))}
      empty="Nothing but its date."
    />
  );
}
