import { FileSignature } from 'lucide-react';
import { Suspense, type ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { DeadlineNotice, LaunchSteps, PlannedNotices, summaryOf } from '@/components/agreements/agreement-notices';
import { AgreementTabs } from '@/components/agreements/agreement-tabs';
import { previewOnce, SigningEffects } from '@/components/agreements/signing-effects';
import { AskForChanges } from '@/components/agreements/signing-parts';
import { StatusBadge } from '@/components/agreements/status-badge';
import { DealLinks } from '@/components/deals/deal-badge';
import {
  Button,
  ButtonLink,
  Card,
  EmptyState,
  formatDay,
  FormDialog,
  Notice,
  PageHeader,
  param,
} from '@/components/ui';
import { listMemberDeals, memberDealPath } from '@/lib/contracts/agreements/deals/member-deal';
import { awaitedOf } from '@/lib/contracts/agreements/terms/agreement-copy';
import { listPartnerAgreements, type PartnerAgreement } from '@/lib/contracts/agreements/partner-agreement';
import { periodOf } from '@/lib/core/time/calendar';
import { seenOf } from '@/lib/workflows/amending/confirm-preview';
import type { Context } from '@/lib/core/auth/actor';
import { acceptAction, requestChangesAction } from './actions';

export const metadata = { title: 'Agreement' };

interface Props {
  ctx: Context;
  view: PartnerAgreement;
}

async function Accept({ ctx, view }: Props): Promise<ReactNode> {
  const preview = await previewOnce(ctx, view.id);
  return (
    <FormDialog
      trigger="Accept"
      variant="primary"
      title={`Accept version ${view.pending?.number}?`}
      description="You sign it for your company. A signed version never changes."
      action={acceptAction.bind(null, view.id, seenOf(view, preview))}
      submit="Accept and sign"
    >
      <SigningEffects view={view} preview={preview} />
    </FormDialog>
  );
}

function Proposal({ ctx, view }: Props): ReactNode {
  const { id, pending } = view;
  const host = view.names[view.self];
  const last = view.responses.at(-1);
  if (!pending)
    return (
      last?.kind === 'changes' &&
      !view.versions.some((version) => version.id === last.versionId) && (
        <Notice title={`You asked ${host} for changes`}>
          <p className="whitespace-pre-line">{last.note}</p>
        </Notice>
      )
    );
  if (awaitedOf(view).length === 0)
    return (
      <Notice tone="success" title={`You have accepted version ${pending.number}`}>
        It is signed once the other members have accepted.
      </Notice>
    );
  const actions = (
    <>
      <AskForChanges host={host} action={requestChangesAction.bind(null, id)} />
      <Suspense
        fallback={
          <Button variant="primary" pending>
            Accept
          </Button>
        }
      >
        <Accept ctx={ctx} view={view} />
      </Suspense>
    </>
  );
  return (
    <Notice title={`${host} proposes version ${pending.number}`} actions={actions}>
      It takes effect on {formatDay(pending.effectiveFrom)}. Read its commercial and technical terms below.
    </Notice>
  );
}

export default async function PartnerAgreementPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const params = await searchParams;
  const all = await listPartnerAgreements(ctx);
  const view =
    all.find(({ id }) => String(id) === param(params, 'id')) ??
    all.find(({ pending }) => pending) ??
    all.find(({ status }) => status !== 'terminated') ??
    all.at(-1);
  if (!view)
    return (
      <>
        <PageHeader title="Agreement" />
        <Card>
          <EmptyState icon={FileSignature} title="No agreement yet">
            When one is proposed to you, you can read and answer it here.
          </EmptyState>
        </Card>
      </>
    );
  return (
    <>
      <PageHeader
        title={`Agreement ${view.reference}`}
        badge={<StatusBadge status={view.status} />}
        description={`With ${view.names[view.self]} · ${summaryOf(view)}`}
        actions={all
          .filter((other) => other !== view)
          .map(({ id, reference }) => (
            <ButtonLink key={id} href={`?id=${id}`}>
              See {reference}
            </ButtonLink>
          ))}
      />
      <LaunchSteps status={view.status} />
      <DeadlineNotice view={view} />
      <PlannedNotices view={view} />
      <Proposal ctx={ctx} view={view} />
      <DealLinks deals={await listMemberDeals(ctx)} pathOf={memberDealPath} thisMonth={periodOf(ctx.now())} />
      <AgreementTabs ctx={ctx} view={view} params={params} />
    </>
  );
}
