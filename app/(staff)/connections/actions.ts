'use server';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { ADMINS, MANAGERS } from '@/lib/core/auth/actor';
import { repeatTransfer } from '@/lib/workflows/transport/repeat-transfer';
import { pinHostKey, removeConnection, saveConnection } from '@/lib/workflows/transport/save-connection';
import { testConnection } from '@/lib/workflows/transport/test-connection';

export async function save(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await saveConnection(ctx, formValues(form));
    return 'Saved. Test the connection to see that it works.';
  });
}

export async function remove(id: number): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await removeConnection(ctx, { id });
    return 'Connection removed.';
  });
}

export async function test(id: number): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => ({ data: await testConnection(ctx, { id }), refresh: false }));
}

export async function pin(id: number, hostKey: string): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await pinHostKey(ctx, { id, hostKey });
    return 'Host key pinned.';
  });
}

export async function repeat(id: number): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await repeatTransfer(ctx, { id });
    return 'Queued. It will be tried in a moment.';
  });
}
