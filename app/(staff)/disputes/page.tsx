import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { CaseList } from '@/components/disputes/case-list';
import { DetailRequests } from '@/components/disputes/detail-requests';
import { FormDialog, PageHeader, TextArea, TextField } from '@/components/ui';
import { FINANCE, STAFF } from '@/lib/core/auth/actor';
import { getPolicy } from '@/lib/clearing/disputes/cases/policy';
import { replyWithDetail, savePolicy } from '../../_shared/disputes/actions';

export const metadata = { title: 'Disputes' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const policy = await getPolicy(ctx);
  const limits = (
    <FormDialog trigger="Set limits" title="Limits for disputes" action={savePolicy}>
      <TextField
        name="concessionLimit"
        label="A manager may concede up to"
        defaultValue={policy.concessionLimit}
        inputMode="decimal"
        hint="For each case, in its own currency. More needs finance."
      />
      <TextArea
        name="limitsByCurrency"
        label="Other limits by currency"
        defaultValue={Object.entries(policy.limitsByCurrency)
          .map((pair) => pair.join(' '))
          .join('\n')}
        hint="One on each line, such as JPY 150000."
      />
      <TextField name="responseDays" label="Days to answer" type="number" defaultValue={policy.responseDays} />
    </FormDialog>
  );
  return (
    <>
      <PageHeader
        title="Disputes"
        description="One case for each cause, in both directions."
        actions={FINANCE.includes(ctx.actor.role) && limits}
      />
      <DetailRequests ctx={ctx} reply={replyWithDetail} />
      <CaseList ctx={ctx} params={await searchParams} />
    </>
  );
}
