import { Building2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { NewAgreementForm } from '@/components/agreements/new-agreement-form';
import { ButtonLink, Card, EmptyState, PageHeader, param, type Option } from '@/components/ui';
import { listAgreements } from '@/lib/contracts/agreements/get-agreement';
import { listTemplates } from '@/lib/contracts/agreements/templates';
import { nextReference } from '@/lib/contracts/agreements/terms/wording';
import { MANAGERS } from '@/lib/core/auth/actor';
import { getDirectory } from '@/lib/contracts/partners/get-directory';
import type { Exchange } from '@/lib/contracts/partners/operator';
import { addMonths, daySchema, firstDay, periodOf } from '@/lib/core/time/calendar';
import { createAgreementAction } from '../actions';

export const metadata = { title: 'New agreement' };

const toOption = ({ wriCode, name }: Exchange): Option => ({ value: wriCode, label: `${name} (${wriCode})` });

export default async function NewAgreementPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const [directory, agreements, templates] = await Promise.all([
    getDirectory(ctx),
    listAgreements(ctx),
    listTemplates(ctx),
  ]);
  const models = [
    ...templates.map(({ id, name }) => ({ value: `template:${id}`, label: `Template: ${name}` })),
    ...agreements.map((view) => ({
      value: `copy:${view.id}`,
      label: `A copy of ${view.reference}, with ${view.names[view.partners[0]]}`,
    })),
  ];
  const partners = [...(directory?.operators.values() ?? [])].filter(
    ({ wriCode }) => wriCode !== directory?.self.wriCode,
  );
  const params = await searchParams;
  const defaults = {
    model: models.find(({ value }) => value === param(params, 'model'))?.value,
    partner: param(params, 'partner') ?? (partners.length === 1 ? partners[0].wriCode : undefined),
    reference: nextReference(
      'RA',
      agreements.map(({ reference }) => reference),
      ctx.now().getUTCFullYear(),
    ),
    effectiveFrom: daySchema.safeParse(param(params, 'from')).data ?? firstDay(addMonths(periodOf(ctx.now()), 1)),
    currency: agreements.map(({ current, self }) => current?.terms.networks[self]?.iotCurrency).find(Boolean) ?? 'XDR',
  };
  return (
    <>
      <PageHeader
        title="New agreement"
        description="The partner sees nothing until you propose it."
        back={{ href: '/agreements', label: 'Agreements' }}
      />
      <Card className="max-w-4xl">
        {directory && partners.length > 0 ? (
          <NewAgreementForm
            action={createAgreementAction}
            partners={partners.map(toOption)}
            hubs={[...directory.exchanges.values()].map(toOption)}
            models={models}
            defaults={defaults}
          />
        ) : (
          <EmptyState
            icon={Building2}
            title="Add a partner first"
            action={<ButtonLink href="/partners/new">Add a partner</ButtonLink>}
          >
            An agreement needs another party.
          </EmptyState>
        )}
      </Card>
    </>
  );
}
