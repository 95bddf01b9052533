import type { ReactNode } from 'react';
import { orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { ExchangeForm, OperatorForm } from '@/components/partners/operator-form';
import { Card, PageHeader, param } from '@/components/ui';
import { MANAGERS } from '@/lib/auth/actor';
import { getDirectory } from '@/lib/partners/get-directory';
import { saveExchangeAction, savePartnerAction } from '../actions';

export const metadata = { title: 'Add a partner' };

export default async function NewPartnerPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const params = await searchParams;
  const { exchanges } = await orNotFound(getDirectory(ctx));
  const isExchange = param(params, 'kind') === 'exchange';
  // The suspense queue links here with what it knows.
  const known = {
    nspId: param(params, 'nspId'),
    realms: [param(params, 'realm') ?? ''],
    napIds: [param(params, 'napId') ?? ''],
  };
  return (
    <>
      <PageHeader
        title={isExchange ? 'Add an exchange' : 'Add a partner'}
        back={{ href: '/partners', label: 'Partners' }}
      />
      <Card className="max-w-4xl">
        {isExchange ? (
          <ExchangeForm action={saveExchangeAction.bind(null, 'add')} value={{}} cancelHref="/partners" />
        ) : (
          <OperatorForm
            action={savePartnerAction.bind(null, 'add')}
            value={known}
            cancelHref="/partners"
            exchanges={[...exchanges.values()].map(({ wriCode, name }) => ({ value: wriCode, label: name }))}
          />
        )}
      </Card>
    </>
  );
}
