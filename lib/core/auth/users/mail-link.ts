import { and, eq } from 'drizzle-orm';
import { users } from '@/db/schema/auth';
import { NotFound } from '@/lib/core/errors/refusal';
import { log } from '@/lib/core/jobs/log';
import { canSendMail, sendMail } from '@/lib/core/notifications/send-mail';
import type { LinkKind } from '@/lib/core/auth/sign-in/access-links';
import { ADMINS, ownRows, requireRole, type Context } from '../actor';

export interface UserLink {
  userId: number;
  kind: LinkKind;
  path: string;
}

export const linkLife = (kind: LinkKind): string => (kind === 'invite' ? 'seven days' : 'one day');

/**
 * Sends a new link to its user, and says how that went; null when mail is not set up. It is not a job, since the
 * queue and every backup would then hold the link.
 */
export async function mailLink(ctx: Context, { userId, kind, path }: UserLink): Promise<string | null> {
  requireRole(ctx.actor, [...ADMINS, 'partner']);
  const origin = process.env.ROAMLEDGER_URL;
  if (!canSendMail() || !origin) return null;
  const [user] = await ctx.db
    .select()
    .from(users)
    .where(and(eq(users.id, userId), ownRows(ctx.actor, users.partner)));
  if (!user) throw new NotFound('There is no such user.');
  const [subject, reason] =
    kind === 'invite'
      ? ['You are invited to Roamledger', 'An administrator has made you an account.']
      : ['Choose a new password for Roamledger', 'An administrator has asked you to choose a new password.'];
  const text = `${reason} This link works once, within ${linkLife(kind)}:\n\n${new URL(path, origin).href}`;
  try {
    await sendMail(ctx.db, { to: user.email, subject, text });
    return `It was e-mailed to ${user.email}.`;
  } catch (error) {
    log.warn({ cause: (error as Error).message }, 'A link could not be e-mailed');
    return `It could not be e-mailed to ${user.email}, so pass it on yourself.`;
  }
}
