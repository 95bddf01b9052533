import { ArrowRight } from 'lucide-react';
import { redirect } from 'next/navigation';
import type { ReactNode } from 'react';
import { anonymousContext } from '@/app/_lib/app-context';
import { currentViewer, oidcName } from '@/app/_lib/auth';
import { localPath } from '@/app/_lib/local-path';
import type { PageProps } from '@/app/_lib/page-context';
import { PasswordSignIn } from '@/components/auth/password-sign-in';
import { ActionButton, Code, Notice, PageHeader, param } from '@/components/ui';
import { DEMO_ACCOUNTS, isDemoDatabase } from '@/lib/core/auth/users/create-demo-users';
import { hasAdministrator } from '@/lib/core/auth/users/create-setup-link';
import { signInByDemo, signInByOidc, signInByPassword } from '../actions';

export const metadata = { title: 'Sign in' };

export default async function SignInPage({ searchParams }: PageProps): Promise<ReactNode> {
  const params = await searchParams;
  const next = localPath(param(params, 'next'));
  const ctx = anonymousContext();
  const [demo, isSetUp] = await Promise.all([isDemoDatabase(ctx), hasAdministrator(ctx)]);
  // In the demo the page stays open, as the way to change roles.
  if (!demo && (await currentViewer())) redirect(next);
  const provider = oidcName();
  const error = param(params, 'error');
  const passwordForm = <PasswordSignIn action={signInByPassword.bind(null, next)} />;

  return (
    <>
      <PageHeader title="Sign in" description={demo && 'A demo with invented operators. Choose who to be.'} />
      {!isSetUp && (
        <Notice title="Nobody has an account yet">
          Open the one-time link that <Code>roamledger serve</Code> printed when it started. A restart prints a new one.
        </Notice>
      )}
      {error && (
        <Notice tone="danger" role="alert">
          {error === 'AccessDenied'
            ? 'Your provider knows you, but you have no active account here. Ask an administrator to invite you.'
            : 'The sign-in could not be completed. Try again, or tell an administrator.'}
        </Notice>
      )}
      {demo && (
        <div className="space-y-2">
          {DEMO_ACCOUNTS.map(({ key, label, does }) => (
            <ActionButton
              key={key}
              action={signInByDemo.bind(null, key, next)}
              aria-label={`Sign in as ${label}`}
              className="h-auto w-full gap-3 px-3.5 py-2.5 text-left whitespace-normal"
            >
              <span className="flex-1">
                Sign in as {label}
                <span className="block text-xs font-normal text-muted">{does}</span>
              </span>
              <ArrowRight className="text-muted" />
            </ActionButton>
          ))}
        </div>
      )}
      {provider && (
        <ActionButton action={signInByOidc.bind(null, next)} className="h-9 w-full">
          Continue with {provider}
        </ActionButton>
      )}
      {demo ? (
        <details>
          <summary className="text-[13px] text-muted">Use a password instead</summary>
          <div className="pt-4">{passwordForm}</div>
        </details>
      ) : (
        passwordForm
      )}
    </>
  );
}
