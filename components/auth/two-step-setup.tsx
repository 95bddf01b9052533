'use client';
import Image from 'next/image';
import { useState, type ReactNode } from 'react';
import { ButtonLink, CopyField, Form, Notice, TextField, type FormAction, type Secret } from '@/components/ui';
import { CurrentPasswordField } from './password-fields';

export interface Enrolment {
  key: string;
  /** The QR code, as a data URL. */
  picture: string;
}

interface TwoStepSetupProps {
  begin: FormAction;
  finish: FormAction;
  /** Where to go afterwards. */
  next: string;
  /** The button that gives up. */
  leave: ReactNode;
}

export function TwoStepSetup({ begin, finish, next, leave }: TwoStepSetupProps): ReactNode {
  const [enrolment, setEnrolment] = useState<Enrolment>();
  const [codes, setCodes] = useState<Secret>();
  if (codes) {
    return (
      <>
        <Notice tone="success" role="status">
          Two-step sign-in is on.
        </Notice>
        <CopyField {...codes} />
        <ButtonLink href={next} variant="primary">
          I have saved them
        </ButtonLink>
      </>
    );
  }
  if (!enrolment) {
    return (
      <Form action={begin} submit="Continue" secondary={leave} onDone={({ data }) => setEnrolment(data as Enrolment)}>
        <CurrentPasswordField />
      </Form>
    );
  }
  return (
    <Form
      key="code"
      action={finish}
      submit="Turn on"
      secondary={leave}
      onDone={({ data }) => setCodes((data as { secret: Secret }).secret)}
    >
      <Image
        unoptimized
        src={enrolment.picture}
        width={176}
        height={176}
        alt="QR code to scan with your authenticator app"
        className="mx-auto rounded-lg border"
      />
      <CopyField label="Key" value={enrolment.key} hint="Scan the picture with your app, or type this key into it." />
      <TextField
        name="code"
        label="Code from the app"
        inputMode="numeric"
        autoComplete="one-time-code"
        required
        autoFocus
      />
    </Form>
  );
}
