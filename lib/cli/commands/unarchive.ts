import type { Command } from 'commander';
import { unarchiveMonth } from '@/lib/operations/archive/unarchive-month';
import { withContext } from '../with-context';

export function register(program: Command): void {
  program
    .command('unarchive')
    .description("bring an archived month's sessions back")
    .argument('<FILE>', 'the file that archive wrote')
    .action((path: string) =>
      withContext(async (ctx) => {
        const { period, sessions, billedSessions } = await unarchiveMonth(ctx, path);
        console.log(`Brought back ${period}: ${sessions} of our own sessions and ${billedSessions} billed ones.`);
      }),
    );
}
