import type { ReactNode } from 'react';
import { oidcName } from '@/app/_lib/auth';
import { pageContext } from '@/app/_lib/page-context';
import { Badge, ButtonLink, Card, Checkbox, Code, Form, PageHeader, TextField } from '@/components/ui';
import { ADMINS, ROLES } from '@/lib/core/auth/actor';
import { rolesNeedingTwoStep } from '@/lib/core/auth/sign-in/require-two-step';
import { ROLE_LABELS } from '@/lib/core/auth/role-labels';
import { silenceHours } from '@/lib/usage/traffic/silence-hours';
import { readMailSecurity } from '@/lib/core/notifications/mail-security';
import { findSelf } from '@/lib/contracts/partners/directory';
import { saveSilence, saveTwoStepRoles } from './actions';
import { MailCard } from './mail-card';

export const metadata = { title: 'Settings' };

export default async function SettingsPage(): Promise<ReactNode> {
  const ctx = await pageContext(ADMINS);
  const [self, hours, twoStepRoles, mail] = await Promise.all([
    findSelf(ctx.db),
    silenceHours(ctx),
    rolesNeedingTwoStep(ctx.db),
    readMailSecurity(ctx),
  ]);
  const provider = oidcName();
  return (
    <div className="max-w-3xl space-y-5">
      <PageHeader title="Settings" description="These hold for everyone. Each change goes into the audit log." />
      <Card
        title="Our operator"
        description={
          self ? `${self.name} (${self.wriCode}): IDs, realms, address and bank account.` : 'Not set up yet.'
        }
        actions={<ButtonLink href={self ? `/partners/${self.wriCode}` : '/'}>{self ? 'Open' : 'Set up'}</ButtonLink>}
      />
      <Card
        title="Sessions without a Stop"
        description="A session that falls silent for this long is closed at its last record, and marked as estimated."
      >
        <Form action={saveSilence}>
          <TextField
            name="hours"
            label="Hours of silence"
            type="number"
            min={1}
            max={720}
            required
            defaultValue={hours}
            className="max-w-48"
          />
        </Form>
      </Card>
      <Card
        title="Require two-step sign-in"
        description="Users in these roles must set up an authenticator app before they can go on with a password."
      >
        <Form action={saveTwoStepRoles}>
          <div className="flex flex-wrap gap-x-6 gap-y-2">
            {ROLES.map((role) => (
              <Checkbox
                key={role}
                name="roles[]"
                value={role}
                label={ROLE_LABELS[role]}
                defaultChecked={twoStepRoles.includes(role)}
              />
            ))}
          </div>
        </Form>
      </Card>
      <Card
        title="Personal data"
        description="How long subscribers’ identifiers are kept, and requests to see or erase them."
        actions={<ButtonLink href="/privacy">Manage</ButtonLink>}
      />
      <MailCard {...mail} />
      <Card
        title="Single sign-on"
        description={
          provider ? (
            `Invited users can continue with ${provider}.`
          ) : (
            <>
              To sign in through an OpenID Connect provider, set <Code>ROAMLEDGER_OIDC_ISSUER</Code>,{' '}
              <Code>ROAMLEDGER_OIDC_CLIENT_ID</Code> and <Code>ROAMLEDGER_OIDC_CLIENT_SECRET</Code> on the server.
            </>
          )
        }
        actions={<Badge tone={provider ? 'success' : 'neutral'}>{provider ? 'On' : 'Off'}</Badge>}
      />
    </div>
  );
}
