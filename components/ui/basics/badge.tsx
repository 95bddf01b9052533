import type { ComponentProps, ReactNode } from 'react';
import { cn } from './cn';

export type Tone = 'neutral' | 'info' | 'success' | 'warning' | 'danger';

export const TONES: Record<Tone, { text: string; fill: string }> = {
  neutral: { text: 'text-muted', fill: 'bg-subtle' },
  info: { text: 'text-info', fill: 'bg-info-soft' },
  success: { text: 'text-success', fill: 'bg-success-soft' },
  warning: { text: 'text-warning', fill: 'bg-warning-soft' },
  danger: { text: 'text-danger', fill: 'bg-danger-soft' },
};

export function Badge({ tone = 'neutral', className, ...props }: ComponentProps<'span'> & { tone?: Tone }): ReactNode {
  const shape =
    'inline-flex h-5 items-center gap-1 rounded-md px-1.5 text-xs font-medium tracking-normal whitespace-nowrap [&_svg]:size-3';
  return <span data-badge className={cn(shape, TONES[tone].text, TONES[tone].fill, className)} {...props} />;
}
