import type { Command } from 'commander';
import { parsePeriod } from '@/lib/cli/arguments';
import { printJson, printTable } from '@/lib/cli/output';
import { withContext } from '@/lib/cli/with-context';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';

export function register(program: Command): void {
  program
    .command('invoices')
    .description("list a month's invoices and credit notes")
    .requiredOption('--period <YYYY-MM>', 'the month', parsePeriod)
    .option('--received', "list the partners' invoices to us instead")
    .option('--json', 'print JSON')
    .action((options: { period: string; received?: boolean; json?: boolean }) =>
      withContext(async (ctx) => {
        const found = await listInvoices(ctx, {
          period: options.period,
          direction: options.received ? 'outbound' : 'inbound',
        });
        const rows = found.map(
          ({ partner, state, kind, number, currency, subtotal, tax, total, rate, issueDate, dueDate, balance }) => ({
            ...{ partner, status: state, currency, subtotal, tax, total },
            ...{ kind, number, rate, issueDate, dueDate, outstanding: balance?.outstanding ?? null },
          }),
        );
        if (options.json) return printJson(rows);
        printTable(
          ['Partner', 'Kind', 'Number', 'Status', 'Currency', 'Subtotal', 'Tax', 'Total'],
          rows.map((row) => [
            row.partner,
            row.kind,
            row.number ?? '',
            row.status,
            row.currency,
            row.subtotal,
            row.tax,
            row.total,
          ]),
          5,
        );
      }),
    );
}
