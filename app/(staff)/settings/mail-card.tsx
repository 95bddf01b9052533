import type { ReactNode } from 'react';
import { Badge, Card, Checkbox, Code, Form, Notice } from '@/components/ui';
import type { MailSecurity } from '@/lib/core/notifications/mail-security';
import { saveMailTls } from './actions';

export function MailCard({ server, hasPassword, requireTls, unencrypted }: MailSecurity): ReactNode {
  if (!server) {
    const description = (
      <>
        To send invitations and notifications by e-mail, set <Code>SMTP_URL</Code> on the server.
      </>
    );
    return <Card title="E-mail" description={description} actions={<Badge>Off</Badge>} />;
  }
  const exposed = `${hasPassword ? 'the SMTP password and ' : ''}every message, sign-in links included`;
  return (
    <Card
      title="E-mail"
      description={`Invitations and notifications go out through ${server}.`}
      actions={unencrypted === 'never' && <Badge tone="success">Only over TLS</Badge>}
    >
      <Form action={saveMailTls}>
        {unencrypted === 'seen' && (
          <Notice tone="danger" title="The last e-mail went without TLS">
            Anyone on the way to the mail server can read {exposed}. Switch TLS on at that server, and then require it
            here.
          </Notice>
        )}
        {unencrypted === 'possible' && (
          <Notice tone="warning" title="TLS is used only if the server offers it">
            If it does not, or someone on the way hides the offer, they can read {exposed}.
          </Notice>
        )}
        <Checkbox
          name="requireTls"
          label="Never send without TLS"
          hint="A server without TLS then gets neither the password nor any e-mail."
          defaultChecked={requireTls}
        />
      </Form>
    </Card>
  );
}
