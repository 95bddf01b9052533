import { and, eq, ne } from 'drizzle-orm';
import { lockAccounts } from '@/db/locks';
import { accessLinks, users, type User } from '@/db/schema/auth';
import { apiTokens } from '@/db/schema/operations';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { ADMINS, inTransaction, requireRole, type Context, type TxContext } from '../actor';
import { ROLE_LABELS } from '../role-labels';
import { endSignIns } from '@/lib/core/auth/sign-in/sign-ins';
import { accessSchema, lockUser, partnerFor } from '@/lib/core/auth/sign-in/user';

async function keepAnAdministrator(tx: TxContext, leaving: User): Promise<void> {
  if (leaving.role !== 'admin') return;
  const others = await tx.db.$count(
    users,
    and(eq(users.role, 'admin'), eq(users.active, true), ne(users.id, leaving.id)),
  );
  if (others === 0) throw new Refusal('This is the only administrator. Make another one first.');
}

export async function updateUser(ctx: Context, userId: number, input: unknown): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const { name, role, ...rest } = validate(accessSchema, input);
  const partner = partnerFor(role, rest.partner);
  await inTransaction(ctx, async (tx) => {
    await lockAccounts(tx.db);
    const user = await lockUser(tx.db, userId);
    if (role !== 'admin') await keepAnAdministrator(tx, user);
    const partnerAdmin = partner !== null && (rest.partnerAdmin ?? (user.partnerAdmin && partner === user.partner));
    await tx.db.update(users).set({ name, role, partner, partnerAdmin }).where(eq(users.id, user.id));
    if (user.invitedByPartner && partner !== user.partner) await forgetCredentials(tx, user);
    await recordAudit(tx, {
      action: 'user.update',
      summary: `Changed ${user.email}: now ${name}, with the role ${ROLE_LABELS[role]}${partner ? ` for ${partner}` : ''}${partnerAdmin ? ', as its administrator' : ''}.`,
      partner,
      subject: `user:${user.id}`,
      details: { before: { name: user.name, role: user.role, partner: user.partner }, after: { name, role, partner } },
    });
  });
}

/** Whoever a partner invited under this address may not be its owner, and must not follow it to other rights. */
async function forgetCredentials(tx: TxContext, { id }: User): Promise<void> {
  const none = { passwordHash: null, totpSecret: null, totpEnabled: false, recoveryHashes: [], oidcSubject: null };
  await tx.db
    .update(users)
    .set({ ...none, invitedByPartner: false, lastSignInAt: null })
    .where(eq(users.id, id));
  await endSignIns(tx.db, id);
  await tx.db.delete(accessLinks).where(eq(accessLinks.userId, id));
  await tx.db.delete(apiTokens).where(eq(apiTokens.userId, id));
}

/** Users are never deleted, because the audit log and approvals name them. */
export async function setUserActive(ctx: Context, userId: number, active: boolean): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  await inTransaction(ctx, async (tx) => {
    await lockAccounts(tx.db);
    await changeActive(tx, await lockUser(tx.db, userId), active);
  });
}

/** The caller has checked who is asking, and holds the lock on accounts. */
export async function changeActive(tx: TxContext, user: User, active: boolean): Promise<void> {
  if (!active) {
    if (user.id === tx.actor.userId) throw new Refusal('You cannot deactivate yourself.');
    await keepAnAdministrator(tx, user);
    await endSignIns(tx.db, user.id);
    await tx.db.delete(accessLinks).where(eq(accessLinks.userId, user.id));
  }
  // Forgetting the provider's subject lets a reactivated user come in from a new provider.
  await tx.db
    .update(users)
    .set({ active, oidcSubject: active ? user.oidcSubject : null })
    .where(eq(users.id, user.id));
  await recordAudit(tx, {
    action: active ? 'user.reactivate' : 'user.deactivate',
    summary: `${active ? 'Reactivated' : 'Deactivated'} ${user.email}.`,
    partner: user.partner,
    subject: `user:${user.id}`,
  });
}
