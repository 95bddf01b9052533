import type { Command } from 'commander';
import { parseDay } from '@/lib/cli/arguments';
import { hintFor, readOptionsOf, withReadingFlags, type ReadingFlags } from '@/lib/cli/reading-flags';
import { withContext } from '@/lib/cli/with-context';
import { importFile } from '@/lib/workflows/importing/import-file';

export function register(program: Command): void {
  withReadingFlags(program.command('import'))
    .description('take files in the order given, telling the kind of each from its content')
    .option('--replace <reason>', 'withdraw an earlier reading of the same file, and say why')
    .option('--partner <code>', 'with --as bill: whose bill it is', (code) => code.toUpperCase())
    .option('--date <YYYY-MM-DD>', 'with --as bill: the day that it bills; for a month, its last', parseDay)
    .argument('<file...>', 'set-up, rates, accounting, X3, X5, X4, answers, invoices or bank statements')
    .action((paths: string[], flags: ReadingFlags & { partner?: string; date?: string }, command: Command) => {
      const { as, partner, date: day } = flags;
      if (as === 'bill' && !(partner && day)) command.error('error: --as bill needs --partner and --date');
      if (as !== 'bill' && (partner || day)) command.error('error: --partner and --date need --as bill');
      const options = { ...readOptionsOf(flags, command), bill: partner && day ? { partner, day } : undefined };
      return withContext(async (ctx) => {
        for (const path of paths) {
          const { results } = await importFile(ctx, { name: path, path, options });
          for (const { name, status, message, notes, asked } of results) {
            const place = results.length > 1 ? `${path}: ${name}` : path;
            if (status === 'refused') {
              console.error(`${place}: refused. ${message}${hintFor(asked)}`);
              process.exitCode = 1;
            } else console.log(`${place}: ${message}`);
            for (const note of notes) {
              if (status === 'refused') console.error(`  ${note}`);
              else console.log(`  Note: ${note}`);
            }
          }
        }
      });
    });
}
