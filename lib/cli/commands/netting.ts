import type { Command } from 'commander';
import { parsePeriod } from '@/lib/cli/arguments';
import { printJson, printTable } from '@/lib/cli/output';
import { withContext } from '@/lib/cli/with-context';
import { positions } from '@/lib/settlement/books/positions';

export function register(program: Command): void {
  program
    .command('netting')
    .description('show the position with each partner')
    .requiredOption('--period <YYYY-MM>', 'the month', parsePeriod)
    .option('--json', 'print JSON, with the parts of each figure')
    .action((options: { period: string; json?: boolean }) =>
      withContext(async (ctx) => {
        const rows = await positions(ctx, { period: options.period });
        if (options.json) return printJson(rows);
        printTable(
          ['Partner', 'Currency', 'Receivable', 'Payable', 'Net', 'Disputed receivable', 'Disputed payable'],
          rows.map((row) => [
            row.partner,
            row.currency,
            row.receivable,
            row.payable,
            row.net,
            row.disputedReceivable,
            row.disputedPayable,
          ]),
          2,
        );
      }),
    );
}
