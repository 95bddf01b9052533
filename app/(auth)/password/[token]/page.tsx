import type { ReactNode } from 'react';
import { anonymousContext } from '@/app/_lib/app-context';
import type { PageProps } from '@/app/_lib/page-context';
import { NewPasswordField } from '@/components/auth/password-fields';
import { ButtonLink, Form, PageHeader, TextField } from '@/components/ui';
import { findLink } from '@/lib/core/auth/sign-in/access-links';
import { choosePassword } from '../../actions';

export const metadata = { title: 'Choose a password' };

export default async function PasswordPage({ params }: PageProps<{ token: string }>): Promise<ReactNode> {
  const { token } = await params;
  const link = await findLink(anonymousContext(), token);
  if (!link?.email) {
    return (
      <>
        <PageHeader
          title="This link no longer works"
          description="It has been used, or has expired. Ask an administrator for a new one."
        />
        <ButtonLink href="/sign-in">Go to sign-in</ButtonLink>
      </>
    );
  }
  return (
    <>
      {link.kind === 'invite' ? (
        <PageHeader title="Welcome to Roamledger" description="Choose a password to open your account." />
      ) : (
        <PageHeader title="Choose a new password" description="You will be signed out everywhere else." />
      )}
      <Form action={choosePassword.bind(null, token)} submit="Set password" buttons="stretch">
        <TextField name="email" label="E-mail address" value={link.email} autoComplete="username" readOnly />
        <NewPasswordField label="Password" />
      </Form>
    </>
  );
}
