import { readdir, rm, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { and, desc, eq, gt, gte, isNotNull, isNull, or } from 'drizzle-orm';
import { exclusively } from '@/db/exclusively';
import { backups, type Backup } from '@/db/schema/operations';
import { ADMINS, requireRole, type Context } from '@/lib/core/auth/actor';
import { decryptSecret } from '@/lib/core/io/secrets';
import { log } from '@/lib/core/jobs/log';
import { dateOf, dayOf, daysBetween, startOfDay } from '@/lib/core/time/calendar';
import { HOUR_MS } from '@/lib/workflows/schedule/deadlines';
import { loadBackupSchedule, type BackupSchedule } from './schedule';
import { tryRestore } from './trial-restore';
import { writeBackup } from './write-backup';

export function backupName(time: Date, isEncrypted: boolean): string {
  return `roamledger-${time.toISOString().replace(/[-:]|\.\d+/g, '')}.backup${isEncrypted ? '.age' : ''}`;
}

/** Without a query's text, which the driver's wrapper quotes. */
function causeOf(error: unknown): string {
  const { message } = (error as Error).cause instanceof Error ? ((error as Error).cause as Error) : (error as Error);
  return message.replace(/^E[A-Z]+: /, '').slice(0, 400);
}

/** Writes a backup, and puts it on record. */
export async function makeBackup(
  ctx: Context,
  { path, passphrase, scheduled }: { path: string; passphrase?: string; scheduled: boolean },
): Promise<Backup> {
  const madeAt = ctx.now();
  await writeBackup(ctx, path, passphrase);
  const made = {
    scheduled,
    madeAt,
    path: resolve(path),
    bytes: (await stat(path)).size,
    encrypted: Boolean(passphrase),
  };
  return (await ctx.db.insert(backups).values(made).returning())[0];
}

async function isDue({ db, now }: Context, { hour }: BackupSchedule): Promise<boolean> {
  const slot = dateOf(startOfDay(dayOf(new Date(now().getTime() - hour * HOUR_MS))) + hour * 3600);
  // One that failed is tried again an hour later.
  const stillCounts = or(
    and(isNull(backups.failure), gte(backups.madeAt, slot)),
    gt(backups.madeAt, new Date(Math.max(slot.getTime(), now().getTime() - HOUR_MS))),
  );
  return (await db.$count(backups, and(eq(backups.scheduled, true), stillCounts))) === 0;
}

/** After a trial that failed, every backup is tried until one passes. */
async function isTrialDue({ db, now }: Context, { trialDays }: BackupSchedule): Promise<boolean> {
  const [last] = await db.select().from(backups).where(isNotNull(backups.triedAt)).orderBy(desc(backups.id)).limit(1);
  return (
    trialDays > 0 && (!last || last.trialFailure !== null || daysBetween(dayOf(last.madeAt), dayOf(now())) >= trialDays)
  );
}

async function runTrial(ctx: Context, { id, path }: Backup, passphrase: string | undefined): Promise<void> {
  const trialFailure = await tryRestore(ctx, path, passphrase).then(
    ({ checks }) => {
      const failed = checks.filter(({ count }) => count > 0);
      return failed.length > 0
        ? `It restores, but verify fails: ${failed.map(({ title }) => title).join('; ')}.`
        : null;
    },
    (error: unknown) => `It could not be restored: ${causeOf(error)}`,
  );
  await ctx.db.update(backups).set({ triedAt: ctx.now(), trialFailure }).where(eq(backups.id, id));
}

/** Only files that the schedule wrote, and never the latest that passed a trial. */
async function removeOld({ db, now }: Context, { keep }: BackupSchedule): Promise<void> {
  const isKept = and(eq(backups.scheduled, true), isNull(backups.failure), isNull(backups.removedAt));
  const kept = await db.select().from(backups).where(isKept).orderBy(desc(backups.id));
  const proven = kept.find(({ triedAt, trialFailure }) => triedAt && !trialFailure);
  for (const { id, path } of kept.slice(keep).filter((each) => each !== proven)) {
    await rm(path, { force: true });
    await db.update(backups).set({ removedAt: now() }).where(eq(backups.id, id));
  }
}

/** What a killed worker left half written. */
async function removeDrafts(folder: string): Promise<void> {
  for (const name of await readdir(folder))
    if (
      /^roamledger-\d{8}T\d{6}Z\.backup(\.age)?\.\d+\.part$/.test(name) &&
      Date.now() - (await stat(join(folder, name))).mtimeMs > HOUR_MS
    )
      await rm(join(folder, name));
}

/** Makes the day's backup if it is due, or one `now`, which also gets a trial. */
export async function runScheduledBackup(ctx: Context, { now = false }: { now?: boolean }): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const schedule = await loadBackupSchedule(ctx.db);
  if (!schedule.folder) return;

  await exclusively(ctx.db, 'backup', async () => {
    if (!now && !(await isDue(ctx, schedule))) return;
    const encrypted = schedule.passphrase !== undefined;
    const path = join(schedule.folder, backupName(ctx.now(), encrypted));
    let passphrase: string | undefined;
    let made: Backup;
    try {
      passphrase = schedule.passphrase && decryptSecret(schedule.passphrase);
      await removeDrafts(schedule.folder);
      made = await makeBackup(ctx, { path, passphrase, scheduled: true });
    } catch (error) {
      log.error({ err: error }, 'A backup failed');
      await ctx.db
        .insert(backups)
        .values({ scheduled: true, madeAt: ctx.now(), path, encrypted, failure: causeOf(error) });
      return;
    }
    if (now || (await isTrialDue(ctx, schedule))) await runTrial(ctx, made, passphrase);
    await removeOld(ctx, schedule);
  });
}
