import { imports } from '@/db/schema/imports';
import type { Context } from '@/lib/core/auth/actor';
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
  const outcome = combine(name, opened ? await runImport(ctx, source, { options, allowedSenders }) : [source]);
  await ctx.db.insert(imports).values({
    ...broughtBy(ctx),
    name,
    size: opened ? source.size : null,
    status: outcome.status,
    // The file is not kept, so a question about it cannot be answered later.
    results: outcome.results.map((result) => ({ ...result, asked: undefined })),
    options,
    allowedSenders,
    createdAt,
    finishedAt: ctx.now(),
  });
  return outcome;
}

export function broughtBy({
  actor,
}: Context): Pick<typeof imports.$inferInsert, 'userId' | 'actorName' | 'actorRole' | 'partner'> {
  return { userId: actor.userId, actorName: actor.name, actorRole: actor.role, partner: actor.partner };
}
