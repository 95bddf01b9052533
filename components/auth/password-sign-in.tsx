'use client';
import { useState, type ReactNode } from 'react';
import { Form, TextField, type ActionResult, type FormAction } from '@/components/ui';

/** Asks for the two-step code only once the server has said that this account needs one. */
export function PasswordSignIn({ action }: { action: FormAction }): ReactNode {
  const [needsCode, setNeedsCode] = useState(false);
  async function submit(form: FormData): Promise<ActionResult> {
    const result = await action(form);
    if (result.ok || !result.fields.code || needsCode) return result;
    setNeedsCode(true);
    return { ok: true };
  }
  return (
    <div className="space-y-4">
      <Form action={submit} submit="Sign in" buttons="stretch">
        <TextField name="email" label="E-mail address" type="email" autoComplete="username" required />
        <TextField name="password" label="Password" type="password" autoComplete="current-password" required />
        {needsCode && (
          <TextField
            name="code"
            label="Two-step code"
            autoComplete="one-time-code"
            autoFocus
            hint="The six digits from your authenticator app, or a recovery code."
          />
        )}
      </Form>
      <p className="text-center text-xs text-muted">
        Forgot your password? An administrator can give you a reset link.
      </p>
    </div>
  );
}
