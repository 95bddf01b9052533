'use client';
import { CircleAlert, FileQuestion } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, ButtonLink } from '@/components/ui/basics/button';
import { EmptyState } from '@/components/ui/basics/empty-state';

export function PageLoading(): ReactNode {
  return (
    <div role="status" aria-label="Loading" className="motion-safe:animate-pulse space-y-5">
      <div className="h-8 w-56 rounded-md bg-line" />
      <div className="h-20 rounded-lg border bg-surface" />
      <div className="h-80 rounded-lg border bg-surface" />
    </div>
  );
}

export function PageError({ error, retry }: { error: Error & { digest?: string }; retry: () => void }): ReactNode {
  return (
    <EmptyState
      icon={CircleAlert}
      title={<h1>This page could not be loaded</h1>}
      action={<Button onClick={retry}>Try again</Button>}
    >
      Your data is untouched. If it happens again, tell an administrator
      {error.digest ? `: the server's log has the cause, under ${error.digest}.` : '.'}
    </EmptyState>
  );
}

export function PageNotFound(): ReactNode {
  return (
    <EmptyState
      icon={FileQuestion}
      title={<h1>Page not found</h1>}
      action={<ButtonLink href="/">Go to the home page</ButtonLink>}
    >
      There is nothing at this address, or your role may not open it.
    </EmptyState>
  );
}
