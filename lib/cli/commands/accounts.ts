import type { Command } from 'commander';
import { printJson, printTable } from '@/lib/cli/output';
import { withContext } from '@/lib/cli/with-context';
import { partnerAccounts } from '@/lib/settlement/ledger/accounts';

export function register(program: Command): void {
  program
    .command('accounts')
    .description('show what each partner owes, and where that stands')
    .option('--json', 'print JSON')
    .action(({ json }: { json?: boolean }) =>
      withContext(async (ctx) => {
        const rows = (await partnerAccounts(ctx)).map(
          ({ partner, currency, owed, paid, open, carried, awaiting, other }) => ({
            ...{ partner, currency },
            ...{ owed, paid, open, carried, awaiting, other },
          }),
        );
        if (json) return printJson(rows);
        const headers = ['Partner', 'Currency', 'Owed', 'Paid', 'Open', 'Carried', 'Awaiting', 'Other'];
        printTable(headers, rows.map(Object.values), 2);
      }),
    );
}
