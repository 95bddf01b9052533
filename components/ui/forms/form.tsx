'use client';
import {
  createContext,
  useContext,
  useEffect,
  useRef,
  useState,
  useSyncExternalStore,
  type ReactNode,
  type SyntheticEvent,
} from 'react';
import type { ActionResult, FormAction, Secret } from './action-result';
import { Button, type ButtonLook } from '../basics/button';
import { cn } from '../basics/cn';
import { CopyField } from './copy-field';
import { Dialog } from './dialog';
import { plural } from '../basics/format';
import { Notice } from '../basics/notice';
import { useSelection } from './selection';
import { useAction } from './use-action';

type Success = Extract<ActionResult, { ok: true }>;

const FieldErrors = createContext<Record<string, string>>({});

export function useFieldError(name: string): string | undefined {
  const errors = useContext(FieldErrors);
  const base = name.replace(/\[\]$/, '');
  return errors[base] ?? Object.entries(errors).find(([path]) => path.startsWith(`${base}.`))?.[1];
}

/** False until the page's scripts have taken over; a click before that would be lost. */
export function useHydrated(): boolean {
  return useSyncExternalStore(
    () => () => {},
    () => true,
    () => false,
  );
}

const secretOf = (result: Success): Secret | undefined => (result.data as { secret?: Secret } | undefined)?.secret;

export interface FormProps {
  action: FormAction;
  submit?: string;
  danger?: boolean;
  /** Empties the fields after a success. */
  reset?: boolean;
  onDone?: (result: Success) => void;
  /** Further buttons, beside the one that submits. */
  secondary?: ReactNode;
  buttons?: 'start' | 'end' | 'stretch';
  className?: string;
  children?: ReactNode;
}

export function Form({
  action,
  submit = 'Save',
  danger,
  reset,
  onDone,
  secondary,
  buttons = 'start',
  className,
  children,
}: FormProps): ReactNode {
  const element = useRef<HTMLFormElement>(null);
  const hydrated = useHydrated();
  const { pending, run } = useAction(action);
  const [failure, setFailure] = useState<{ message?: string; fields: Record<string, string> }>({ fields: {} });
  const [secret, setSecret] = useState<Secret>();
  useEffect(() => element.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus(), [failure]);

  // Not the form's `action` attribute: React would empty the fields after a refusal too.
  function onSubmit(event: SyntheticEvent<HTMLFormElement, SubmitEvent>): void {
    event.preventDefault();
    event.stopPropagation();
    const form = event.currentTarget;
    run(new FormData(form, event.nativeEvent.submitter), (result) => {
      if (!result.ok) {
        const paths = Object.keys(result.fields);
        const shown = [...form.querySelectorAll<HTMLElement>('[data-field]')].map((field) => field.dataset.field);
        const allAtFields =
          paths.length > 0 && paths.every((path) => shown.some((name) => `${path}.`.startsWith(`${name}.`)));
        return setFailure({ message: allAtFields ? undefined : result.error, fields: result.fields });
      }
      setFailure({ fields: {} });
      setSecret(secretOf(result));
      if (reset) form.reset();
      onDone?.(result);
    });
  }

  return (
    <form ref={element} method="post" onSubmit={onSubmit} className={cn('space-y-4', className)}>
      <FieldErrors value={failure.fields}>{children}</FieldErrors>
      {failure.message && (
        <Notice tone="danger" role="alert">
          {failure.message}
        </Notice>
      )}
      {secret && <CopyField {...secret} />}
      <div className={cn('flex flex-wrap items-center gap-2 pt-1', buttons === 'end' && 'flex-row-reverse')}>
        <Button
          type="submit"
          variant={danger ? 'danger' : 'primary'}
          pending={pending}
          disabled={!hydrated}
          className={cn(buttons === 'stretch' && 'h-9 flex-1')}
        >
          {submit}
        </Button>
        {secondary}
      </div>
    </form>
  );
}

interface FormDialogProps extends ButtonLook, Pick<FormProps, 'action' | 'submit' | 'danger' | 'onDone' | 'children'> {
  /** The words on the button that opens it. */
  trigger: ReactNode;
  icon?: ReactNode;
  title: ReactNode;
  description?: ReactNode;
  wide?: boolean;
  disabled?: boolean;
  onOpen?: () => void;
}

export function FormDialog({
  trigger,
  icon,
  variant,
  size,
  disabled,
  title,
  description,
  wide,
  onOpen,
  onDone,
  ...form
}: FormDialogProps): ReactNode {
  const hydrated = useHydrated();
  const bulk = useSelection();
  const [open, setOpen] = useState(false);
  const [secret, setSecret] = useState<Secret>();
  function toggle(next: boolean): void {
    if (next) onOpen?.();
    setOpen(next);
    setSecret(undefined);
  }
  function finish(result: Success): void {
    if (result.isUnfinished) return;
    setSecret(secretOf(result));
    setOpen(secretOf(result) !== undefined);
    onDone?.(result);
  }
  const button = (
    <Button variant={variant} size={size} disabled={disabled || !hydrated}>
      {icon}
      {trigger}
    </Button>
  );
  return (
    <Dialog
      trigger={button}
      title={title}
      description={secret ? undefined : description}
      wide={wide}
      open={open}
      onOpenChange={toggle}
    >
      {bulk && (
        <p className="text-[13px] font-medium">
          For {bulk.selection.all ? 'every row that matches, on all pages' : plural(bulk.count, 'selected row')}.
        </p>
      )}
      {secret ? (
        <>
          <CopyField {...secret} />
          <div className="flex justify-end">
            <Button variant="primary" onClick={() => toggle(false)}>
              Done
            </Button>
          </div>
        </>
      ) : (
        <Form
          {...form}
          buttons="end"
          onDone={finish}
          secondary={<Button onClick={() => toggle(false)}>Cancel</Button>}
        />
      )}
    </Dialog>
  );
}
