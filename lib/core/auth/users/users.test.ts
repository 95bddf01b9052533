import { afterEach, beforeEach, expect, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { accessLinks } from '@/db/schema/auth';
import { createFirstAdmin } from './create-first-admin';
import { createResetLink } from './create-reset-link';
import { createSetupLink } from './create-setup-link';
import { inviteUser } from './invite-user';
import { userList } from './list-users';
import { setPasswordByLink } from './set-password';
import { addUser, at, PASSWORD, tokenOf } from '@/lib/core/auth/testing/accounts';
import { resetTwoStep } from '@/lib/core/auth/sign-in/two-step';
import { setUserActive, updateUser } from './update-user';

let t: Awaited<ReturnType<typeof createTestDatabase>>;
beforeEach(async () => void (t = await createTestDatabase('empty')));
afterEach(() => t.close());

const DAY = 86_400;
const person = { email: 'a@example.net', name: 'A', role: 'finance' };
const outcomes = async (work: Promise<unknown>[]) =>
  (await Promise.allSettled(work)).map(({ status }) => status).sort();

test('set-up links make one administrator, even when two are used at once', async () => {
  const links = [await createSetupLink(at(t.db)), await createSetupLink(at(t.db))];
  const use = (path: string, n: number, seconds = 0) =>
    createFirstAdmin(at(t.db, seconds), {
      token: tokenOf(path),
      name: 'A',
      email: `${n}@example.net`,
      password: PASSWORD,
    });
  await expect(use(links[0]!, 0, DAY)).rejects.toThrow('expired');
  await expect(use('/setup/guess', 0)).rejects.toThrow('expired');
  expect(await outcomes(links.map((path, n) => use(path!, n)))).toEqual(['fulfilled', 'rejected']);
  expect(await userList(at(t.db)).rows()).toMatchObject([{ role: 'admin', status: 'active' }]);
  expect(await createSetupLink(at(t.db))).toBeNull();
});

test('an invitation works once, within seven days, and survives a weak password', async () => {
  const token = tokenOf((await inviteUser(at(t.db), person)).path);
  expect(JSON.stringify(await t.db.select().from(accessLinks))).not.toContain(token);
  expect((await userList(at(t.db)).rows())[0].status).toBe('invited');
  await expect(setPasswordByLink(at(t.db), { token, password: 'short' })).rejects.toMatchObject({
    fields: { password: 'Use at least 12 characters' },
  });
  await expect(setPasswordByLink(at(t.db, 7 * DAY), { token, password: PASSWORD })).rejects.toThrow('expired');
  const accept = () => setPasswordByLink(at(t.db, 7 * DAY - 1), { token, password: PASSWORD });
  expect(await outcomes([accept(), accept()])).toEqual(['fulfilled', 'rejected']);
  expect((await userList(at(t.db)).rows())[0].status).toBe('active');
});

test('a newer link, or a deactivation, ends a link', async () => {
  const { userId, path } = await inviteUser(at(t.db), person);
  const newer = await createResetLink(at(t.db), userId);
  await expect(setPasswordByLink(at(t.db), { token: tokenOf(path), password: PASSWORD })).rejects.toThrow('expired');
  await setUserActive(at(t.db), userId, false);
  await setUserActive(at(t.db), userId, true);
  await expect(setPasswordByLink(at(t.db), { token: tokenOf(newer.path), password: PASSWORD })).rejects.toThrow(
    'expired',
  );
});

test('an address is used once, and only a partner user has a partner', async () => {
  await inviteUser(at(t.db), { ...person, partner: 'DEUNOR' });
  expect((await userList(at(t.db)).rows())[0].partner).toBeNull();
  await expect(inviteUser(at(t.db), { ...person, email: 'A@EXAMPLE.net' })).rejects.toThrow('already a user');
  await expect(inviteUser(at(t.db), { ...person, role: 'partner' })).rejects.toThrow('Choose the partner');
});

test('two administrators who remove each other at once leave one', async () => {
  const a = await addUser(t.db, 'a@example.net', 'admin');
  const b = await addUser(t.db, 'b@example.net', 'admin');
  await expect(setUserActive(a.ctx, a.id, false)).rejects.toThrow('yourself');
  const both = [setUserActive(a.ctx, b.id, false), updateUser(b.ctx, a.id, { name: 'A', role: 'finance' })];
  expect(await outcomes(both)).toEqual(['fulfilled', 'rejected']);
  expect((await userList(at(t.db)).rows()).filter((user) => user.active && user.role === 'admin')).toHaveLength(1);
});

test.each(['manager', 'finance', 'partner'] as const)('the role %s cannot manage users', async (role) => {
  const { id, ctx } = await addUser(t.db, 'b@example.net', role);
  const commands = [
    () => inviteUser(ctx, person),
    () => updateUser(ctx, id, { name: 'B', role: 'admin' }),
    () => setUserActive(ctx, id, true),
    () => createResetLink(ctx, id),
    () => resetTwoStep(ctx, id),
    () => createSetupLink(ctx),
  ];
  for (const command of commands) await expect(command()).rejects.toThrow('Your role does not allow this.');
});
