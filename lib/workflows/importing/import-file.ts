import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { imports, type ImportRow } from '@/db/schema/imports';
import type { Context, TxContext } from '@/lib/core/auth/actor';
import { cleanName, optionsOf, sourceOf, type FileInput } from './file-input';
import { combine, refusalResult, type Outcome } from './outcome';
import { runImport } from './run-import';

/** Takes a file of any kind now, and adds it to the list of imports. A refusal is an outcome, not an error. */
export async function importFile(ctx: Context, input: FileInput): Promise<Outcome> {
  const createdAt = ctx.now();
  const name = cleanName(input.name);
  const options = optionsOf(input);
  const { allowedSenders } = input;
  const source = await sourceOf(input).catch((error: unknown) => refusalResult(name, error));
  const opened = 'open' in source;
  const size = opened ? source.size : null;
  const [{ id }] = await ctx.db.execute<{ id: number }>(
    sql`select nextval(pg_get_serial_sequence('imports', 'id'))::int as id`,
  );
  // It is listed with its first file, so that whatever a crash leaves can be withdrawn.
  const list = async (db: Db, state: Pick<ImportRow, 'status' | 'results'>): Promise<number> => {
    const set = { ...state, finishedAt: ctx.now() };
    await db
      .insert(imports)
      .overridingSystemValue()
      .values({ ...broughtBy(ctx), id, name, size, options, allowedSenders, createdAt, ...set })
      .onConflictDoUpdate({ target: imports.id, set });
    return id;
  };
  const importId = (tx: TxContext): Promise<number> => list(tx.db, { status: 'taken', results: [] });
  const outcome = combine(
    name,
    opened ? await runImport(ctx, source, { options, allowedSenders, importId }) : [source],
  );
  // The file is not kept, so a question about it cannot be answered later.
  await list(ctx.db, {
    status: outcome.status,
    results: outcome.results.map((result) => ({ ...result, asked: undefined })),
  });
  return outcome;
}

export function broughtBy({
  actor,
}: Context): Pick<typeof imports.$inferInsert, 'userId' | 'actorName' | 'actorRole' | 'partner'> {
  return { userId: actor.userId, actorName: actor.name, actorRole: actor.role, partner: actor.partner };
}
