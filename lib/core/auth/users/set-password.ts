import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { accessLinks, users, type User } from '@/db/schema/auth';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { findLink } from '@/lib/core/auth/sign-in/access-links';
import { inTransaction, type Context, type TxContext } from '../actor';
import { confirmPassword } from '@/lib/core/auth/sign-in/confirm-password';
import { hashPassword, passwordSchema } from '@/lib/core/auth/sign-in/passwords';
import { endSignIns } from '@/lib/core/auth/sign-in/sign-ins';
import { clearAttempts } from '@/lib/core/auth/sign-in/throttle';
import { actorOf, lockUser, type Anonymous } from '@/lib/core/auth/sign-in/user';

async function storePassword(tx: TxContext, user: User, password: string, keepSignIn?: string): Promise<void> {
  await tx.db
    .update(users)
    .set({ passwordHash: await hashPassword(password) })
    .where(eq(users.id, user.id));
  await tx.db.delete(accessLinks).where(eq(accessLinks.userId, user.id));
  await endSignIns(tx.db, user.id, keepSignIn);
  await clearAttempts(tx, { email: user.email });
  await recordAudit(tx, {
    action: 'user.password',
    summary: 'Chose a new password.',
    partner: user.partner,
    subject: `user:${user.id}`,
  });
}

/** Uses up an invitation or a reset link, and signs the user out everywhere. Two-step sign-in stays on. */
export async function setPasswordByLink(
  ctx: Anonymous,
  input: unknown,
): Promise<{ email: string; needsCode: boolean }> {
  const { token, password } = validate(z.object({ token: z.string(), password: passwordSchema }), input);
  return ctx.db.transaction(async (db) => {
    const tx = { ...ctx, db };
    const userId = (await findLink(tx, token))?.userId;
    const user = userId ? await lockUser(db, userId) : null;
    // Looked up again under the lock, since two requests may bring the same link.
    if (!user?.active || !(await findLink(tx, token))) {
      throw new Refusal('This link has been used or has expired. Ask an administrator for a new one.');
    }
    await storePassword({ ...tx, actor: actorOf(user) }, user, password);
    return { email: user.email, needsCode: user.totpEnabled };
  });
}

/** Signs the user out everywhere but in the browser that asks. */
export async function changePassword(ctx: Context, input: unknown, keepSignIn?: string): Promise<void> {
  const { password } = validate(z.object({ password: passwordSchema }), input);
  await confirmPassword(ctx, input);
  await inTransaction(ctx, async (tx) =>
    storePassword(tx, await lockUser(tx.db, ctx.actor.userId), password, keepSignIn),
  );
}
