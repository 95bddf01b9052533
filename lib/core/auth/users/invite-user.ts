import { lockAccounts } from '@/db/locks';
import { users } from '@/db/schema/auth';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { validate, refusalAt } from '@/lib/core/errors/refusal';
import { issueLink } from '@/lib/core/auth/sign-in/access-links';
import { ADMINS, inTransaction, requireRole, type Context, type TxContext } from '../actor';
import { ROLE_LABELS } from '../role-labels';
import { accessSchema, emailSchema, partnerFor } from '@/lib/core/auth/sign-in/user';

const schema = accessSchema.extend({ email: emailSchema });

/** Adds a user without a password. At `path` they choose one. */
export async function inviteUser(ctx: Context, input: unknown): Promise<{ userId: number; path: string }> {
  requireRole(ctx.actor, ADMINS);
  const { email, name, role, ...rest } = validate(schema, input);
  const partner = partnerFor(role, rest.partner);
  return inTransaction(ctx, async (tx) => {
    await lockAccounts(tx.db);
    return addUser(tx, { email, name, role, partner, partnerAdmin: partner !== null && rest.partnerAdmin });
  });
}

/** The caller has checked who is asking, and holds the lock on accounts. */
export async function addUser(
  tx: TxContext,
  values: Omit<typeof users.$inferInsert, 'createdAt'>,
): Promise<{ userId: number; path: string }> {
  const [user] = await tx.db
    .insert(users)
    .values({ ...values, createdAt: tx.now() })
    .onConflictDoNothing()
    .returning();
  if (!user) throw refusalAt('email', 'There is already a user with this address.');
  await recordAudit(tx, {
    action: 'user.invite',
    summary: `Invited ${user.email} with the role ${ROLE_LABELS[user.role]}${user.partnerAdmin ? ', as its administrator' : ''}.`,
    partner: user.partner,
    subject: `user:${user.id}`,
  });
  return { userId: user.id, path: await issueLink(tx, 'invite', user.id) };
}
