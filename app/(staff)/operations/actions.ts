'use server';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { ADMINS } from '@/lib/core/auth/actor';
import { resolveJob } from '@/lib/operations/health/jobs';
import { removeRadiusClient, saveRadiusClient } from '@/lib/workflows/listener/clients';
import { configureFolder, configureListener } from '@/lib/workflows/listener/settings';

const TAKES_EFFECT = 'Saved. It takes effect within a few seconds.';

export async function saveListener(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await configureListener(ctx, formValues(form));
    return TAKES_EFFECT;
  });
}

export async function saveClient(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await saveRadiusClient(ctx, formValues(form));
    return TAKES_EFFECT;
  });
}

export async function removeClient(id: number): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await removeRadiusClient(ctx, { id });
    return 'Client removed.';
  });
}

export async function saveFolder(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await configureFolder(ctx, formValues(form));
    return TAKES_EFFECT;
  });
}

export async function actOnJob(id: string, action: 'retry' | 'discard'): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await resolveJob(ctx, { id, action });
    return action === 'retry' ? 'It will run again now.' : 'Job discarded.';
  });
}
