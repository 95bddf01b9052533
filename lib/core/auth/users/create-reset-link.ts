import { recordAudit } from '@/lib/core/audit/record-audit';
import { Refusal } from '@/lib/core/errors/refusal';
import { issueLink, type LinkKind } from '@/lib/core/auth/sign-in/access-links';
import { ADMINS, inTransaction, requireRole, type Context } from '../actor';
import { lockUser } from '@/lib/core/auth/sign-in/user';

/** A link at which the user chooses a password: a fresh invitation, if they never had one. */
export async function createResetLink(ctx: Context, userId: number): Promise<{ kind: LinkKind; path: string }> {
  requireRole(ctx.actor, ADMINS);
  return inTransaction(ctx, async (tx) => {
    const user = await lockUser(tx.db, userId);
    if (!user.active) throw new Refusal(`${user.email} is deactivated. Reactivate the account first.`);
    const kind = user.passwordHash ? 'reset' : 'invite';
    await recordAudit(tx, {
      action: 'user.link',
      summary: `Made a link for ${user.email} to choose a password.`,
      partner: user.partner,
      subject: `user:${user.id}`,
    });
    return { kind, path: await issueLink(tx, kind, user.id) };
  });
}
