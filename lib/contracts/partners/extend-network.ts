import { z } from 'zod';
import { lockDirectory } from '@/db/locks';
import { ADMINS, inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { NotFound, validate } from '@/lib/core/errors/refusal';
import { loadDirectory } from './directory';
import { optional, realm, wriCode } from './fields';
import { operatorId, operatorSchema, plmn, tadigCode, wbaId, type Operator } from './operator';
import { storeOperator } from './store-operator';

const inputSchema = z
  .object({
    wriCode,
    realm: optional(realm),
    napId: optional(operatorId),
    tadigCode: optional(tadigCode),
    wbaId: optional(wbaId),
    plmn: optional(plmn),
  })
  .refine(({ wriCode: _, ...names }) => Object.values(names).some(Boolean), 'Give a realm or an ID');

/** Gives an operator on record a further realm or ID, and leaves the rest of it alone. */
export async function extendNetwork(ctx: Context, input: unknown): Promise<Operator> {
  requireRole(ctx.actor, MANAGERS);
  const added = validate(inputSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockDirectory(tx.db);
    const { self, operators } = await loadDirectory(tx.db);
    const held = operators.get(added.wriCode);
    if (!held) throw new NotFound(`${added.wriCode} is not on record.`);
    const isSelf = held.wriCode === self.wriCode;
    if (isSelf) requireRole(tx.actor, ADMINS);
    const operator = validate(operatorSchema, {
      ...held,
      realms: held.realms.concat(added.realm ?? []),
      napIds: held.napIds.concat(added.napId ?? []),
      tadigCodes: (held.tadigCodes ?? []).concat(added.tadigCode ?? []),
      wbaIds: (held.wbaIds ?? []).concat(added.wbaId ?? []),
      plmns: (held.plmns ?? []).concat(added.plmn ?? []),
    });
    await storeOperator(tx, operator, isSelf ? 'self' : 'partner', 'form');
    return operator;
  });
}
