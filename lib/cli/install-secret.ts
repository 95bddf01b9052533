import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Db } from '@/db/client';
import { createFolder } from '@/db/embedded';
import { readSetting, writeSetting } from '@/db/settings';
import { SetupError } from '@/db/install/setup-error';
import { deriveKey } from '@/lib/core/io/secrets';

// One secret signs sessions and encrypts stored credentials. It is ROAMLEDGER_SECRET, or else a file in the data folder.

const FINGERPRINT = 'secret-fingerprint';
const SHORTEST = 32;

export const secretFile = (folder: string): string => join(folder, 'secret');

/** For commands, which use the secret if there is one. */
export function loadSecret(folder: string): void {
  if (process.env.ROAMLEDGER_SECRET || !existsSync(secretFile(folder))) return;
  process.env.ROAMLEDGER_SECRET = readFileSync(secretFile(folder), 'utf8').trim();
}

function generateSecret(folder: string): void {
  createFolder(folder);
  const draft = `${secretFile(folder)}.${process.pid}`;
  writeFileSync(draft, `${randomBytes(32).toString('base64url')}\n`, { mode: 0o600, flush: true });
  try {
    // Linking fails if another process was first, and then its secret holds.
    linkSync(draft, secretFile(folder));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    rmSync(draft);
  }
}

/** For servers. A second machine, or a restored database, must not start on a secret of its own unnoticed. */
export async function ensureSecret(db: Db, folder: string, replace: boolean): Promise<void> {
  const known = replace ? null : await readFingerprint(db);
  if (!known && !process.env.ROAMLEDGER_SECRET && !existsSync(secretFile(folder))) generateSecret(folder);
  loadSecret(folder);

  const fault = faultBeside(known, folder);
  if (fault) throw new SetupError(fault);
  if (!known) await writeSetting(db, FINGERPRINT, fingerprint());
}

export const findSecretFault = async (db: Db, folder: string): Promise<string | undefined> =>
  faultBeside(await readFingerprint(db), folder);

const readFingerprint = (db: Db): Promise<string | null> => readSetting<string | null>(db, FINGERPRINT, null);
const fingerprint = (): string => deriveKey('fingerprint').toString('hex');

function faultBeside(known: string | null, folder: string): string | undefined {
  const secret = process.env.ROAMLEDGER_SECRET;
  if (secret && secret.length < SHORTEST) return `ROAMLEDGER_SECRET needs ${SHORTEST} characters or more.`;
  if (!known || (secret && fingerprint() === known)) return undefined;
  return `This database was set up with another secret. Put it in ROAMLEDGER_SECRET or ${secretFile(folder)}; if it is lost, start once with --new-secret.`;
}
