import { redirect } from 'next/navigation';
import type { ReactNode } from 'react';
import { appContext } from '@/app/_lib/app-context';
import { currentViewer } from '@/app/_lib/auth';
import { beginEnrolment, finishEnrolment } from '@/app/account/actions';
import { TwoStepSetup } from '@/components/auth/two-step-setup';
import { ActionButton, ButtonLink, PageHeader } from '@/components/ui';
import { ownAccount } from '@/lib/core/auth/users/list-users';
import { signOutNow } from '../actions';

export const metadata = { title: 'Two-step sign-in' };

/** The one page that opens for a user who must enrol, so it cannot use `pageContext`. */
export default async function TwoStepPage(): Promise<ReactNode> {
  const { actor, mustEnrol } = (await currentViewer()) ?? redirect('/sign-in');
  const account = await ownAccount(appContext(actor));
  if (account.totpEnabled || !account.hasPassword) redirect('/account');
  return (
    <>
      <PageHeader
        title="Set up two-step sign-in"
        description={`${mustEnrol ? 'Your role requires it. ' : ''}You need an authenticator app on your phone.`}
      />
      <TwoStepSetup
        begin={beginEnrolment}
        finish={finishEnrolment}
        next={mustEnrol ? '/' : '/account'}
        leave={
          mustEnrol ? (
            <ActionButton action={signOutNow}>Sign out</ActionButton>
          ) : (
            <ButtonLink href="/account">Cancel</ButtonLink>
          )
        }
      />
    </>
  );
}
