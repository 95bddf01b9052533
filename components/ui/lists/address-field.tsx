'use client';

import type { ComponentProps, ReactNode } from 'react';
import { cn } from '../basics/cn';
import { useUrl } from '../basics/use-url';
import { inputClass } from '../forms/input-class';
import { TypedInput } from './table-toolbar';

interface Props extends Omit<ComponentProps<'input'>, 'value'> {
  param: string;
  label: string;
  /** Shown while the address says nothing. */
  otherwise?: string;
}

/** A typed choice for a whole page, which lives in the address. */
export function AddressField({ param, label, otherwise = '', className, ...props }: Props): ReactNode {
  const { params, change } = useUrl();
  return (
    <label className="flex items-center gap-1.5 text-xs whitespace-nowrap text-muted">
      {label}
      <TypedInput
        {...props}
        value={params[param] ?? otherwise}
        onCommit={(text) => change({ [param]: text, page: null }, 'replace')}
        className={cn(inputClass, 'h-8 w-auto', className)}
      />
    </label>
  );
}
