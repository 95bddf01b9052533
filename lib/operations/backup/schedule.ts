import { isAbsolute } from 'node:path';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { readSetting, writeSetting } from '@/db/settings';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, refusalAt, validate } from '@/lib/core/errors/refusal';
import { encryptSecret } from '@/lib/core/io/secrets';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { SHORTEST_PASSPHRASE } from './encryption';

const KEY = 'backups';

export interface BackupSchedule {
  /** Empty while it is off. */
  folder: string;
  /** GMT. */
  hour: number;
  /** So many of the latest backups stay. */
  keep: number;
  /** Zero for no trial restores. */
  trialDays: number;
  /** Encrypted. */
  passphrase?: string;
  /** When it was switched on. */
  since?: string;
}

const OFF: BackupSchedule = { folder: '', hour: 1, keep: 14, trialDays: 7 };

function between(least: number, most: number): z.ZodCoercedNumber {
  const message = `Give a whole number from ${least} to ${most}`;
  return z.coerce.number(message).int(message).min(least, message).max(most, message);
}

const scheduleSchema = z.object({
  folder: z
    .string()
    .trim()
    .max(1000)
    .refine((path) => path === '' || (isAbsolute(path) && !path.includes('\0')), 'Give the full path of a folder')
    .default(''),
  hour: between(0, 23),
  keep: between(1, 1000),
  trialDays: between(0, 90),
  encrypt: z.boolean().default(false),
  /** Left out, it stays as it is. */
  passphrase: z.string().min(SHORTEST_PASSPHRASE, `Give ${SHORTEST_PASSPHRASE} characters or more`).max(500).optional(),
});

export const loadBackupSchedule = (db: Db): Promise<BackupSchedule> => readSetting(db, KEY, OFF);

export async function scheduleBackups(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const { encrypt, passphrase: typed, ...values } = validate(scheduleSchema, input);
  if (typed && !encrypt) throw refusalAt('passphrase', 'Tick the box to encrypt with it, or leave it empty.');

  await inTransaction(ctx, async (tx) => {
    const before = await loadBackupSchedule(tx.db);
    const passphrase = encrypt ? (typed ? encryptSecret(typed) : before.passphrase) : undefined;
    if (encrypt && !passphrase) throw refusalAt('passphrase', 'Choose a passphrase.');
    const since = before.folder ? before.since : tx.now().toISOString();
    await writeSetting(tx.db, KEY, { ...values, passphrase, since } satisfies BackupSchedule);
    const summary = values.folder
      ? `Scheduled ${encrypt ? 'encrypted ' : ''}backups to ${values.folder}.`
      : 'Switched scheduled backups off.';
    await recordAudit(tx, { action: 'backup.schedule', summary, details: values });
  });
}

export async function askForBackup(ctx: Context): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  if (!(await loadBackupSchedule(ctx.db)).folder) throw new Refusal('Choose a folder for the backups first.');
  await inTransaction(ctx, async (tx) => {
    await enqueue(tx.db, 'back-up', { now: true }, { key: 'back-up-now', maxAttempts: 1 });
    await recordAudit(tx, { action: 'backup.request', summary: 'Asked for a backup and a trial restore.' });
  });
}
