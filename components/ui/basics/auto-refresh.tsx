'use client';
import { useRouter } from 'next/navigation';
import { useEffect, useTransition } from 'react';

/** Reloads the page's data for as long as it is rendered, one request at a time. */
export function AutoRefresh({ seconds = 2 }: { seconds?: number }): null {
  const router = useRouter();
  const [pending, startTransition] = useTransition();
  useEffect(() => {
    if (pending) return;
    const timer = setInterval(() => document.hidden || startTransition(() => router.refresh()), seconds * 1000);
    return () => clearInterval(timer);
  }, [router, seconds, pending]);
  return null;
}
