import { isDeepStrictEqual } from 'node:util';
import { and, desc, eq } from 'drizzle-orm';
import { z } from 'zod';
import { lockDirectory } from '@/db/locks';
import { users } from '@/db/schema/auth';
import { bankChanges, operators, type BankChange } from '@/db/schema/partners';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, requireRole, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Forbidden, NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { notify } from '@/lib/core/notifications/notify';
import { rowId } from './fields';
import { describeBank, type Operator } from './operator';

// Money follows the account on record, so one person alone cannot change it.

/** Returns whether the change now waits. A file that repeats a declined change does not raise it again. */
export async function requestBankChange(
  tx: TxContext,
  change: Pick<BankChange, 'partner' | 'previous' | 'bank'>,
  from: 'form' | 'file',
): Promise<boolean> {
  const ofPartner = eq(bankChanges.partner, change.partner);
  const [latest] = await tx.db.select().from(bankChanges).where(ofPartner).orderBy(desc(bankChanges.id)).limit(1);
  if (latest && isDeepStrictEqual(latest.bank, change.bank)) {
    if (latest.status === 'pending') return true;
    if (latest.status === 'declined' && from === 'file') return false;
  }
  await tx.db
    .update(bankChanges)
    .set({ status: 'superseded' })
    .where(and(ofPartner, eq(bankChanges.status, 'pending')));
  await tx.db.insert(bankChanges).values({
    ...change,
    status: 'pending',
    requestedBy: tx.actor.userId,
    requestedByName: tx.actor.name,
    requestedAt: tx.now(),
  });
  await recordAudit(tx, {
    action: 'bank.request',
    summary: `Asked to change the bank account of ${change.partner} to ${describeBank(change.bank)}.`,
    partner: change.partner,
    subject: `partner:${change.partner}`,
    details: { before: change.previous, after: change.bank },
  });
  return true;
}

export async function listPendingBankChanges(ctx: Context): Promise<BankChange[]> {
  requireRole(ctx.actor, STAFF);
  return ctx.db.select().from(bankChanges).where(eq(bankChanges.status, 'pending')).orderBy(bankChanges.id);
}

export async function decideBankChange(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, STAFF);
  const { id, approve } = validate(z.object({ id: rowId, approve: z.boolean() }), input);
  await inTransaction(ctx, async (tx) => {
    await lockDirectory(tx.db);
    const [change] = await tx.db.select().from(bankChanges).where(eq(bankChanges.id, id));
    if (!change) throw new NotFound('There is no such change of account.');
    if (change.status !== 'pending') throw new Refusal(`This change of account was already ${change.status}.`);
    if (approve && (tx.actor.userId === null || tx.actor.userId === change.requestedBy))
      throw new Forbidden('A second person must approve a change of bank account.');
    await tx.db
      .update(bankChanges)
      .set({
        status: approve ? 'approved' : 'declined',
        decidedBy: tx.actor.userId,
        decidedByName: tx.actor.name,
        decidedAt: tx.now(),
      })
      .where(eq(bankChanges.id, id));
    if (approve) {
      const ofPartner = eq(operators.wriCode, change.partner);
      const [{ profile }] = await tx.db.select().from(operators).where(ofPartner);
      const changed = { ...(profile as Operator), bank: change.bank };
      await tx.db.update(operators).set({ profile: changed }).where(ofPartner);
    }
    await recordAudit(tx, {
      action: approve ? 'bank.approve' : 'bank.decline',
      summary: `${approve ? 'Approved' : 'Declined'} the account ${describeBank(change.bank)} for ${change.partner}.`,
      partner: change.partner,
      subject: `partner:${change.partner}`,
    });
    const { partner, requestedBy } = change;
    if (await tx.db.$count(users, and(eq(users.id, requestedBy ?? 0), eq(users.partner, partner)))) {
      const title = `Your new bank account was ${approve ? 'approved' : 'declined'}`;
      await notify(tx, { partner, title, detail: describeBank(change.bank), href: '/portal/company' });
    }
  });
}
