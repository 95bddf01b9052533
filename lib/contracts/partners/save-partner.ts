import { lockDirectory } from '@/db/locks';
import { inTransaction, MANAGERS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { NotFound, validate, refusalAt } from '@/lib/core/errors/refusal';
import { loadDirectory } from './directory';
import { exchangeSchema, operatorSchema } from './operator';
import { storeExchange, storeOperator, type Stored } from './store-operator';

/** Said outright, so that adding with a code that is taken cannot overwrite its owner. */
export type SaveMode = 'add' | 'change';
export type Saved = Stored & { wriCode: string };

export async function savePartner(ctx: Context, input: unknown, mode: SaveMode): Promise<Saved> {
  requireRole(ctx.actor, MANAGERS);
  const operator = validate(operatorSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockAndCheck(tx, operator.wriCode, mode);
    return { ...(await storeOperator(tx, operator, 'partner', 'form')), wriCode: operator.wriCode };
  });
}

export async function saveExchange(ctx: Context, input: unknown, mode: SaveMode): Promise<Saved> {
  requireRole(ctx.actor, MANAGERS);
  const exchange = validate(exchangeSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockAndCheck(tx, exchange.wriCode, mode);
    return { ...(await storeExchange(tx, exchange)), wriCode: exchange.wriCode };
  });
}

async function lockAndCheck(tx: TxContext, code: string, mode: SaveMode): Promise<void> {
  await lockDirectory(tx.db);
  const directory = await loadDirectory(tx.db);
  const held = directory.operators.get(code) ?? directory.exchanges.get(code);
  if (mode === 'change' && !held) throw new NotFound(`${code} is not on record.`);
  if (mode !== 'change' && held) {
    const message = `The code ${code} belongs to ${held.name}.`;
    throw refusalAt('wriCode', message);
  }
}
