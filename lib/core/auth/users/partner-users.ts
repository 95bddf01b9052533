// A partner's administrator looks after that partner's users, and reaches no others.
import { and, desc, eq } from 'drizzle-orm';
import { z } from 'zod';
import { lockAccounts } from '@/db/locks';
import { users, type User } from '@/db/schema/auth';
import { auditLog } from '@/db/schema/core';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { issueLink } from '@/lib/core/auth/sign-in/access-links';
import { emailSchema, lockUser, nameSchema } from '@/lib/core/auth/sign-in/user';
import { Forbidden, NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { addUser } from './invite-user';
import type { UserLink } from './mail-link';
import { changeActive } from './update-user';

const MOST_USERS = 50;

async function ownRow({ db, actor }: Context): Promise<User | undefined> {
  requireRole(actor, ['partner']);
  const [user] = await db
    .select()
    .from(users)
    .where(eq(users.id, actor.userId ?? 0));
  return user;
}

export const isPartnerAdmin = async (ctx: Context): Promise<boolean> => (await ownRow(ctx))?.partnerAdmin ?? false;

/** Gives the partner's code. */
export async function requirePartnerAdmin(ctx: Context): Promise<string> {
  if (!(await isPartnerAdmin(ctx))) throw new Forbidden('Only an administrator of your company can do this.');
  return ctx.actor.partner!;
}

export const isWelcomed = async (ctx: Context): Promise<boolean> => (await ownRow(ctx))?.welcomed ?? true;

export async function markWelcomed({ db, actor }: Context): Promise<void> {
  requireRole(actor, ['partner']);
  await db
    .update(users)
    .set({ welcomed: true })
    .where(eq(users.id, actor.userId ?? 0));
}

const inviteSchema = z.object({ name: nameSchema, email: emailSchema, partnerAdmin: z.boolean().default(false) });

export async function inviteColleague(ctx: Context, input: unknown): Promise<UserLink> {
  const partner = await requirePartnerAdmin(ctx);
  const invited = validate(inviteSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockAccounts(tx.db);
    if ((await tx.db.$count(users, and(eq(users.partner, partner), users.active))) >= MOST_USERS)
      throw new Refusal(`Your company has ${MOST_USERS} users, which is the limit. Deactivate one first.`);
    return { ...(await addUser(tx, { ...invited, role: 'partner', partner, invitedByPartner: true })), kind: 'invite' };
  });
}

async function withColleague<Result>(
  ctx: Context,
  userId: number,
  work: (tx: TxContext, user: User) => Promise<Result>,
): Promise<Result> {
  const partner = await requirePartnerAdmin(ctx);
  return inTransaction(ctx, async (tx) => {
    await lockAccounts(tx.db);
    const user = await lockUser(tx.db, userId);
    if (user.partner !== partner) throw new NotFound('There is no such user.');
    return work(tx, user);
  });
}

/** Only for an invitation of its own that was never used: a link to a living account would let one person be another. */
export function inviteColleagueAgain(ctx: Context, userId: number): Promise<UserLink> {
  return withColleague(ctx, userId, async (tx, user) => {
    if (!user.active || !user.invitedByPartner || user.passwordHash || user.lastSignInAt)
      throw new Refusal(`Only the operator’s staff can make a link for ${user.email}.`);
    const summary = `Made a link for ${user.email} to choose a password.`;
    await recordAudit(tx, { action: 'user.link', summary, partner: user.partner, subject: `user:${user.id}` });
    return { userId: user.id, kind: 'invite', path: await issueLink(tx, 'invite', user.id) };
  });
}

export function setColleagueActive(ctx: Context, userId: number, active: boolean): Promise<void> {
  return withColleague(ctx, userId, async (tx, user) => {
    const [last] = await tx.db
      .select({ role: auditLog.actorRole })
      .from(auditLog)
      .where(and(eq(auditLog.subject, `user:${user.id}`), eq(auditLog.action, 'user.deactivate')))
      .orderBy(desc(auditLog.id))
      .limit(1);
    if (!user.active && last?.role !== 'partner')
      throw new Refusal(`The operator’s staff deactivated ${user.email}, so only they can undo that.`);
    await changeActive(tx, user, active);
  });
}
