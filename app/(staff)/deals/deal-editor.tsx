import type { ReactNode } from 'react';
import { DealForm } from '@/components/deals/deal-form';
import { Card, Notice, PageHeader } from '@/components/ui';
import type { DealView } from '@/lib/contracts/agreements/deals/get-deal';
import { getDirectory } from '@/lib/contracts/partners/get-directory';
import type { Context } from '@/lib/core/auth/actor';
import { saveDealAction } from './actions';

interface Props {
  ctx: Context;
  /** The draft to change. */
  draft?: DealView;
  initial: object;
}

export async function DealEditor({ ctx, draft, initial }: Props): Promise<ReactNode> {
  const directory = await getDirectory(ctx);
  const candidates = [...(directory?.operators.values() ?? [])]
    .filter(({ wriCode }) => wriCode !== directory?.self.wriCode)
    .map(({ wriCode, name, group }) => ({ code: wriCode, name, group }))
    .sort((a, b) => a.name.localeCompare(b.name));
  const back = draft ? { href: `/deals/${draft.id}`, label: draft.reference } : { href: '/deals', label: 'Deals' };
  return (
    <>
      <PageHeader
        title={draft ? 'Edit the deal' : 'New deal'}
        description="The members see nothing until you propose it."
        back={back}
      />
      <Card className="max-w-4xl">
        {draft && draft.status !== 'draft' ? (
          <Notice title="There is no draft to edit">
            {draft.signedAt ? 'A signed deal never changes.' : 'Withdraw the proposal to change it.'}
          </Notice>
        ) : (
          <DealForm
            {...{ initial, candidates }}
            action={saveDealAction.bind(null, draft ? { dealId: draft.id, digest: draft.digest } : null)}
            cancelHref={back.href}
          />
        )}
      </Card>
    </>
  );
}
