import type { ReactNode } from 'react';
import { orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { ExchangeForm, OperatorForm } from '@/components/partners/operator-form';
import { Card, PageHeader, param } from '@/components/ui';
import { MANAGERS } from '@/lib/core/auth/actor';
import { getDirectory } from '@/lib/contracts/partners/get-directory';
import { CLUE_LABELS } from '@/lib/usage/accounting/operator-name';
import { saveExchangeAction, savePartnerAction } from '../actions';
import { OwnerCard } from './owner-card';

export const metadata = { title: 'Add a partner' };

export default async function NewPartnerPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const params = await searchParams;
  const { self, operators, exchanges } = await orNotFound(getDirectory(ctx));
  const isExchange = param(params, 'kind') === 'exchange';
  // The suspense queue links here with what it knows.
  const known = {
    nspId: param(params, 'nspId'),
    realms: [param(params, 'realm') ?? ''],
    napIds: [param(params, 'napId') ?? ''],
    tadigCodes: [param(params, 'tadigCode') ?? ''],
    wbaIds: [param(params, 'wbaId') ?? ''],
    plmns: [param(params, 'plmn') ?? ''],
  };
  const field = (['realm', 'napId', 'tadigCode', 'wbaId', 'plmn'] as const).find(
    (name) => !isExchange && param(params, name),
  );
  const value = (field && param(params, field)) ?? '';
  const owners = [...operators.values()].filter(
    ({ wriCode }) => wriCode !== self.wriCode || ctx.actor.role === 'admin',
  );
  return (
    <>
      {field ? (
        <PageHeader
          title={`Whose ${CLUE_LABELS[field]} is ${value}?`}
          back={{ href: '/suspense', label: 'Suspense' }}
        />
      ) : (
        <PageHeader
          title={isExchange ? 'Add an exchange' : 'Add a partner'}
          back={{ href: '/partners', label: 'Partners' }}
        />
      )}
      {field && owners.length > 0 && <OwnerCard field={field} value={value} operators={owners} />}
      <Card title={field && 'A new partner'} className="max-w-4xl">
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
