import { z } from 'zod';
import { validate, refusalAt } from '@/lib/core/errors/refusal';
import type { Context } from '../actor';
import { passwordMatches } from './passwords';
import { countAttempt, refundAttempt } from './throttle';
import { lockUser } from './user';

const schema = z.object({ currentPassword: z.string('Give your password').max(200) });

/** Guards a change to the user's own sign-in. Call it outside a transaction, so that a wrong guess stays counted. */
export async function confirmPassword(ctx: Context, input: unknown): Promise<void> {
  const { currentPassword } = validate(schema, input);
  const { email, passwordHash } = await ctx.db.transaction((tx) => lockUser(tx, ctx.actor.userId));
  await countAttempt(ctx, { email });
  if (!(await passwordMatches(passwordHash, currentPassword)))
    throw refusalAt('currentPassword', 'This is not your password.');
  await refundAttempt(ctx, { email });
}
