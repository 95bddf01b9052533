import { eq } from 'drizzle-orm';
import { z } from 'zod';
import type { Tx } from '@/db/client';
import { users, type User } from '@/db/schema/auth';
import { NotFound, refusalAt } from '@/lib/core/errors/refusal';
import { ROLES, type Actor, type Context, type Role } from '../actor';

/** What is known before anyone has signed in. */
export type Anonymous = Omit<Context, 'actor'>;

export const emailSchema = z
  .string('Give an e-mail address')
  .trim()
  .toLowerCase()
  .max(254)
  .pipe(z.email('Give an e-mail address'));

export const nameSchema = z
  .string('Give a name')
  .trim()
  .min(1, 'Give a name')
  .max(100, 'Use at most 100 characters')
  .regex(/^\P{Cc}*$/u, 'Use no control characters');

export const accessSchema = z.object({
  name: nameSchema,
  role: z.enum(ROLES, 'Choose a role'),
  partner: z
    .string()
    .regex(/^[A-Z0-9]{3,12}$/, "Give the partner's WRI code")
    .nullish(),
  partnerAdmin: z.boolean().optional(),
});

/** A partner's user belongs to one partner; staff belong to none. */
export function partnerFor(role: Role, partner: string | null | undefined): string | null {
  if (role !== 'partner') return null;
  if (!partner) throw refusalAt('partner', 'Choose the partner that this user works for.');
  return partner;
}

export function actorOf(user: User): Actor {
  return { userId: user.id, name: user.name, role: user.role, partner: user.partner };
}

/** Rows that name the user can still be written meanwhile. */
export async function lockUser(tx: Tx, userId: number | null): Promise<User> {
  const id = z.int32().safeParse(userId).data ?? 0;
  const [user] = await tx.select().from(users).where(eq(users.id, id)).for('no key update');
  if (!user) throw new NotFound('There is no such user.');
  return user;
}
