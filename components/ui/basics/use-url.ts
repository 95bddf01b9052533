'use client';
import { useRouter, useSearchParams } from 'next/navigation';
import { useOptimistic, useTransition } from 'react';
import { hrefWith, type ParamChanges } from './url';

interface UrlState {
  params: Record<string, string>;
  pending: boolean;
  change: (changes: ParamChanges, history?: 'push' | 'replace') => void;
}

/** The search parameters. A change shows at once, so that a second one builds on it while the server still works. */
export function useUrl(): UrlState {
  const router = useRouter();
  const [query, expectQuery] = useOptimistic(useSearchParams().toString());
  const [pending, startTransition] = useTransition();
  const params = Object.fromEntries(new URLSearchParams(query));
  function change(changes: ParamChanges, history: 'push' | 'replace' = 'push'): void {
    const href = hrefWith(params, changes);
    startTransition(() => {
      expectQuery(href.slice(1));
      router[history](href, { scroll: false });
    });
  }
  return { params, pending, change };
}
