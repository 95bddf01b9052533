import { afterEach, beforeEach, expect, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { connect } from '@/db/client';
import { users } from '@/db/schema/auth';
import { createDemoUsers, isDemoDatabase, signInToDemo } from '@/lib/core/auth/users/create-demo-users';
import { createResetLink } from '@/lib/core/auth/users/create-reset-link';
import { changePassword, setPasswordByLink } from '@/lib/core/auth/users/set-password';
import { signInWithOidc } from './sign-in-with-oidc';
import { signInWithPassword } from './sign-in-with-password';
import { findViewer } from './sign-ins';
import { addUser, at, PASSWORD, tokenOf } from '@/lib/core/auth/testing/accounts';
import { countAttempt } from './throttle';
import { setUserActive, updateUser } from '@/lib/core/auth/users/update-user';

let t: Awaited<ReturnType<typeof createTestDatabase>>;
beforeEach(async () => void (t = await createTestDatabase('empty')));
afterEach(() => t.close());

const email = 'a@example.net';
const WRONG = 'The e-mail address or the password is wrong.';

test('a password is kept as Argon2id, and signs in for twelve hours', async () => {
  const { id } = await addUser(t.db, email);
  expect((await t.db.select().from(users))[0].passwordHash).toMatch(/^\$argon2id\$v=19\$m=65536,t=3,/);
  const signIn = await signInWithPassword(at(t.db), { email: ' A@Example.net ', password: PASSWORD });
  expect((await findViewer(at(t.db, 43_199), signIn))?.actor).toEqual({
    userId: id,
    name: email,
    role: 'manager',
    partner: null,
  });
  expect(await findViewer(at(t.db, 43_200), signIn)).toBeNull();
});

test('a wrong password, an unknown address and a deactivated account get the same answer', async () => {
  const { id } = await addUser(t.db, email);
  await expect(signInWithPassword(at(t.db), { email, password: 'wrong' })).rejects.toThrow(WRONG);
  await expect(signInWithPassword(at(t.db), { email: 'b@example.net', password: PASSWORD })).rejects.toThrow(WRONG);
  await setUserActive(at(t.db), id, false);
  await expect(signInWithPassword(at(t.db), { email, password: PASSWORD })).rejects.toThrow(WRONG);
});

test('guesses sent at once over two pools get five tries, and the lock ends after a quarter of an hour', async () => {
  await addUser(t.db, email);
  const other = connect(t.url, 4);
  const guesses = Array.from({ length: 12 }, (_, n) =>
    signInWithPassword(at(n % 2 ? t.db : other.db), { email, password: `guess ${n}` }).catch((error) => error.message),
  );
  const answers = await Promise.all(guesses);
  await other.close();
  expect(answers.filter((answer) => answer === WRONG)).toHaveLength(5);
  await expect(signInWithPassword(at(t.db, 600), { email, password: PASSWORD })).rejects.toThrow(
    'Too many attempts. Try again in 5 minutes.',
  );
  expect(await signInWithPassword(at(t.db, 900), { email, password: PASSWORD })).toBeTypeOf('string');
});

test('one address gets fifty tries over all accounts', async () => {
  await addUser(t.db, email);
  for (let n = 0; n < 50; n++) await countAttempt(at(t.db), { email: `${n}@example.net`, address: '192.0.2.1' });
  await expect(signInWithPassword(at(t.db), { email, password: PASSWORD }, '192.0.2.1')).rejects.toThrow(
    'Too many attempts',
  );
  expect(await signInWithPassword(at(t.db), { email, password: PASSWORD }, '192.0.2.2')).toBeTypeOf('string');
});

test('a new role and a deactivation hold for a sign-in that already exists', async () => {
  const { id } = await addUser(t.db, email);
  const signIn = await signInWithPassword(at(t.db), { email, password: PASSWORD });
  await updateUser(at(t.db), id, { name: 'A', role: 'partner', partner: 'DEUNOR' });
  expect((await findViewer(at(t.db), signIn))?.actor).toMatchObject({ role: 'partner', partner: 'DEUNOR' });
  await setUserActive(at(t.db), id, false);
  expect(await findViewer(at(t.db), signIn)).toBeNull();
  await setUserActive(at(t.db), id, true);
  expect(await findViewer(at(t.db), signIn)).toBeNull();
});

test('a change of password signs out the other browsers, and a reset all of them', async () => {
  const { id, ctx } = await addUser(t.db, email);
  const here = await signInWithPassword(at(t.db), { email, password: PASSWORD });
  const there = await signInWithPassword(at(t.db), { email, password: PASSWORD });
  const password = 'another long phrase';
  await expect(changePassword(ctx, { currentPassword: 'wrong', password }, here)).rejects.toThrow('not your password');
  await changePassword(ctx, { currentPassword: PASSWORD, password }, here);
  expect(await findViewer(ctx, here)).not.toBeNull();
  expect(await findViewer(ctx, there)).toBeNull();
  await expect(signInWithPassword(at(t.db), { email, password: PASSWORD })).rejects.toThrow(WRONG);

  await setPasswordByLink(ctx, { token: tokenOf((await createResetLink(at(t.db), id)).path), password: PASSWORD });
  expect(await findViewer(ctx, here)).toBeNull();
});

test('single sign-on admits an invited, verified address, and from then on only its subject', async () => {
  const { id } = await addUser(t.db, email);
  const identity = { issuer: 'https://id.example', subject: 'one', email, emailVerified: true };
  expect(await signInWithOidc(at(t.db), { ...identity, emailVerified: false })).toBeNull();
  expect(await signInWithOidc(at(t.db), { ...identity, email: 'b@example.net' })).toBeNull();
  expect((await findViewer(at(t.db), (await signInWithOidc(at(t.db), identity))!))?.actor.userId).toBe(id);
  expect(await signInWithOidc(at(t.db), { ...identity, subject: 'two' })).toBeNull();
  expect(await signInWithOidc(at(t.db), { ...identity, email: 'renamed@example.net' })).toBeTypeOf('string');
  await setUserActive(at(t.db), id, false);
  expect(await signInWithOidc(at(t.db), identity)).toBeNull();
});

test('demo accounts sign in without a password', async () => {
  const actors = await createDemoUsers(at(t.db), { partner: 'JPNHIK' });
  expect(actors.finance.userId).not.toBe(actors.approver.userId);
  expect((await findViewer(at(t.db), await signInToDemo(at(t.db), 'partner')))?.actor).toMatchObject({
    role: 'partner',
    partner: 'JPNHIK',
  });
});

test('a real install has no demo accounts, and cannot get them', async () => {
  await addUser(t.db, email, 'admin');
  await expect(createDemoUsers(at(t.db), { partner: 'JPNHIK' })).rejects.toThrow('without users');
  expect(await isDemoDatabase(at(t.db))).toBe(false);
  for (const key of ['admin', '', null]) await expect(signInToDemo(at(t.db), key)).rejects.toThrow('no such demo');
});
