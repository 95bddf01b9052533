import { and, eq, gt, lte, ne } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { signIns, users, type User } from '@/db/schema/auth';
import { recordAudit } from '@/lib/core/audit/record-audit';
import type { Actor, TxContext } from '../actor';
import { rolesNeedingTwoStep } from './require-two-step';
import { actorOf, type Anonymous } from './user';

export const SIGN_IN_SECONDS = 12 * 3600;

type Method = typeof signIns.$inferSelect.method;

const HOW: Record<Method, string> = { password: 'with a password', oidc: 'by single sign-on', demo: 'to the demo' };

export interface Viewer {
  signInId: string;
  actor: Actor;
  /** Their role needs two-step sign-in, and they may do nothing until they have set it up. */
  mustEnrol: boolean;
}

export async function startSignIn(tx: Omit<TxContext, 'actor'>, user: User, method: Method): Promise<string> {
  const now = tx.now();
  await tx.db.delete(signIns).where(and(eq(signIns.userId, user.id), lte(signIns.expiresAt, now)));
  await tx.db.update(users).set({ lastSignInAt: now }).where(eq(users.id, user.id));
  const expiresAt = new Date(now.getTime() + SIGN_IN_SECONDS * 1000);
  const [{ id }] = await tx.db.insert(signIns).values({ userId: user.id, method, expiresAt }).returning();
  await recordAudit(
    { ...tx, actor: actorOf(user) },
    { action: 'user.sign-in', summary: `Signed in ${HOW[method]}.`, partner: user.partner, subject: `user:${user.id}` },
  );
  return id;
}

/** Read afresh for every request, so that a deactivation or a new role holds at once. */
export async function findViewer(ctx: Anonymous, signInId: string): Promise<Viewer | null> {
  const [row] = await ctx.db
    .select({ user: users, method: signIns.method })
    .from(signIns)
    .innerJoin(users, eq(users.id, signIns.userId))
    .where(and(eq(signIns.id, signInId), gt(signIns.expiresAt, ctx.now()), eq(users.active, true)));
  if (!row) return null;
  const { user, method } = row;
  const mustEnrol =
    method === 'password' && !user.totpEnabled && (await rolesNeedingTwoStep(ctx.db)).includes(user.role);
  return { signInId, actor: actorOf(user), mustEnrol };
}

export async function endSignIn(db: Db, signInId: string): Promise<void> {
  await db.delete(signIns).where(eq(signIns.id, signInId));
}

export async function endSignIns(db: Db, userId: number, except?: string): Promise<void> {
  await db.delete(signIns).where(and(eq(signIns.userId, userId), except ? ne(signIns.id, except) : undefined));
}
