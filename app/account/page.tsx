import type { ReactNode } from 'react';
import { pageContext } from '@/app/_lib/page-context';
import { CurrentPasswordField, NewPasswordField } from '@/components/auth/password-fields';
import { ButtonLink, Card, DescriptionList, Form, FormDialog, Notice, PageHeader, plural, Time } from '@/components/ui';
import { ROLES } from '@/lib/core/auth/actor';
import { ownAccount, type UserSummary } from '@/lib/core/auth/users/list-users';
import { rolesNeedingTwoStep } from '@/lib/core/auth/sign-in/require-two-step';
import { ROLE_LABELS } from '@/lib/core/auth/role-labels';
import { renewCodes, savePassword, stopTwoStep } from './actions';

export const metadata = { title: 'Your account' };

function TwoStepCard({ account, required }: { account: UserSummary; required: boolean }): ReactNode {
  if (!account.totpEnabled) {
    return (
      <Card
        title="Two-step sign-in"
        description="Off. With it, signing in also takes a code from an app on your phone."
        actions={<ButtonLink href="/two-step">Set up</ButtonLink>}
      />
    );
  }
  const actions = (
    <>
      <FormDialog
        trigger="New recovery codes"
        title="New recovery codes"
        description="The old ones stop working."
        action={renewCodes}
        submit="Make codes"
      >
        <CurrentPasswordField />
      </FormDialog>
      {!required && (
        <FormDialog trigger="Turn off" title="Turn off two-step sign-in?" action={stopTwoStep} submit="Turn off" danger>
          <CurrentPasswordField />
        </FormDialog>
      )}
    </>
  );
  return (
    <Card
      title="Two-step sign-in"
      description={`On${required ? ', as your role requires' : ''}. ${plural(account.recoveryCodesLeft, 'recovery code')} left.`}
      actions={actions}
    />
  );
}

export default async function AccountPage(): Promise<ReactNode> {
  const ctx = await pageContext(ROLES);
  const [account, twoStepRoles] = await Promise.all([ownAccount(ctx), rolesNeedingTwoStep(ctx.db)]);
  return (
    <div className="max-w-3xl space-y-5">
      <PageHeader title="Your account" />
      <Card>
        <DescriptionList
          items={[
            ['Name', account.name],
            ['E-mail address', account.email],
            ['Role', ROLE_LABELS[account.role] + (account.partner ? `, ${account.partner}` : '')],
            ['Last sign-in', <Time key="seen" value={account.lastSignInAt} />],
          ]}
        />
      </Card>
      {account.hasPassword ? (
        <>
          <TwoStepCard account={account} required={twoStepRoles.includes(account.role)} />
          <Card title="Password">
            <Form action={savePassword} submit="Change password" reset className="max-w-sm">
              <CurrentPasswordField />
              <NewPasswordField label="New password" />
            </Form>
          </Card>
        </>
      ) : (
        <Notice tone="neutral" title="This account has no password">
          It comes in by single sign-on or a demo button. For a password and two-step sign-in, ask an administrator for
          an invitation link.
        </Notice>
      )}
    </div>
  );
}
