import type { Command } from 'commander';
import { dataFolder } from '@/db/embedded';
import { reachDatabase } from '@/db/open-database';
import { reportVerification } from '@/lib/cli/report-verification';
import { systemActor } from '@/lib/core/auth/actor';
import { restoreBackup } from '@/lib/operations/backup/restore-backup';
import { tryRestore } from '@/lib/operations/backup/trial-restore';
import { secretFile } from '../install-secret';
import { holding } from '../with-context';

export function register(program: Command): void {
  program
    .command('restore')
    .description('fill an empty database or a new data folder from a backup')
    .argument('<FILE>', 'a file written by `roamledger backup`')
    .option('--trial', 'restore it apart from the books, verify it there, and keep nothing')
    .action((path: string, { trial }: { trial?: boolean }) => (trial ? tryOut(path) : restore(path)));
}

const who = { actor: systemActor('Command line'), now: (): Date => new Date() };
const passphrase = (): string | undefined => process.env.ROAMLEDGER_BACKUP_PASSPHRASE;

async function tryOut(path: string): Promise<void> {
  reportVerification(await tryRestore(who, path, passphrase()));
}

async function restore(path: string): Promise<void> {
  const server = await reachDatabase(process.env.DATABASE_URL, dataFolder());

  const { createdAt } = await holding(server, () => restoreBackup(who, server.url, path, passphrase()));
  console.log(`Restored the books as they stood at ${createdAt}. Check them with \`roamledger verify\`.`);
  console.log(`Before serving, put the installation's secret in ROAMLEDGER_SECRET or ${secretFile(dataFolder())}.`);
}
