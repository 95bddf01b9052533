import type { Command } from 'commander';
import { withdrawImport } from '@/lib/workflows/taking-back/withdraw-import';
import { parseId } from '../arguments';
import { takeBackAndTell, withDecisionFlags, type DecisionFlags } from '../taking-back';

export function register(program: Command): void {
  withDecisionFlags(program.command('withdraw'))
    .description('take an import back, as if it had never come')
    .argument('<id>', 'its ID, as "imports" lists it', parseId)
    .action((id: number, flags: DecisionFlags) => takeBackAndTell(withdrawImport(id), flags));
}
