'use server';

import { z } from 'zod';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { ROLES, STAFF } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { answerQuestion, discardUpload } from '@/lib/workflows/importing/answer-question';
import { forgetMapping } from '@/lib/workflows/importing/mappings';
import { startUploads } from '@/lib/workflows/importing/queue-upload';

const idSchema = z.int32().positive();

export async function start(ids: number[]): Promise<ActionResult> {
  return runAction(ROLES, (ctx) => startUploads(ctx, ids));
}

export async function answer(id: number, form: FormData): Promise<ActionResult> {
  return runAction(STAFF, (ctx) => {
    const { kind, columns = {}, ...options } = formValues(form);
    const chosen = Object.fromEntries(Object.entries(Object(columns)).filter(([, heading]) => heading));
    return answerQuestion(ctx, validate(idSchema, id), kind ? { mapping: { kind, columns: chosen } } : options);
  });
}

export async function discard(id: number): Promise<ActionResult> {
  return runAction(STAFF, (ctx) => discardUpload(ctx, validate(idSchema, id)));
}

export async function forget(id: number): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    await forgetMapping(ctx, validate(idSchema, id));
    return 'The mapping is forgotten.';
  });
}
