import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { users } from '@/db/schema/auth';
import { auditAlone } from '@/lib/core/audit/record-audit';
import { Refusal, validate, refusalAt } from '@/lib/core/errors/refusal';
import { passwordMatches } from './passwords';
import { spendCode } from './second-factor';
import { startSignIn } from './sign-ins';
import { clearAttempts, countAttempt, refundAttempt } from './throttle';
import { actorOf, emailSchema, lockUser, type Anonymous } from './user';

const schema = z.object({
  email: emailSchema,
  password: z.string('Give your password').max(200),
  code: z.string().max(40).optional(),
});

const WRONG = 'The e-mail address or the password is wrong.';

/** Returns the sign-in's id. A refusal at the field `code` means that the password was right. */
export async function signInWithPassword(ctx: Anonymous, input: unknown, address?: string): Promise<string> {
  const { email, password, code } = validate(schema, input);
  const attempt = { email, address };
  await countAttempt(ctx, attempt);
  const [user] = await ctx.db.select().from(users).where(eq(users.email, email));

  async function auditFailure(summary: string): Promise<void> {
    if (!user) return;
    await auditAlone(
      { ...ctx, actor: actorOf(user) },
      {
        action: 'user.sign-in-failed',
        summary,
        partner: user.partner,
        subject: `user:${user.id}`,
        details: { address },
      },
    );
  }

  if (!(await passwordMatches(user?.passwordHash, password)) || !user.active) {
    await auditFailure(`A sign-in was refused: ${user?.active ? 'wrong password' : 'the account is deactivated'}.`);
    throw new Refusal(WRONG);
  }
  if (user.totpEnabled && !code) {
    await refundAttempt(ctx, attempt);
    throw refusalAt('code', 'Give the code from your authenticator app, or a recovery code.');
  }
  const signInId = await ctx.db.transaction(async (db) => {
    const tx = { ...ctx, db };
    const current = await lockUser(db, user.id);
    if (!current.active || current.passwordHash !== user.passwordHash) throw new Refusal(WRONG);
    if (current.totpEnabled && !(await spendCode(tx, current, code ?? ''))) return null;
    return startSignIn(tx, current, 'password');
  });
  if (!signInId) {
    await auditFailure('A sign-in was refused: wrong two-step code.');
    throw refusalAt('code', 'This code is wrong, or has been used.');
  }
  await refundAttempt(ctx, attempt);
  await clearAttempts(ctx, attempt);
  return signInId;
}
