'use server';

import { z } from 'zod';
import { runAct } from '@/app/_lib/run-act';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { ROLES, STAFF } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { answerQuestion, discardUpload } from '@/lib/workflows/importing/answer-question';
import { forgetMapping } from '@/lib/workflows/importing/mappings';
import { startUploads } from '@/lib/workflows/importing/queue-upload';
import { replaceReading } from '@/lib/workflows/importing/replace-reading';
import { withdrawImport } from '@/lib/workflows/taking-back/withdraw-import';

const idSchema = z.int32().positive();

export async function start(ids: number[]): Promise<ActionResult> {
  return runAction(ROLES, (ctx) => startUploads(ctx, ids));
}

export async function answer(id: number, form: FormData): Promise<ActionResult> {
  return runAction(ROLES, (ctx) => {
    const { kind, columns = {}, offered, ...options } = formValues(form);
    const chosen = Object.fromEntries(Object.entries(Object(columns)).filter(([, heading]) => heading));
    const ignored = [offered ?? []].flat().filter((heading) => !Object.values(chosen).includes(heading));
    const mapping = { kind, columns: chosen, ignored };
    return answerQuestion(ctx, validate(idSchema, id), kind ? { mapping } : options);
  });
}

export async function confirmReading(id: number, source: string): Promise<ActionResult> {
  return runAction(ROLES, (ctx) => answerQuestion(ctx, validate(idSchema, id), { confirmed: source }));
}

export async function replace(id: number, form: FormData): Promise<ActionResult> {
  return runAct(STAFF, form, (ctx) => replaceReading(ctx.db, validate(idSchema, id)));
}

export async function withdraw(id: number, form: FormData): Promise<ActionResult> {
  return runAct(STAFF, form, () => withdrawImport(validate(idSchema, id)));
}

export async function discard(id: number): Promise<ActionResult> {
  return runAction(ROLES, (ctx) => discardUpload(ctx, validate(idSchema, id)));
}

export async function forget(id: number): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    await forgetMapping(ctx, validate(idSchema, id));
    return 'The mapping is forgotten.';
  });
}
