import Link from 'next/link';
import type { ComponentProps, ReactNode } from 'react';
import { compare, round, type Decimal } from '@/lib/core/money/decimal';
import type { Whole } from '@/lib/core/text/wording';
import { cn } from './cn';
import {
  formatAmount,
  formatBytes,
  formatCount,
  formatDay,
  formatDecimal,
  formatDuration,
  formatTime,
  plural,
  toIso,
} from './format';

const FIGURE = 'whitespace-nowrap tabular-nums';
const NOTHING = (
  <span data-nothing className="text-muted">
    –
  </span>
);

export interface AmountProps {
  value: Decimal | null | undefined;
  currency?: string | null;
  /** Rounds for display; the exact amount shows on hover. */
  places?: number;
  signed?: boolean;
  className?: string;
}

export function Amount({ value, currency, places, signed, className }: AmountProps): ReactNode {
  if (value == null) return NOTHING;
  return (
    <span className={cn(FIGURE, className)} title={places === undefined ? undefined : formatAmount(value, currency)}>
      {(signed && compare(places === undefined ? value : round(value, places), '0') > 0 ? '+' : '') +
        formatDecimal(value, currency, places)}
      {currency && (
        <span className="text-[max(0.72em,11px)] font-normal tracking-normal text-muted">{` ${currency}`}</span>
      )}
    </span>
  );
}

export function Count({ value }: { value: Whole | null | undefined }): ReactNode {
  return value == null ? NOTHING : <span className={FIGURE}>{formatCount(value)}</span>;
}

export function Bytes({ value }: { value: Whole | null | undefined }): ReactNode {
  if (value == null) return NOTHING;
  return (
    <span className={FIGURE} title={plural(value, 'byte')}>
      {formatBytes(value)}
    </span>
  );
}

export function Duration({ seconds }: { seconds: Whole | null | undefined }): ReactNode {
  if (seconds == null) return NOTHING;
  return (
    <span className={FIGURE} title={plural(seconds, 'second')}>
      {formatDuration(seconds)}
    </span>
  );
}

export function Time({
  value,
  seconds,
}: {
  value: Date | string | number | null | undefined;
  seconds?: boolean;
}): ReactNode {
  if (value == null) return NOTHING;
  return (
    <time className={FIGURE} dateTime={toIso(value)} title={formatTime(value, true)}>
      {formatTime(value, seconds)}
    </time>
  );
}

export function DayText({ value }: { value: Date | string | null | undefined }): ReactNode {
  if (value == null) return NOTHING;
  return (
    <time className={FIGURE} dateTime={toIso(value).slice(0, 10)}>
      {formatDay(value)}
    </time>
  );
}

export function Code({ className, ...props }: ComponentProps<'code'>): ReactNode {
  return <code className={cn('font-mono text-[0.92em] wrap-anywhere', className)} {...props} />;
}

export function TextLink({ className, ...props }: ComponentProps<typeof Link>): ReactNode {
  const style = 'text-accent underline decoration-accent/30 underline-offset-2 hover:decoration-accent';
  return <Link prefetch={false} className={cn(style, className)} {...props} />;
}
