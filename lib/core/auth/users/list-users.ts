import { desc, eq, sql } from 'drizzle-orm';
import { users, type User } from '@/db/schema/auth';
import { NotFound } from '@/lib/core/errors/refusal';
import { lookUp } from '@/lib/core/lists/computed';
import { equalTo, joined, oneOf, search } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { alphabetical } from '@/lib/core/lists/order';
import { ownRows, requireRole, STAFF, type Context } from '../actor';
import { ROLE_LABELS } from '../role-labels';

export const USER_STATUSES = { active: 'Active', invited: 'Invited', deactivated: 'Deactivated' };

export interface UserSummary extends Pick<
  User,
  | 'id'
  | 'email'
  | 'name'
  | 'role'
  | 'partner'
  | 'partnerAdmin'
  | 'invitedByPartner'
  | 'active'
  | 'totpEnabled'
  | 'createdAt'
  | 'lastSignInAt'
> {
  status: keyof typeof USER_STATUSES;
  hasPassword: boolean;
  recoveryCodesLeft: number;
}

const { id, email, name, role, partner, active, totpEnabled, createdAt, lastSignInAt } = users;
const SUMMARY = {
  ...{ id, email, name, role, partner, active, totpEnabled, createdAt, lastSignInAt },
  partnerAdmin: users.partnerAdmin,
  invitedByPartner: users.invitedByPartner,
  status: sql<UserSummary['status']>`case when not ${active} then 'deactivated'
    when num_nonnulls(${users.passwordHash}, ${users.demoKey}, ${lastSignInAt}) > 0 then 'active' else 'invited' end`,
  hasPassword: sql<boolean>`${users.passwordHash} is not null`,
  recoveryCodesLeft: sql<number>`cardinality(${users.recoveryHashes})`,
};

export function userList(ctx: Context): List<UserSummary> {
  requireRole(ctx.actor, STAFF);
  return defineList(ctx.db, {
    from: users,
    select: SUMMARY,
    order: [name, id],
    defaultSort: 'name',
    filters: {
      q: search('Search users', joined(name, email, partner)),
      role: oneOf(role, 'Role', ROLE_LABELS),
      status: oneOf(SUMMARY.status, 'Status', USER_STATUSES),
      partner: equalTo(partner),
    },
    columns: {
      name: { header: 'Name', sort: alphabetical(name) },
      email: { header: 'E-mail address', hideBelow: 'md' },
      role: { header: 'Role', sort: lookUp(ROLE_LABELS, role) },
      status: { header: 'Status' },
      totpEnabled: { header: 'Two-step', hideBelow: 'lg' },
      seen: {
        header: 'Last sign-in',
        type: 'time',
        value: (user) => user.lastSignInAt,
        sort: lastSignInAt,
        hideBelow: 'md',
      },
    },
  });
}

/** The users of the actor's own company. */
export function listColleagues(ctx: Context): Promise<UserSummary[]> {
  requireRole(ctx.actor, ['partner']);
  return ctx.db.select(SUMMARY).from(users).where(ownRows(ctx.actor, partner)).orderBy(desc(active), name, id);
}

export async function findUserSummary(ctx: Context, userId: number): Promise<UserSummary | undefined> {
  if (userId !== ctx.actor.userId) requireRole(ctx.actor, STAFF);
  const [user] = await ctx.db.select(SUMMARY).from(users).where(eq(id, userId));
  return user;
}

export async function ownAccount(ctx: Context): Promise<UserSummary> {
  const user = ctx.actor.userId !== null && (await findUserSummary(ctx, ctx.actor.userId));
  if (!user) throw new NotFound('There is no such user.');
  return user;
}
