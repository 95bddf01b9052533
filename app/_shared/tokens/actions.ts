'use server';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { ROLES } from '@/lib/core/auth/actor';
import { createToken, revokeToken } from '@/lib/api/api-tokens';

export async function create(form: FormData): Promise<ActionResult> {
  return runAction(ROLES, async (ctx) => {
    const value = await createToken(ctx, formValues(form));
    return { data: { secret: { label: 'Token', value, hint: 'Copy it now. It cannot be shown again.' } } };
  });
}

export async function revoke(id: number): Promise<ActionResult> {
  return runAction(ROLES, async (ctx) => {
    await revokeToken(ctx, { id });
    return 'Token revoked.';
  });
}
