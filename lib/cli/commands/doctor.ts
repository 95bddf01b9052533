import type { Command } from 'commander';
import { examine } from '@/lib/cli/doctor/examine';
import { printJson } from '@/lib/cli/output';
import { Refusal } from '@/lib/core/errors/refusal';
import { counted } from '@/lib/core/text/wording';

const MARKS = { ok: 'ok', warning: 'warning', failed: 'FAILED' };

export function register(program: Command): void {
  program
    .command('doctor')
    .description('check the settings, the database, the disk, mail and the clock, and say what to do')
    .option('--json', 'print JSON')
    .action(async ({ json }: { json?: boolean }) => {
      const findings = await examine(() => new Date());
      if (json) printJson(findings);
      for (const { state, area, what, advice } of json ? [] : findings) {
        console.log(`${MARKS[state].padEnd(9)}${area.padEnd(10)}${what}`);
        if (advice) console.log(`${''.padEnd(19)}${advice}`);
      }
      const failed = findings.filter(({ state }) => state === 'failed').length;
      if (failed > 0) throw new Refusal(`${counted(failed, 'check')} failed.`);
    });
}
