import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { dataFolder } from '@/db/embedded';
import { Refusal } from '@/lib/core/errors/refusal';
import { SHORTEST_PASSPHRASE } from '@/lib/operations/backup/encryption';
import { backupName, makeBackup } from '@/lib/operations/backup/run-backups';
import { secretFile } from '../install-secret';
import { requireDatabase, withContext } from '../with-context';

export function register(program: Command): void {
  program
    .command('backup')
    .description('write everything to one file; the portal can go on running')
    .argument('<FILE>', 'the file to write, or a folder to write a dated file into')
    .option('--encrypt', 'with the passphrase in ROAMLEDGER_BACKUP_PASSPHRASE')
    .action(backUp);
}

async function backUp(target: string, { encrypt = false }: { encrypt?: boolean }): Promise<void> {
  requireDatabase();
  const passphrase = encrypt ? (process.env.ROAMLEDGER_BACKUP_PASSPHRASE ?? '') : undefined;
  if (passphrase !== undefined && passphrase.length < SHORTEST_PASSPHRASE)
    throw new Refusal(`Put a passphrase of ${SHORTEST_PASSPHRASE} characters or more in ROAMLEDGER_BACKUP_PASSPHRASE.`);
  const dated = backupName(new Date(), encrypt);
  const path = statSync(target, { throwIfNoEntry: false })?.isDirectory() ? join(target, dated) : target;
  if (existsSync(path)) throw new Refusal(`${path} exists already. A backup never overwrites a file.`);
  if (!existsSync(dirname(resolve(path))) || path.endsWith('/'))
    throw new Refusal(`The folder for ${path} does not exist.`);
  const advice = adviseOnSecret();
  await withContext((ctx) => makeBackup(ctx, { path, passphrase, scheduled: false }));
  console.log(
    `Wrote ${path} (${statSync(path).size.toLocaleString('en')} bytes). It is ${encrypt ? '' : 'not '}encrypted.`,
  );
  console.log(advice);
}

/** Asked before the database is opened, which loads the secret's file into the environment. */
function adviseOnSecret(): string {
  const keep = (place: string): string =>
    `Keep ${place} too: stored passwords, keys and second factors cannot be read without it.`;
  const file = secretFile(dataFolder());
  if (process.env.ROAMLEDGER_SECRET) return keep('ROAMLEDGER_SECRET');
  return keep(
    existsSync(file) ? file : "the portal's secret (ROAMLEDGER_SECRET, or the file `secret` in its data folder)",
  );
}
