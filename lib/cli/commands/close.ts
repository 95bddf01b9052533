import type { Command } from 'commander';
import { parsePeriod } from '@/lib/cli/arguments';
import { writeStoredFile, writeTables } from '@/lib/cli/output';
import { withContext } from '@/lib/cli/with-context';
import { closing } from '@/lib/workflows/closing/requests';
import { askNow } from '@/lib/core/requests/requests';
import { closeChecklist } from '@/lib/workflows/closing/close-checklist';
import { summaryList } from '@/lib/settlement/summaries/list-summaries';
import { monthName } from '@/lib/core/time/names';
import { counted } from '@/lib/core/text/wording';

export function register(program: Command): void {
  program
    .command('close')
    .description('close a month, draft its invoices and write its X4 files')
    .requiredOption('--period <YYYY-MM>', 'the month', parsePeriod)
    .requiredOption('--out <dir>', 'the folder for the X4 files')
    .action(({ period, out }: { period: string; out: string }) =>
      withContext(async (ctx) => {
        const checklist = await closeChecklist(ctx, { period });
        const { alreadyClosed, drafts, fileIds } = await askNow(ctx, closing, { period });
        if (alreadyClosed) console.log(`${monthName(period)} was already closed. Nothing changed.`);
        else {
          for (const item of checklist.filter(({ state }) => state === 'warning'))
            console.log(`Warning: ${item.title}. ${item.detail}`);
          console.log(`Closed ${monthName(period)} and drafted ${counted(drafts, 'invoice')}.`);
        }
        // Written again for a closed month, so that a run whose folder was unwritable can be repeated.
        for (const file of await summaryList(ctx, period).rows()) {
          const isWanted = alreadyClosed ? file.replacedBy === null : fileIds?.includes(file.id);
          if (file.flow !== 'sent' || !isWanted) continue;
          for (const path of [await writeStoredFile(ctx.db, out, file), ...(await writeTables(ctx.db, out, file))])
            console.log(path);
        }
      }),
    );
}
