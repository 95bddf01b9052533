import { lockDirectory } from '@/db/locks';
import { ADMINS, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { validate, refusalAt } from '@/lib/core/errors/refusal';
import { findSelf } from './directory';
import { operatorSchema, type Operator } from './operator';
import { storeOperator } from './store-operator';

/** Records who we are, or changes it. The WRI code is in every file's name, so it stays. */
export async function setUpOperator(ctx: Context, input: unknown): Promise<Operator> {
  requireRole(ctx.actor, ADMINS);
  const operator = validate(operatorSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockDirectory(tx.db);
    const self = await findSelf(tx.db);
    if (self && self.wriCode !== operator.wriCode) {
      const message = `This install serves ${self.wriCode}, and its code cannot change.`;
      throw refusalAt('wriCode', message);
    }
    await storeOperator(tx, operator, 'self', 'form');
    return (await findSelf(tx.db))!;
  });
}
