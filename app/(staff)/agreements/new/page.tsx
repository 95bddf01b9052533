import { Building2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { NewAgreementForm } from '@/components/agreements/new-agreement-form';
import { ButtonLink, Card, EmptyState, PageHeader, param, type Option } from '@/components/ui';
import { listAgreements } from '@/lib/contracts/agreements/get-agreement';
import { MANAGERS } from '@/lib/core/auth/actor';
import { getDirectory } from '@/lib/contracts/partners/get-directory';
import type { Exchange } from '@/lib/contracts/partners/operator';
import { addMonths, daySchema, firstDay, periodOf } from '@/lib/core/time/calendar';
import { createAgreementAction } from '../actions';

export const metadata = { title: 'New agreement' };

const toOption = ({ wriCode, name }: Exchange): Option => ({ value: wriCode, label: `${name} (${wriCode})` });

function nextReference(taken: string[], year: number): string {
  const numbers = taken.map((reference) => Number(new RegExp(`^RA-${year}-(\\d{1,6})$`).exec(reference)?.[1] ?? 0));
  return `RA-${year}-${String(Math.max(0, ...numbers) + 1).padStart(3, '0')}`;
}

export default async function NewAgreementPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const [directory, agreements] = await Promise.all([getDirectory(ctx), listAgreements(ctx)]);
  const partners = [...(directory?.operators.values() ?? [])].filter(
    ({ wriCode }) => wriCode !== directory?.self.wriCode,
  );
  const params = await searchParams;
  const defaults = {
    partner: param(params, 'partner') ?? (partners.length === 1 ? partners[0].wriCode : undefined),
    reference: nextReference(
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
