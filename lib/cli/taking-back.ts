import type { Command } from 'commander';
import { FIGURES } from '@/lib/workflows/taking-back/figures';
import { takeBack, type Act } from '@/lib/workflows/taking-back/take-back';
import { printTable } from './output';
import { withContext } from './with-context';

export interface DecisionFlags {
  reason: string;
  dryRun?: boolean;
}

export function withDecisionFlags(command: Command): Command {
  return command
    .requiredOption('--reason <TEXT>', 'why, for the audit log')
    .option('--dry-run', 'show the money that it would move, and change nothing');
}

export function takeBackAndTell(act: Act, flags: DecisionFlags): Promise<void> {
  return withContext(async (ctx) => {
    const { summary, notes, moves } = await takeBack(ctx, act, flags);
    console.log(flags.dryRun ? 'A dry run: nothing was changed.' : summary);
    for (const note of notes) console.log(`  ${note}`);
    if (moves.length === 0) return console.log('No money moves.');
    printTable(
      ['Figure', 'Partner', 'Month', 'Currency', 'Change'],
      moves.map(({ figure, partner, period, currency, amount }) => [
        FIGURES[figure],
        partner ?? '',
        period ?? '',
        currency,
        amount,
      ]),
      4,
    );
  });
}
