'use client';

import { type ReactNode, useEffect } from 'react';
import { toast } from 'sonner';
import { AutoRefresh } from './auto-refresh';

const ASK_EVERY_MS = 2000;
const TOAST = 'long-work';

/** While something takes its time, tells what it is waiting for. */
export function useLongWorkNotice(isWaiting: boolean): void {
  useEffect(() => {
    if (!isWaiting) return;
    let isWanted = true;
    const timer = setInterval(async () => {
      const answer: { waitsFor?: string | null } = await fetch('/api/long-work')
        .then((response) => response.json())
        .catch(() => ({}));
      if (isWanted && answer.waitsFor) toast.info(answer.waitsFor, { id: TOAST, duration: Infinity });
      else toast.dismiss(TOAST);
    }, ASK_EVERY_MS);
    return () => {
      isWanted = false;
      clearInterval(timer);
      toast.dismiss(TOAST);
    };
  }, [isWaiting]);
}

/** For a page that shows a job which has not finished: keeps it fresh, and says what holds the job up. */
export function FollowJob(): ReactNode {
  useLongWorkNotice(true);
  return <AutoRefresh seconds={1} />;
}
