import type { ReactNode } from 'react';
import { TextField } from '@/components/ui';

export function NewPasswordField({ label }: { label: string }): ReactNode {
  return (
    <TextField
      name="password"
      label={label}
      type="password"
      autoComplete="new-password"
      required
      hint="At least 12 characters. A few unrelated words work well."
    />
  );
}

export function CurrentPasswordField(): ReactNode {
  return (
    <TextField
      name="currentPassword"
      label="Current password"
      type="password"
      autoComplete="current-password"
      required
    />
  );
}
