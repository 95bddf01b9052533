import { TOTP } from 'otpauth';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { users } from '@/db/schema/auth';
import { requireTwoStep } from './require-two-step';
import { signInWithPassword } from './sign-in-with-password';
import { findViewer } from './sign-ins';
import { addUser, at, PASSWORD } from '@/lib/core/auth/testing/accounts';
import { beginTwoStep, confirmTwoStep, renewRecoveryCodes, resetTwoStep, turnOffTwoStep } from './two-step';

let t: Awaited<ReturnType<typeof createTestDatabase>>;
beforeEach(async () => void (t = await createTestDatabase('empty')));
afterEach(() => t.close());

const email = 'a@example.net';
const confirmed = { currentPassword: PASSWORD };
const signIn = (seconds: number, code?: string) =>
  signInWithPassword(at(t.db, seconds), { email, password: PASSWORD, code });
const codeAt = (secret: string, seconds: number) =>
  new TOTP({ secret }).generate({ timestamp: at(t.db, seconds).now().getTime() });

async function enrolledUser() {
  const user = await addUser(t.db, email);
  const { secret } = await beginTwoStep(user.ctx, confirmed);
  return { ...user, secret, recovery: await confirmTwoStep(user.ctx, { code: codeAt(secret, 0) }) };
}

test('sign-in asks for a code, allows one step of drift, and takes no code twice', async () => {
  const { secret } = await enrolledUser();
  await expect(signIn(300)).rejects.toMatchObject({ fields: { code: expect.stringContaining('authenticator') } });
  await expect(signIn(300, codeAt(secret, 240))).rejects.toThrow('This code is wrong');
  expect(await signIn(300, codeAt(secret, 270))).toBeTypeOf('string');
  await expect(signIn(300, codeAt(secret, 270))).rejects.toThrow('has been used');
  expect(await signIn(300, codeAt(secret, 300))).toBeTypeOf('string');
});

test('wrong codes count towards the lock, and the password alone does not reset the count', async () => {
  const { secret } = await enrolledUser();
  for (let n = 0; n < 5; n++) {
    await expect(signIn(60)).rejects.toThrow('Give the code');
    await expect(signIn(60, 'nonsense')).rejects.toThrow('This code is wrong');
  }
  await expect(signIn(60, codeAt(secret, 60))).rejects.toThrow('Too many attempts');
});

test('a recovery code works once, and new ones end the old', async () => {
  const { ctx, secret, recovery } = await enrolledUser();
  const stored = JSON.stringify(await t.db.select().from(users));
  for (const text of [secret, recovery[0], recovery[0].replaceAll('-', '')]) expect(stored).not.toContain(text);
  expect(await signIn(60, recovery[0].toUpperCase())).toBeTypeOf('string');
  await expect(signIn(60, recovery[0])).rejects.toThrow('This code is wrong');
  const renewed = await renewRecoveryCodes(ctx, confirmed);
  await expect(signIn(60, recovery[1])).rejects.toThrow('This code is wrong');
  expect(await signIn(60, renewed[9])).toBeTypeOf('string');
});

test('a role that requires it holds its users until they enrol, and they cannot turn it off', async () => {
  const { ctx } = await addUser(t.db, email);
  const id = await signIn(0);
  await requireTwoStep(at(t.db), { roles: ['finance'] });
  expect((await findViewer(ctx, id))?.mustEnrol).toBe(false);
  await requireTwoStep(at(t.db), { roles: ['manager'] });
  await expect(beginTwoStep(ctx, { currentPassword: 'wrong' })).rejects.toThrow('not your password');
  const { secret } = await beginTwoStep(ctx, confirmed);
  await expect(confirmTwoStep(ctx, { code: codeAt(secret, 600) }, id)).rejects.toThrow('This code is wrong');
  expect((await findViewer(ctx, id))?.mustEnrol).toBe(true);
  await confirmTwoStep(ctx, { code: codeAt(secret, 0) }, id);
  expect((await findViewer(ctx, id))?.mustEnrol).toBe(false);
  await expect(turnOffTwoStep(ctx, confirmed)).rejects.toThrow('Your role requires');
  await expect(beginTwoStep(ctx, confirmed)).rejects.toThrow('already on');
});

test('an administrator can reset it', async () => {
  const { id, recovery } = await enrolledUser();
  const earlier = await signIn(60, recovery[0]);
  await resetTwoStep(at(t.db), id);
  expect(await findViewer(at(t.db), earlier)).toBeNull();
  expect(await signIn(60)).toBeTypeOf('string');
});
