import type { Db } from '@/db/client';
import { systemActor, type Context, type Role } from '../actor';
import { inviteUser } from '@/lib/core/auth/users/invite-user';
import { setPasswordByLink } from '@/lib/core/auth/users/set-password';

export const PASSWORD = 'correct horse battery';
export const START = new Date('2026-11-02T09:00:00Z');

export const tokenOf = (path: string): string => path.split('/')[2];

/** The command line's context, that many seconds after the start. */
export function at(db: Db, seconds: number = 0): Context {
  return { db, actor: systemActor('Test'), now: () => new Date(START.getTime() + seconds * 1000) };
}

/** A user who has accepted an invitation, and a context in which they act. */
export async function addUser(db: Db, email: string, role: Role = 'manager'): Promise<{ id: number; ctx: Context }> {
  const partner = role === 'partner' ? 'JPNHIK' : null;
  const { userId, path } = await inviteUser(at(db), { email, name: email, role, partner });
  await setPasswordByLink(at(db), { token: tokenOf(path), password: PASSWORD });
  return { id: userId, ctx: { ...at(db), actor: { userId, name: email, role, partner } } };
}
