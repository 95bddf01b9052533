import { Refusal } from '@/lib/core/errors/refusal';
import type { CheckResult, Verification } from '@/lib/operations/verify/verify-books';
import { printJson } from './output';

function printCheck({ title, count, problems }: CheckResult): void {
  console.log(`${count === 0 ? 'ok    ' : 'FAILED'}  ${title}`);
  for (const problem of problems) console.log(`          ${problem}`);
  if (count > problems.length) console.log(`          and ${count - problems.length} more`);
}

/** Prints every check, and refuses if one has failed. */
export function reportVerification(result: Verification, json: boolean = false): void {
  if (json) printJson(result);
  else result.checks.forEach(printCheck);
  const failed = result.checks.filter(({ count }) => count > 0).length;
  if (failed > 0) throw new Refusal(`The books do not add up: ${failed} of ${result.checks.length} checks failed.`);
}
