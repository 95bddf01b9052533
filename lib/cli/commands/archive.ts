import type { Command } from 'commander';
import { archiveMonth } from '@/lib/operations/archive/archive-month';
import { parsePeriod } from '../arguments';
import { withContext } from '../with-context';

export function register(program: Command): void {
  program
    .command('archive')
    .description("move a closed month's sessions to a compressed file; its sums stay")
    .requiredOption('--period <YYYY-MM>', 'the month', parsePeriod)
    .requiredOption('--out <FILE>', 'the file to write')
    .action(({ period, out }: { period: string; out: string }) =>
      withContext(async (ctx) => {
        const { sessions, billedSessions } = await archiveMonth(ctx, { period, path: out });
        console.log(
          `Moved ${sessions} of our own sessions and ${billedSessions} billed ones to ${out}. Keep it with your backups.`,
        );
      }),
    );
}
