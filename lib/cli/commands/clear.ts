import { access, constants, mkdir } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Command } from 'commander';
import { writeTables } from '@/lib/cli/output';
import type { Context } from '@/lib/core/auth/actor';
import { findClearingWarnings } from '@/lib/clearing/send/clearing-warnings';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { foldInbox } from '@/lib/workflows/listener/inbox';
import type { Day } from '@/lib/core/time/calendar';
import { parseDay } from '../arguments';
import { runClearing } from '../clearing-run';
import { OutFolder } from '../out-folder';
import { withContext } from '../with-context';

/** Scripts expect the run to go on, so this only warns. */
async function warnBeforeClearing(ctx: Context, day: Day): Promise<void> {
  await foldInbox(ctx);
  await refreshBooks(ctx);
  for (const { title, detail } of await findClearingWarnings(ctx, { day }))
    console.error(`Warning: ${title}. ${detail}`);
}

export function register(program: Command): void {
  program
    .command('clear')
    .description('clear a day, release every draft answer, and write the files that this run made')
    .requiredOption('--date <YYYY-MM-DD>', 'the day to clear, in GMT', parseDay)
    .requiredOption('--out <DIR>', 'where to write the files')
    .action(({ date, out }: { date: string; out: string }) =>
      withContext(async (ctx) => {
        // A folder that cannot be written must stop the run before any file takes its number.
        await mkdir(out, { recursive: true });
        await access(out, constants.W_OK);
        await warnBeforeClearing(ctx, date);
        const folder = new OutFolder(out);
        const { waiting } = await runClearing({ ...ctx, onSentChunk: folder.copyChunk }, date, async (file) => {
          await folder.publish(ctx.db, file);
          console.log(file.name);
          for (const path of await writeTables(ctx.db, out, file)) console.log(basename(path));
        }).finally(() => folder.discardDrafts());
        for (const reason of waiting) console.error(reason);
      }),
    );
}
