import { eq } from 'drizzle-orm';
import { users, type User } from '@/db/schema/auth';
import { NotFound } from '@/lib/core/errors/refusal';
import { requireRole, STAFF, type Context } from '../actor';

export interface UserSummary extends Pick<
  User,
  'id' | 'email' | 'name' | 'role' | 'partner' | 'active' | 'totpEnabled' | 'createdAt' | 'lastSignInAt'
> {
  status: 'active' | 'invited' | 'deactivated';
  hasPassword: boolean;
  recoveryCodesLeft: number;
}

function summaryOf(user: User): UserSummary {
  const { id, email, name, role, partner, active, totpEnabled, createdAt, lastSignInAt } = user;
  const joined = user.passwordHash || user.demoKey || lastSignInAt;
  return {
    ...{ id, email, name, role, partner, active, totpEnabled, createdAt, lastSignInAt },
    status: active ? (joined ? 'active' : 'invited') : 'deactivated',
    hasPassword: user.passwordHash !== null,
    recoveryCodesLeft: user.recoveryHashes.length,
  };
}

export async function listUsers(ctx: Context, { partner }: { partner?: string } = {}): Promise<UserSummary[]> {
  requireRole(ctx.actor, STAFF);
  const rows = await ctx.db
    .select()
    .from(users)
    .where(partner ? eq(users.partner, partner) : undefined)
    .orderBy(users.name, users.id);
  return rows.map(summaryOf);
}

export async function ownAccount(ctx: Context): Promise<UserSummary> {
  const [user] = await ctx.db
    .select()
    .from(users)
    .where(eq(users.id, ctx.actor.userId ?? 0));
  if (!user) throw new NotFound('There is no such user.');
  return summaryOf(user);
}
