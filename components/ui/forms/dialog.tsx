'use client';
import { X } from 'lucide-react';
import { Dialog as Primitive } from 'radix-ui';
import type { ReactNode } from 'react';
import { Button } from '../basics/button';
import { cn } from '../basics/cn';

export interface DialogProps {
  trigger?: ReactNode;
  title: ReactNode;
  description?: ReactNode;
  open?: boolean;
  onOpenChange?: (open: boolean) => void;
  wide?: boolean;
  children?: ReactNode;
}

export function DialogHeading({
  title,
  description,
  children,
}: Pick<DialogProps, 'title' | 'description' | 'children'>): ReactNode {
  return (
    <div className="flex items-start gap-1">
      <div className="min-w-0 flex-1 pt-1">
        <Primitive.Title className="text-base font-semibold wrap-anywhere">{title}</Primitive.Title>
        <Primitive.Description asChild>
          <div className="mt-1 text-[13px]/5 wrap-anywhere text-muted empty:hidden">{description}</div>
        </Primitive.Description>
      </div>
      {children}
      <Primitive.Close asChild>
        <Button variant="ghost" size="icon" aria-label="Close" className="-mr-2">
          <X />
        </Button>
      </Primitive.Close>
    </div>
  );
}

function focusFirstField(event: Event): void {
  const field = (event.target as HTMLElement).querySelector<HTMLElement>(
    'input:not([type=hidden],:disabled), select, textarea',
  );
  if (!field) return;
  event.preventDefault();
  field.focus();
}

export function Dialog({ trigger, title, description, open, onOpenChange, wide, children }: DialogProps): ReactNode {
  return (
    <Primitive.Root open={open} onOpenChange={onOpenChange}>
      {trigger && <Primitive.Trigger asChild>{trigger}</Primitive.Trigger>}
      <Primitive.Portal>
        <Primitive.Overlay className="fixed inset-0 z-50 flex items-start justify-center overflow-y-auto bg-black/40 p-3 sm:py-[10vh]">
          <Primitive.Content
            onOpenAutoFocus={focusFirstField}
            // A stray click must not throw away what was typed.
            onInteractOutside={(event) => event.preventDefault()}
            className={cn(
              'w-full min-w-0 space-y-4 rounded-xl border bg-surface p-5 pt-4 shadow-2xl outline-none',
              wide ? 'max-w-3xl' : 'max-w-lg',
            )}
          >
            <DialogHeading title={title} description={description} />
            {children}
          </Primitive.Content>
        </Primitive.Overlay>
      </Primitive.Portal>
    </Primitive.Root>
  );
}
