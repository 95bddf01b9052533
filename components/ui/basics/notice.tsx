import { CircleAlert, CircleCheck, Info, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { TONES, type Tone } from './badge';
import { cn } from './cn';

const ICONS = { neutral: Info, info: Info, success: CircleCheck, warning: TriangleAlert, danger: CircleAlert };

interface NoticeProps {
  tone?: Tone;
  title?: ReactNode;
  actions?: ReactNode;
  role?: 'alert' | 'status';
  className?: string;
  children?: ReactNode;
}

export function Notice({ tone = 'info', title, actions, role, className, children }: NoticeProps): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div
      role={role}
      className={cn(
        'flex flex-wrap items-start gap-2.5 rounded-lg px-3.5 py-3 text-[13px]/5',
        TONES[tone].fill,
        className,
      )}
    >
      <Icon className={cn('mt-0.5 size-4 shrink-0', TONES[tone].text)} />
      <div className="min-w-0 flex-1 basis-64 wrap-anywhere">
        {title && <div className={cn('font-semibold', tone !== 'neutral' && TONES[tone].text)}>{title}</div>}
        {children}
      </div>
      {actions && <div className="flex flex-wrap items-center gap-2 self-center">{actions}</div>}
    </div>
  );
}
