import type { ReactNode } from 'react';
import { PaperFields } from '@/components/agreements/signing-parts';
import { TakeBackDialog } from '@/components/taking-back/take-back-dialog';
import { ActionButton, ButtonLink, FormDialog } from '@/components/ui';
import type { DealView } from '@/lib/contracts/agreements/deals/get-deal';
import {
  cancelDealAction,
  dealPaperAction,
  discardDealAction,
  proposeDealAction,
  withdrawDealAction,
} from '../actions';

interface Props {
  deal: DealView;
  isSignable: boolean;
  /** What signing it changes in months that have begun. */
  backdating: ReactNode;
}

export function DealActions({ deal, isSignable, backdating }: Props): ReactNode {
  const { id, reference, status, awaited, names } = deal;
  const target = { dealId: id, digest: deal.digest };
  return (
    <>
      {status === 'draft' && (
        <ActionButton
          variant="ghost"
          action={discardDealAction.bind(null, target)}
          confirm={{ title: 'Discard this draft?', label: 'Discard draft' }}
        >
          Discard
        </ActionButton>
      )}
      {status === 'signed' && (
        <TakeBackDialog
          trigger="Cancel the deal"
          variant="ghost"
          title={`Cancel ${reference}?`}
          description="For a deal that should not have been signed. All its months go back to the agreements’ prices."
          action={cancelDealAction.bind(null, target)}
          submit="Cancel the deal"
        />
      )}
      <ButtonLink href={`/deals/new?like=${id}`}>Copy</ButtonLink>
      {status === 'draft' && <ButtonLink href={`/deals/${id}/edit`}>Edit</ButtonLink>}
      {status === 'proposed' && <ActionButton action={withdrawDealAction.bind(null, target)}>Withdraw</ActionButton>}
      {isSignable && (
        <FormDialog
          trigger="Signed on paper"
          title="Record a signature made on paper"
          description="Once signed, the deal never changes."
          action={dealPaperAction.bind(null, target)}
          submit="Record signature"
        >
          {backdating}
          <PaperFields awaited={awaited} names={names} scanHint="A scan of up to 10 MB. Only staff can download it." />
        </FormDialog>
      )}
      {isSignable && status === 'draft' && (
        <FormDialog
          trigger="Propose"
          variant="primary"
          title={`Propose ${reference}?`}
          description={`It is signed as soon as ${awaited.length > 1 ? `all ${awaited.length} members have` : `${names[awaited[0]]} has`} accepted it.`}
          action={proposeDealAction.bind(null, target)}
          submit="Send proposal"
        >
          {backdating}
        </FormDialog>
      )}
    </>
  );
}
