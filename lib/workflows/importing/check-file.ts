import type { Context } from '@/lib/core/auth/actor';
import { withReceived } from '@/lib/core/io/transfers/with-received';
import { optionsOf, sourceOf, type FileInput } from './file-input';
import { combine, type Outcome } from './outcome';
import { admitUpload } from './partner-limits';
import type { Upload } from './queue-upload';
import { runImport } from './run-import';

/** Says what an import would, by running it in a transaction that is rolled back. */
export async function checkFile(ctx: Context, input: FileInput | Omit<Upload, 'hold'>): Promise<Outcome> {
  if ('stream' in input) {
    const { stream, ...rest } = input;
    const content = await admitUpload(ctx, stream, rest.options);
    return withReceived({ actor: ctx.actor, content, turn: 'importing' }, (path) => checkFile(ctx, { ...rest, path }));
  }
  const source = await sourceOf(input);
  const run = { options: optionsOf(input), allowedSenders: input.allowedSenders };
  const results = await runImport(ctx, source, run);
  return combine(source.name, results);
}
