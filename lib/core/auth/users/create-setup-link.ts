import { eq } from 'drizzle-orm';
import { lockAccounts } from '@/db/locks';
import { users } from '@/db/schema/auth';
import { issueLink } from '@/lib/core/auth/sign-in/access-links';
import { ADMINS, inTransaction, requireRole, type Context } from '../actor';
import type { Anonymous } from '@/lib/core/auth/sign-in/user';

export async function hasAdministrator(ctx: Anonymous): Promise<boolean> {
  return (await ctx.db.$count(users, eq(users.role, 'admin'))) > 0;
}

/** The path at which the first administrator makes an account; null once there is one. */
export async function createSetupLink(ctx: Context): Promise<string | null> {
  requireRole(ctx.actor, ADMINS);
  return inTransaction(ctx, async (tx) => {
    await lockAccounts(tx.db);
    return (await hasAdministrator(tx)) ? null : issueLink(tx, 'setup', null);
  });
}
