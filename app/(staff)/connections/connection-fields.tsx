'use client';
import { useState, type ReactNode } from 'react';
import { Checkbox, FieldGroup, FieldRow, Notice, SelectField, TextArea, TextField, type Option } from '@/components/ui';
import type { ConnectionView } from '@/lib/workflows/transport/list-connections';

const PROTOCOLS = [
  { value: 'sftp', label: 'SFTP' },
  { value: 'ftps', label: 'FTPS, explicit (AUTH TLS)' },
  { value: 'ftps-implicit', label: 'FTPS, implicit' },
  { value: 'ftp', label: 'FTP' },
];
const USUAL_PORTS: Record<string, number> = { sftp: 22, ftps: 21, 'ftps-implicit': 990, ftp: 21 };
const STORED: Record<ConnectionView['signsInWith'], string> = {
  key: 'A key is stored. A new key or password replaces it.',
  password: 'A password is stored. A new password or key replaces it.',
  both: 'A key and a password are stored. To change either, give both again.',
};

export function ConnectionFields({ peers, stored }: { peers: Option[]; stored?: ConnectionView }): ReactNode {
  const [protocol, setProtocol] = useState<string>(stored?.protocol ?? 'sftp');
  const isSftp = protocol === 'sftp';
  const port = protocol === stored?.protocol ? stored.port : USUAL_PORTS[protocol];
  return (
    <>
      <FieldGroup title="Server">
        <FieldRow>
          <SelectField name="peer" label="Partner or exchange" options={peers} />
          <SelectField
            name="protocol"
            label="Protocol"
            options={PROTOCOLS}
            value={protocol}
            onChange={(event) => setProtocol(event.target.value)}
          />
          <TextField
            name="host"
            label="Host"
            required
            placeholder="files.partner.example"
            defaultValue={stored?.host}
          />
          <TextField key={protocol} name="port" label="Port" required inputMode="numeric" defaultValue={port} />
        </FieldRow>
        {isSftp && (
          <TextField
            name="hostKey"
            label="Host key fingerprint"
            placeholder="SHA256:…"
            hint="Or leave it empty, and pin the key that the connection test shows."
            defaultValue={stored?.hostKey ?? ''}
          />
        )}
        {protocol.startsWith('ftps') && (
          <TextArea
            name="certificate"
            label="Server or CA certificate"
            placeholder="-----BEGIN CERTIFICATE-----"
            hint="Needed only if no public authority signed it."
            defaultValue={stored?.certificate ?? ''}
          />
        )}
        {protocol === 'ftp' && (
          <Notice tone="warning">FTP sends the password and the files unencrypted. Use it only inside a VPN.</Notice>
        )}
      </FieldGroup>
      <FieldGroup title="Sign-in" description={stored && STORED[stored.signsInWith]}>
        <FieldRow>
          <TextField name="username" label="User name" required autoComplete="off" defaultValue={stored?.username} />
          <TextField
            name="password"
            type="password"
            autoComplete="new-password"
            label="Password"
            hint={isSftp && 'Give a password, a key, or both if the server wants both.'}
          />
        </FieldRow>
        {isSftp && (
          <FieldRow>
            {' '}
            <TextArea
              name="privateKey"
              label="Private key"
              rows={2}
              spellCheck={false}
              placeholder="In OpenSSH, PEM or PKCS#8 form"
            />
            <TextField
              name="passphrase"
              type="password"
              autoComplete="new-password"
              label="Key's passphrase"
              hint="Only if the key is locked."
            />
          </FieldRow>
        )}
      </FieldGroup>
      <FieldGroup title="Files">
        <FieldRow columns={3}>
          <TextField name="pushFolder" label="We write to" required defaultValue={stored?.pushFolder ?? 'in'} />
          <TextField name="pullFolder" label="We read from" required defaultValue={stored?.pullFolder ?? 'out'} />
          <TextField
            name="pollMinutes"
            label="Look every (minutes)"
            inputMode="numeric"
            defaultValue={stored?.pollMinutes ?? 15}
          />
        </FieldRow>
        <FieldRow>
          <Checkbox
            name="enabled"
            label="Exchange files"
            hint="Untick to pause. Files wait meanwhile."
            defaultChecked={stored?.enabled ?? true}
          />
          <Checkbox
            name="removeAfterPull"
            label="Remove files once taken"
            hint="Otherwise they stay on the server."
            defaultChecked={stored?.removeAfterPull}
          />
        </FieldRow>
      </FieldGroup>
    </>
  );
}
