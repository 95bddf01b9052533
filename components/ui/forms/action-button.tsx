'use client';
import type { ReactNode } from 'react';
import { toast } from 'sonner';
import type { FormAction } from './action-result';
import { Button, type ButtonLook } from '../basics/button';
import { FormDialog, useHydrated } from './form';
import { useAction } from './use-action';

interface ActionButtonProps extends ButtonLook {
  action: FormAction;
  confirm?: { title: string; description?: ReactNode; label?: string };
  disabled?: boolean;
  className?: string;
  'aria-label'?: string;
  children: ReactNode;
}

export function ActionButton({ action, confirm, disabled, children, ...look }: ActionButtonProps): ReactNode {
  const { pending, run } = useAction(action);
  const hydrated = useHydrated();
  if (confirm) {
    const { label = 'Confirm', ...heading } = confirm;
    return (
      <FormDialog
        {...heading}
        variant={look.variant}
        size={look.size}
        trigger={children}
        disabled={disabled}
        action={action}
        submit={label}
        danger={look.variant === 'danger'}
      />
    );
  }
  const click = (): void =>
    run(new FormData(), (result) => result.ok || toast.error(result.error, { duration: 12_000 }));
  return (
    <Button {...look} pending={pending} disabled={disabled || !hydrated} onClick={click}>
      {children}
    </Button>
  );
}
