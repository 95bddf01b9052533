import type { ReactNode } from 'react';
import { Amount, cn } from '@/components/ui';
import { bridgeOf, totalsOf, type Figures } from '@/lib/settlement/books/figures';
import { PAYABLE_COLOR, RECEIVABLE_COLOR } from './diverging-chart';

/** Each bar starts where the one above it ended. */
export function BridgeChart({ figures }: { figures: Figures }): ReactNode {
  const { net } = totalsOf(figures);
  const steps = [...bridgeOf(figures), { label: 'Net', amount: net, reaches: net }];
  const ends = [0, ...steps.map((step) => Number(step.reaches))];
  const low = Math.min(...ends);
  const share = (length: number): string => `${(length / (Math.max(...ends) - low || 1)) * 100}%`;
  return (
    <figure aria-label="From gross to net">
      {steps.map((step, index) => {
        const isNet = index === steps.length - 1;
        const [change, end] = [Number(step.amount), Number(step.reaches)];
        const background = isNet ? 'var(--ink)' : change > 0 ? RECEIVABLE_COLOR : PAYABLE_COLOR;
        return (
          <div
            key={step.label}
            className={cn(
              'grid h-9 grid-cols-[8rem_1fr_8rem] items-center text-[13px]',
              isNet && 'border-t font-semibold',
            )}
          >
            <span>{step.label}</span>
            <span className="relative h-4">
              {change !== 0 && (
                <span
                  className="absolute h-full min-w-0.5 rounded-xs"
                  style={{ left: share(Math.min(end, end - change) - low), width: share(Math.abs(change)), background }}
                />
              )}
            </span>
            <Amount
              value={step.amount}
              currency={figures.currency}
              places={figures.places}
              signed
              className={cn('text-right', change === 0 && 'text-muted')}
            />
          </div>
        );
      })}
    </figure>
  );
}
