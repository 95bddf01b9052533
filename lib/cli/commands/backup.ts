import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { dataFolder } from '@/db/embedded';
import { writeBackup } from '@/lib/operations/backup/write-backup';
import { Refusal } from '@/lib/core/errors/refusal';
import { secretFile } from '../install-secret';
import { requireDatabase, withContext } from '../with-context';

export function register(program: Command): void {
  program
    .command('backup')
    .description('write everything to one file; the portal can go on running')
    .argument('<FILE>', 'the file to write, or a folder to write a dated file into')
    .action(backUp);
}

async function backUp(target: string): Promise<void> {
  requireDatabase();
  const dated = `roamledger-${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}.backup`;
  const path = statSync(target, { throwIfNoEntry: false })?.isDirectory() ? join(target, dated) : target;
  if (existsSync(path)) throw new Refusal(`${path} exists already. A backup never overwrites a file.`);
  if (!existsSync(dirname(resolve(path))) || path.endsWith('/'))
    throw new Refusal(`The folder for ${path} does not exist.`);
  const advice = adviseOnSecret();
  await withContext((ctx) => writeBackup(ctx, path));
  console.log(`Wrote ${path} (${statSync(path).size.toLocaleString('en')} bytes). It is not encrypted.`);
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
