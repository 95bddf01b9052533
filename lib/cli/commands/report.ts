import { InvalidArgumentError, Option, type Command } from 'commander';
import { parsePeriod } from '@/lib/cli/arguments';
import { printJson, printTable } from '@/lib/cli/output';
import { withContext } from '@/lib/cli/with-context';
import type { Period } from '@/lib/core/time/calendar';
import { buildReport, requireComplete } from '@/lib/settlement/reports/build-report';
import { DIMENSION_KEYS, DIMENSIONS, readReportView, type Dimension } from '@/lib/settlement/reports/report-view';

interface Flags {
  from: Period;
  to: Period;
  by: Dimension;
  currency?: string;
  json?: boolean;
}

function parseCurrency(text: string): string {
  if (!/^[A-Z]{3}$/i.test(text)) throw new InvalidArgumentError('Give three letters, such as EUR.');
  return text.toUpperCase();
}

export function register(program: Command): void {
  program
    .command('report')
    .description('show revenue, cost and margin before tax')
    .requiredOption('--from <YYYY-MM>', 'the first month', parsePeriod)
    .requiredOption('--to <YYYY-MM>', 'the last month', parsePeriod)
    .addOption(new Option('--by <key>', 'one row for each').choices(DIMENSION_KEYS).default('partner'))
    .option('--currency <CUR>', 'the reporting currency; by default, the one that we price in', parseCurrency)
    .option('--json', 'print JSON')
    .action(({ json, currency, ...flags }: Flags, command: Command) => {
      if (flags.to < flags.from) command.error('error: --to is before --from');
      return withContext(async (ctx) => {
        const report = requireComplete(await buildReport(ctx, readReportView({ ...flags, in: currency }, flags.to)));
        if (json)
          return printJson(
            report.rows.map(({ before: _before, yearBefore: _year, ...row }) => ({
              ...row,
              currency: report.currency,
            })),
          );
        printTable(
          [DIMENSIONS[flags.by], `Revenue ${report.currency}`, 'Cost', 'Margin', 'Inbound bytes', 'Outbound bytes'],
          [...report.rows, report.total].map((row) => [
            row.key || row.label,
            row.revenue,
            row.cost,
            row.margin,
            row.inboundBytes,
            row.outboundBytes,
          ]),
          1,
        );
      });
    });
}
