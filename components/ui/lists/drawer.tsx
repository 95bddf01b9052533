'use client';
import { ChevronDown, ChevronUp } from 'lucide-react';
import { useSearchParams } from 'next/navigation';
import { Dialog as Primitive } from 'radix-ui';
import { useRef, type KeyboardEvent, type ReactNode } from 'react';
import { Button } from '../basics/button';
import { cn } from '../basics/cn';
import { DialogHeading } from '../forms/dialog';
import { useUrl } from '../basics/use-url';

const STEPS: Record<string, number> = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 };

interface DrawerProps {
  /** The search parameter that names the open record. */
  param: string;
  title: ReactNode;
  description?: ReactNode;
  /** The records that the arrow keys step through. */
  ids?: readonly (string | number)[];
  wide?: boolean;
  footer?: ReactNode;
  children: ReactNode;
}

export function Drawer({ param, title, description, ids = [], wide, footer, children }: DrawerProps): ReactNode {
  const { params, pending, change } = useUrl();
  const panel = useRef<HTMLDivElement>(null);
  const index = ids.map(String).indexOf(params[param]);

  function step(by: number): void {
    if (index < 0 || ids[index + by] === undefined) return;
    panel.current?.focus();
    change({ [param]: ids[index + by] }, 'replace');
  }

  function onKeyDown(event: KeyboardEvent): void {
    const target = event.target as HTMLElement;
    // Keys pressed in a dialog opened from here bubble up too.
    const ours = panel.current?.contains(target) && !target.matches('input, select, textarea');
    if (!ours || !STEPS[event.key] || index < 0 || event.altKey || event.metaKey) return;
    event.preventDefault();
    step(STEPS[event.key]);
  }

  return (
    <Primitive.Root open={params[param] !== undefined} onOpenChange={() => change({ [param]: null })}>
      <Primitive.Portal>
        <Primitive.Overlay className="fixed inset-0 z-40 bg-black/25" />
        <Primitive.Content
          ref={panel}
          onKeyDown={onKeyDown}
          onOpenAutoFocus={(event) => {
            event.preventDefault();
            panel.current?.focus();
          }}
          className={cn(
            'fixed inset-y-0 right-0 z-40 flex w-full flex-col border-l bg-surface shadow-2xl outline-none',
            wide ? 'max-w-3xl' : 'max-w-xl',
          )}
        >
          <div className="border-b px-5 py-3">
            <DialogHeading title={title} description={description}>
              {index >= 0 && ids.length > 1 && (
                <>
                  <Button
                    variant="ghost"
                    size="icon"
                    aria-label="Previous"
                    title="Previous (↑)"
                    disabled={index === 0}
                    onClick={() => step(-1)}
                  >
                    <ChevronUp />
                  </Button>
                  <Button
                    variant="ghost"
                    size="icon"
                    aria-label="Next"
                    title="Next (↓)"
                    disabled={index === ids.length - 1}
                    onClick={() => step(1)}
                  >
                    <ChevronDown />
                  </Button>
                </>
              )}
            </DialogHeading>
          </div>
          {/* Inert while the next record loads, and rebuilt for it, so that nothing meant for one lands on another. */}
          <DrawerBody param={param} pending={pending} footer={footer}>
            {children}
          </DrawerBody>
        </Primitive.Content>
      </Primitive.Portal>
    </Primitive.Root>
  );
}

function DrawerBody({
  param,
  pending,
  footer,
  children,
}: Pick<DrawerProps, 'param' | 'footer' | 'children'> & { pending: boolean }): ReactNode {
  return (
    <div
      key={useSearchParams().get(param)}
      inert={pending}
      className={cn('flex min-h-0 flex-1 flex-col', pending && 'opacity-60')}
    >
      <div tabIndex={0} className="flex-1 space-y-5 overflow-y-auto p-5 -outline-offset-2">
        {children}
      </div>
      {footer && <div className="flex flex-wrap justify-end gap-2 border-t px-5 py-3">{footer}</div>}
    </div>
  );
}
