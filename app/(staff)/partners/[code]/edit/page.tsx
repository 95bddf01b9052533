import { notFound } from 'next/navigation';
import type { ReactNode } from 'react';
import { orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { ExchangeForm, OperatorForm } from '@/components/partners/operator-form';
import { Card, PageHeader } from '@/components/ui';
import { MANAGERS } from '@/lib/core/auth/actor';
import { getDirectory } from '@/lib/contracts/partners/get-directory';
import { saveExchangeAction, savePartnerAction, saveSelfAction } from '../../actions';

export const metadata = { title: 'Edit a partner' };

export default async function EditPartnerPage({ params }: PageProps<{ code: string }>): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const { code } = await params;
  const { self, operators, exchanges } = await orNotFound(getDirectory(ctx));
  const operator = operators.get(code);
  const record = operator ?? exchanges.get(code);
  const isSelf = code === self.wriCode;
  if (!record || (isSelf && ctx.actor.role !== 'admin')) notFound();
  const href = `/partners/${code}`;
  return (
    <>
      <PageHeader title={`Edit ${record.name}`} back={{ href, label: record.name }} />
      <Card className="max-w-4xl">
        {operator ? (
          <OperatorForm
            action={isSelf ? saveSelfAction : savePartnerAction.bind(null, 'change')}
            value={operator}
            isSelf={isSelf}
            cancelHref={href}
            exchanges={[...exchanges.values()].map(({ wriCode, name }) => ({ value: wriCode, label: name }))}
          />
        ) : (
          <ExchangeForm action={saveExchangeAction.bind(null, 'change')} value={record} cancelHref={href} />
        )}
      </Card>
    </>
  );
}
