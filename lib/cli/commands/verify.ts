import type { Command } from 'commander';
import { Refusal } from '@/lib/core/errors/refusal';
import { verifyBooks, type CheckResult } from '@/lib/operations/verify/verify-books';
import { printJson } from '../output';
import { requireDatabase, withContext } from '../with-context';

export function register(program: Command): void {
  program
    .command('verify')
    .description('check the books, from sessions to payments, and every stored file')
    .option('--json', 'print JSON')
    .action(verify);
}

function printCheck({ title, count, problems }: CheckResult): void {
  console.log(`${count === 0 ? 'ok    ' : 'FAILED'}  ${title}`);
  for (const problem of problems) console.log(`          ${problem}`);
  if (count > problems.length) console.log(`          and ${count - problems.length} more`);
}

async function verify({ json }: { json?: boolean }): Promise<void> {
  requireDatabase();
  const result = await withContext(verifyBooks);
  if (json) printJson(result);
  else result.checks.forEach(printCheck);
  const failed = result.checks.filter(({ count }) => count > 0).length;
  if (failed > 0) throw new Refusal(`The books do not add up: ${failed} of ${result.checks.length} checks failed.`);
}
