import { z } from 'zod';
import { lockDirectory } from '@/db/locks';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { NotFound, validate } from '@/lib/core/errors/refusal';
import { loadDirectory, type Directory } from './directory';
import { distinct, optional, text, wriCode } from './fields';
import { storeOperator } from './store-operator';

const inputSchema = z.object({ partners: distinct(wriCode, 2000), group: optional(text(60)) });

export function groupNames({ operators }: Pick<Directory, 'operators'>): string[] {
  return [...new Set([...operators.values()].flatMap(({ group }) => group ?? []))].sort();
}

/** Without a group, it takes them out of theirs. Returns how many changed. */
export async function setGroup(ctx: Context, input: unknown): Promise<number> {
  requireRole(ctx.actor, MANAGERS);
  const { partners, group: typed } = validate(inputSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockDirectory(tx.db);
    const directory = await loadDirectory(tx.db);
    const group = groupNames(directory).find((name) => name.toLowerCase() === typed?.toLowerCase()) ?? typed;
    let changed = 0;
    for (const code of partners) {
      const operator = directory.operators.get(code);
      if (!operator) throw new NotFound(`${code} is not on record.`);
      const { outcome } = await storeOperator(tx, { ...operator, group }, 'partner', 'form');
      if (outcome !== 'unchanged') changed++;
    }
    return changed;
  });
}
