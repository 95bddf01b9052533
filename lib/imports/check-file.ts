import { and, eq, ne } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import type { Context } from '@/lib/auth/actor';
import { bareFileName } from '@/lib/clearing/file-name';
import { optionsOf, sourceOf, withSpooled, type FileInput } from './file-input';
import { combine, type FileResult, type Outcome } from './outcome';
import type { Upload } from './queue-upload';
import { runImport } from './run-import';

/** Says what an import would, by running it in a transaction that is rolled back. */
export async function checkFile(ctx: Context, input: FileInput | Omit<Upload, 'hold'>): Promise<Outcome> {
  if ('stream' in input) {
    const { stream, ...rest } = input;
    return withSpooled(stream, (path) => checkFile(ctx, { ...rest, path }));
  }
  const source = await sourceOf(input);
  const run = { options: optionsOf(input), allowedSenders: input.allowedSenders, checkOnly: true };
  const results = await runImport(ctx, source, run);
  const shown = ctx.actor.role === 'partner' ? results.map((result) => hideDraft(ctx, result)) : results;
  return combine(source.name, await Promise.all(shown));
}

/** Whether a revision would be taken shows whether our draft answer rejects anything. */
async function hideDraft(ctx: Context, result: FileResult): Promise<FileResult> {
  if (!result.partner || result.status === 'repeat') return result;
  const files = clearingFiles;
  const unanswered = and(
    eq(files.partner, result.partner),
    eq(files.flow, 'received'),
    eq(files.name, bareFileName(result.name)),
    eq(files.answerState, 'draft'),
    ne(files.status, 'rejected'),
  );
  if ((await ctx.db.$count(files, unanswered)) === 0) return result;
  const message = 'The file with this name has not been answered yet. A revision can be checked once it has.';
  return { ...result, status: 'refused', message };
}
