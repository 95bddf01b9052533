'use client';
import { unstable_rethrow, useRouter } from 'next/navigation';
import { useTransition } from 'react';
import { toast } from 'sonner';
import { useLongWorkNotice } from '@/components/ui/basics/long-work';
import type { ActionResult, FormAction } from './action-result';
import { useSelection } from './selection';

const UNREACHABLE =
  'The server did not answer. Check your connection, and whether the change was made, before you try again.';

/** Just under `bodySizeLimit` in next.config.js. The server stops reading there, and the browser would wait for ever. */
const LARGEST_FILE_MB = 24;

function refuseLargeFile(form: FormData): ActionResult | undefined {
  for (const [field, value] of form) {
    if (typeof value === 'string' || value.size <= LARGEST_FILE_MB * 2 ** 20) continue;
    const error = `${value.name} is too large to send: it is over ${LARGEST_FILE_MB} MB.`;
    return { ok: false, error, fields: { [field]: error } };
  }
}

type Run = (form: FormData, onResult: (result: ActionResult) => void) => void;

/** Calls a server action, adding a table's selection, and follows its success with the toast and redirect it asks for. */
export function useAction(action: FormAction): { pending: boolean; run: Run } {
  const router = useRouter();
  const bulk = useSelection();
  const [pending, startTransition] = useTransition();
  useLongWorkNotice(pending);
  const run: Run = (form, onResult) =>
    startTransition(async () => {
      const refusal = refuseLargeFile(form);
      if (refusal) return onResult(refusal);
      if (bulk) form.set('selection', JSON.stringify(bulk.selection));
      const result = await action(form).catch((error: unknown): ActionResult => {
        unstable_rethrow(error);
        return { ok: false, error: UNREACHABLE, fields: {} };
      });
      onResult(result);
      if (!result.ok || result.isUnfinished) return;
      bulk?.clear();
      if (result.message) toast.success(result.message);
      const { redirect } = result;
      if (redirect) startTransition(() => router.push(redirect));
    });
  return { pending, run };
}
