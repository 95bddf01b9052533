import { eq } from 'drizzle-orm';
import { Secret } from 'otpauth';
import { z } from 'zod';
import { users, type User } from '@/db/schema/auth';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { Refusal, validate, refusalAt } from '@/lib/core/errors/refusal';
import { encryptSecret } from '@/lib/core/io/secrets';
import { ADMINS, inTransaction, requireRole, type Context, type TxContext } from '../actor';
import { confirmPassword } from './confirm-password';
import { rolesNeedingTwoStep } from './require-two-step';
import { newRecoveryCodes, spendCode, totpFor } from './second-factor';
import { endSignIns } from './sign-ins';
import { lockUser } from './user';

const OFF = { totpSecret: null, totpEnabled: false, totpLastStep: 0, recoveryHashes: [] };

async function save(tx: TxContext, user: User, change: Partial<User>, summary: string): Promise<void> {
  await tx.db.update(users).set(change).where(eq(users.id, user.id));
  await recordAudit(tx, { action: 'user.two-step', summary, partner: user.partner, subject: `user:${user.id}` });
}

/** Makes the secret for the authenticator. It counts only once `confirmTwoStep` has seen a code from it. */
export async function beginTwoStep(ctx: Context, input: unknown): Promise<{ secret: string; uri: string }> {
  await confirmPassword(ctx, input);
  return inTransaction(ctx, async (tx) => {
    const user = await lockUser(tx.db, tx.actor.userId);
    if (user.totpEnabled) throw new Refusal('Two-step sign-in is already on.');
    const secret = new Secret({ size: 20 }).base32;
    await save(tx, user, { ...OFF, totpSecret: encryptSecret(secret) }, 'Began to set up two-step sign-in.');
    return { secret, uri: totpFor(user.email, secret).toString() };
  });
}

/** Returns the recovery codes, and signs out the browsers that came in with the password alone. */
export async function confirmTwoStep(ctx: Context, input: unknown, keepSignIn?: string): Promise<string[]> {
  const { code } = validate(z.object({ code: z.string('Give the six digits').max(40) }), input);
  return inTransaction(ctx, async (tx) => {
    const user = await lockUser(tx.db, tx.actor.userId);
    if (user.totpEnabled) throw new Refusal('Two-step sign-in is already on.');
    if (!(await spendCode(tx, user, code)))
      throw refusalAt('code', "This code is wrong. Check your phone's clock, and try the next one.");
    const { codes, hashes } = newRecoveryCodes();
    await save(tx, user, { totpEnabled: true, recoveryHashes: hashes }, 'Turned on two-step sign-in.');
    await endSignIns(tx.db, user.id, keepSignIn);
    return codes;
  });
}

export async function renewRecoveryCodes(ctx: Context, input: unknown): Promise<string[]> {
  await confirmPassword(ctx, input);
  return inTransaction(ctx, async (tx) => {
    const user = await lockUser(tx.db, tx.actor.userId);
    if (!user.totpEnabled) throw new Refusal('Two-step sign-in is off.');
    const { codes, hashes } = newRecoveryCodes();
    await save(tx, user, { recoveryHashes: hashes }, 'Replaced the recovery codes.');
    return codes;
  });
}

export async function turnOffTwoStep(ctx: Context, input: unknown): Promise<void> {
  await confirmPassword(ctx, input);
  await inTransaction(ctx, async (tx) => {
    const user = await lockUser(tx.db, tx.actor.userId);
    if ((await rolesNeedingTwoStep(tx.db)).includes(user.role))
      throw new Refusal('Your role requires two-step sign-in.');
    await save(tx, user, OFF, 'Turned off two-step sign-in.');
  });
}

/** For a user who has lost both the authenticator and the recovery codes. */
export async function resetTwoStep(ctx: Context, userId: number): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  await inTransaction(ctx, async (tx) => {
    const user = await lockUser(tx.db, userId);
    await save(tx, user, OFF, `Reset two-step sign-in for ${user.email}.`);
    await endSignIns(tx.db, user.id);
  });
}
