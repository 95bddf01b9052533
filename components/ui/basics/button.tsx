import { LoaderCircle } from 'lucide-react';
import Link from 'next/link';
import type { ComponentProps, ReactNode } from 'react';
import { cn } from './cn';

const VARIANTS = {
  primary: 'border-transparent bg-ink text-surface hover:bg-ink/85',
  secondary: 'border-line-strong bg-surface text-ink shadow-xs hover:bg-subtle',
  ghost: 'border-transparent text-muted hover:bg-subtle hover:text-ink',
  danger: 'border-danger/40 bg-surface text-danger hover:bg-danger-soft',
};
const SIZES = {
  sm: 'h-7 px-2 text-xs [&_svg]:size-3.5',
  md: 'h-8 px-3 text-[13px] [&_svg]:size-4',
  icon: 'size-8 [&_svg]:size-4',
};

export interface ButtonLook {
  variant?: keyof typeof VARIANTS;
  size?: keyof typeof SIZES;
}

export function buttonClass({ variant = 'secondary', size = 'md' }: ButtonLook, className?: string): string {
  return cn(
    'inline-flex shrink-0 items-center justify-center gap-1.5 rounded-md border font-medium whitespace-nowrap transition-colors disabled:pointer-events-none disabled:opacity-50',
    VARIANTS[variant],
    SIZES[size],
    className,
  );
}

type ButtonProps = ComponentProps<'button'> & ButtonLook & { pending?: boolean };

export function Button({ variant, size, className, pending, disabled, children, ...props }: ButtonProps): ReactNode {
  return (
    <button
      type="button"
      className={buttonClass({ variant, size }, className)}
      disabled={disabled || pending}
      {...props}
    >
      {pending && <LoaderCircle className="motion-safe:animate-spin" />}
      {children}
    </button>
  );
}

type ButtonLinkProps = ComponentProps<'a'> & ButtonLook & { href: string };

export function ButtonLink({ variant, size, className, ...props }: ButtonLinkProps): ReactNode {
  const style = buttonClass({ variant, size }, className);
  if (props.download || props.href.startsWith('/api/')) return <a className={style} {...props} />;
  return <Link prefetch={false} scroll={!props.href.startsWith('?')} className={style} {...props} />;
}
