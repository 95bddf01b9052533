import type { ReactNode } from 'react';
import { anonymousContext } from '@/app/_lib/app-context';
import type { PageProps } from '@/app/_lib/page-context';
import { NewPasswordField } from '@/components/auth/password-fields';
import { ButtonLink, Form, PageHeader, TextField } from '@/components/ui';
import { findLink } from '@/lib/core/auth/sign-in/access-links';
import { setUp } from '../../actions';

export const metadata = { title: 'Set up' };

export default async function SetupPage({ params }: PageProps<{ token: string }>): Promise<ReactNode> {
  const { token } = await params;
  if ((await findLink(anonymousContext(), token))?.kind !== 'setup') {
    return (
      <>
        <PageHeader
          title="This link no longer works"
          description="It has been used, or is more than a day old. Until there is an administrator, each start of the server prints a new one."
        />
        <ButtonLink href="/sign-in">Go to sign-in</ButtonLink>
      </>
    );
  }
  return (
    <>
      <PageHeader
        title="Welcome to Roamledger"
        description="Make the first administrator's account. Next you will describe your operator."
      />
      <Form action={setUp.bind(null, token)} submit="Create account" buttons="stretch">
        <TextField name="name" label="Your name" autoComplete="name" required autoFocus />
        <TextField name="email" label="E-mail address" type="email" autoComplete="username" required />
        <NewPasswordField label="Password" />
      </Form>
    </>
  );
}
