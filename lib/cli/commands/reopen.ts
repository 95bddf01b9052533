import type { Command } from 'commander';
import { reopenMonth } from '@/lib/workflows/taking-back/reopen-month';
import { parsePeriod } from '../arguments';
import { takeBackAndTell, withDecisionFlags, type DecisionFlags } from '../taking-back';

export function register(program: Command): void {
  withDecisionFlags(program.command('reopen'))
    .description('open the latest closed month again')
    .requiredOption('--period <YYYY-MM>', 'the month', parsePeriod)
    .action(({ period, ...flags }: DecisionFlags & { period: string }) => takeBackAndTell(reopenMonth(period), flags));
}
