import { Suspense, type ReactNode } from 'react';
import { formatDay, hrefWith, param, Tabs, TextLink, type Params } from '@/components/ui';
import type { AgreementCopy, VersionView } from '@/lib/contracts/agreements/terms/agreement-copy';
import type { Context } from '@/lib/core/auth/actor';
import { dayOf } from '@/lib/core/time/calendar';
import { BackdatingPreview } from './backdating-preview';
import { DocumentsPanel } from './documents-panel';
import { TermsView, VersionDiff } from './terms-view';
import { VersionBadge, VersionList } from './version-list';

export interface ExtraTab {
  key: string;
  label: string;
  count?: number;
  render: (version: VersionView) => ReactNode;
}

interface Props {
  ctx: Context;
  view: AgreementCopy;
  params: Params;
  /** Staff-only tabs, and what staff see under a shared one with the same key. */
  extras?: ExtraTab[];
}

const SHARED = {
  terms: 'Commercial terms',
  technical: 'Technical terms',
  versions: 'Versions',
  documents: 'Documents',
};

/** What both sides see of an agreement. It opens on the version that needs attention. */
export function AgreementTabs({ ctx, view, params, extras = [] }: Props): ReactNode {
  const version =
    view.versions.find(({ number }) => String(number) === param(params, 'version')) ?? view.pending ?? view.current;
  if (!version) return null;
  const tabs = [
    ...Object.entries(SHARED).map(([key, label]) => ({
      key,
      label,
      count: key === 'versions' ? view.versions.length : undefined,
    })),
    ...extras.filter(({ key }) => !(key in SHARED)),
  ];
  const tab = tabs.find(({ key }) => key === param(params, 'tab'))?.key ?? 'terms';
  const today = dayOf(ctx.now());
  const showsTerms = tab === 'terms' || tab === 'technical';
  const other = version === view.current ? view.pending : view.current;
  return (
    <>
      <Tabs
        label="Agreement"
        items={tabs.map(({ key, label, count }) => ({
          label,
          count,
          href: hrefWith(params, { tab: key }),
          active: key === tab,
        }))}
      />
      {(showsTerms || tab === 'documents') && (
        <div className="flex flex-wrap items-center gap-x-3 gap-y-1 text-[13px]">
          <span className="font-medium">
            Version {version.number}, from {formatDay(version.effectiveFrom)}
          </span>
          <VersionBadge view={view} version={version} today={today} />
          {other && other !== version && (
            <TextLink href={hrefWith(params, { version: String(other.number) })}>
              See the {other.state} version {other.number}
            </TextLink>
          )}
        </div>
      )}
      {tab === 'terms' && <VersionDiff view={view} version={version} />}
      {tab === 'terms' && version === view.pending && (
        <Suspense
          fallback={
            <p role="status" className="text-[13px] text-muted">
              Checking what this version changes in files already billed…
            </p>
          }
        >
          <BackdatingPreview ctx={ctx} view={view} />
        </Suspense>
      )}
      {showsTerms && <TermsView view={view} version={version} part={tab === 'terms' ? 'commercial' : 'technical'} />}
      {tab === 'versions' && <VersionList view={view} params={params} today={today} />}
      {tab === 'documents' && <DocumentsPanel ctx={ctx} view={view} version={version} />}
      {extras.find(({ key }) => key === tab)?.render(version)}
    </>
  );
}
