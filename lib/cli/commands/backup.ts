import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { dataFolder } from '@/db/embedded';
import { writeBackup } from '@/lib/backup/write-backup';
import { Refusal } from '@/lib/errors/refusal';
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
  const secret = process.env.ROAMLEDGER_SECRET ? 'ROAMLEDGER_SECRET' : secretFile(dataFolder());
  await withContext((ctx) => writeBackup(ctx, path));
  console.log(`Wrote ${path} (${statSync(path).size.toLocaleString('en')} bytes). It is not encrypted.`);
  if (process.env.ROAMLEDGER_SECRET || process.env.DATABASE_URL) {
    const place = process.env.ROAMLEDGER_SECRET ? secret : "the portal's secret";
    console.log(`Keep ${place} too: stored passwords, keys and second factors cannot be read without it.`);
  }
}
