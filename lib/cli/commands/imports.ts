import type { Command } from 'commander';
import { importList } from '@/lib/workflows/importing/list-imports';
import { printJson, printTable } from '../output';
import { withContext } from '../with-context';

export function register(program: Command): void {
  program
    .command('imports')
    .description('list the imports, oldest first')
    .option('--json', 'print JSON')
    .action(({ json }: { json?: boolean }) =>
      withContext(async (ctx) => {
        const rows = (await importList(ctx).rows()).reverse().map(({ id, name, results, status }) => {
          const kinds = new Set(results.flatMap(({ kind }) => kind ?? []));
          return { id, name, kind: kinds.size > 1 ? 'archive' : ([...kinds][0] ?? null), status };
        });
        if (json) return printJson(rows);
        printTable(
          ['ID', 'Name', 'Kind', 'Status'],
          rows.map(({ id, name, kind, status }) => [id, name, kind ?? '', status]),
        );
      }),
    );
}
