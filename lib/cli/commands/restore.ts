import type { Command } from 'commander';
import { dataFolder } from '@/db/embedded';
import { reachDatabase } from '@/db/open-database';
import { systemActor } from '@/lib/core/auth/actor';
import { restoreBackup } from '@/lib/operations/backup/restore-backup';
import { secretFile } from '../install-secret';
import { holding } from '../with-context';

export function register(program: Command): void {
  program
    .command('restore')
    .description('fill an empty database or a new data folder from a backup')
    .argument('<FILE>', 'a file written by `roamledger backup`')
    .action(restore);
}

async function restore(path: string): Promise<void> {
  const server = await reachDatabase(process.env.DATABASE_URL, dataFolder());
  const who = { actor: systemActor('Command line'), now: () => new Date() };
  const { createdAt } = await holding(server, () => restoreBackup(who, server.url, path));
  console.log(`Restored the books as they stood at ${createdAt}. Check them with \`roamledger verify\`.`);
  console.log(`Before serving, put the installation's secret in ROAMLEDGER_SECRET or ${secretFile(dataFolder())}.`);
}
