'use client';
import type { ReactNode } from 'react';
import { cn, inputClass, type Option } from '@/components/ui';
import { useUrl } from '@/components/ui/basics/use-url';

/** One choice that lives in the address. The first option is the default. */
export function ScopeSelect({ param, label, options }: { param: string; label: string; options: Option[] }): ReactNode {
  const { params, change } = useUrl();
  return (
    <select
      aria-label={label}
      value={params[param] ?? ''}
      onChange={(event) => change({ [param]: event.target.value, page: null, day: null })}
      className={cn(inputClass, 'h-8 w-auto px-2 text-[13px]')}
    >
      {options.map((option) => (
        <option key={option.value} value={option.value}>
          {option.label}
        </option>
      ))}
    </select>
  );
}
