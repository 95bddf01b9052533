import type { Command } from 'commander';
import { reportVerification } from '@/lib/cli/report-verification';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { requireDatabase, withContext } from '../with-context';

export function register(program: Command): void {
  program
    .command('verify')
    .description('check the books, from sessions to payments, and every stored file')
    .option('--json', 'print JSON')
    .action(verify);
}

async function verify({ json }: { json?: boolean }): Promise<void> {
  requireDatabase();
  reportVerification(await withContext(verifyBooks), json);
}
