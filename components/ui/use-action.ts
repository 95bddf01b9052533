'use client';
import { unstable_rethrow, useRouter } from 'next/navigation';
import { useTransition } from 'react';
import { toast } from 'sonner';
import type { ActionResult, FormAction } from './action-result';
import { useSelection } from './selection';

const UNREACHABLE =
  'The server did not answer. Check your connection, and whether the change was made, before you try again.';

type Run = (form: FormData, onResult: (result: ActionResult) => void) => void;

/** Calls a server action, adding a table's selection, and follows its success with the toast and redirect it asks for. */
export function useAction(action: FormAction): { pending: boolean; run: Run } {
  const router = useRouter();
  const bulk = useSelection();
  const [pending, startTransition] = useTransition();
  const run: Run = (form, onResult) =>
    startTransition(async () => {
      if (bulk) form.set('selection', JSON.stringify(bulk.selection));
      const result = await action(form).catch((error: unknown): ActionResult => {
        unstable_rethrow(error);
        return { ok: false, error: UNREACHABLE, fields: {} };
      });
      onResult(result);
      if (!result.ok) return;
      bulk?.clear();
      if (result.message) toast.success(result.message);
      const { redirect } = result;
      if (redirect) startTransition(() => router.push(redirect));
    });
  return { pending, run };
}
