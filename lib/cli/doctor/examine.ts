import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { sql } from 'drizzle-orm';
import { connect, type Db } from '@/db/client';
import { dataFolder } from '@/db/embedded';
import { reachDatabase } from '@/db/open-database';
import { requireDatabase } from '@/lib/cli/with-context';
import { isTlsRequired } from '@/lib/core/notifications/mail-security';
import { counted } from '@/lib/core/text/wording';
import { epochOf, isoTime } from '@/lib/core/time/calendar';
import { findBackupWarning, findLastGoodBackup } from '@/lib/operations/backup/list-backups';
import { loadBackupSchedule } from '@/lib/operations/backup/schedule';
import { loadStatus } from '@/lib/operations/health/status';
import { describeFailure } from '@/lib/cli/describe-failure';
import { checkSchema, checkServer, checkStandbys } from './check-database';
import { checkClock, checkFolder, checkMail } from './check-machine';
import { checkSecret, checkSettings } from './check-settings';
import { findingsOf, type Finding } from './finding';

const running = findingsOf('running');

async function checkRunning(db: Db, now: Date): Promise<Finding[]> {
  const [{ workers }, warning, good] = await Promise.all([
    loadStatus(db, now),
    findBackupWarning(db, now),
    findLastGoodBackup(db),
  ]);
  const backup = warning
    ? running.failed([warning.title, warning.detail].filter(Boolean).join(': '), 'See Settings > Backups.')
    : good
      ? running.ok(`The last good backup is from ${isoTime(epochOf(good.madeAt))}`)
      : running.warning(
          'No backup is on record',
          'Schedule them in Settings > Backups, unless Postgres is backed up in another way.',
        );
  const worker =
    workers > 0
      ? running.ok(`${counted(workers, 'worker is', 'workers are')} running`)
      : running.warning('No worker is running', 'Start `roamledger serve` or `roamledger worker`.');
  return [worker, backup];
}

async function checkFolders(db: Db): Promise<Finding[]> {
  const [{ size }] = await db.execute<{ size: number }>(
    sql`select pg_database_size(current_database())::float8 as size`,
  );
  const [{ folder, trialDays }, good] = await Promise.all([loadBackupSchedule(db), findLastGoodBackup(db)]);
  const hasTrials = folder !== '' && trialDays > 0;
  const usesData = !process.env.DATABASE_URL || (hasTrials && existsSync(dataFolder()));
  return Promise.all([
    // A trial restore is a second copy of the database.
    ...(usesData ? [checkFolder('The data folder', dataFolder(), 'ROAMLEDGER_DATA', hasTrials ? size : 0)] : []),
    ...(folder ? [checkFolder('The folder for backups', folder, 'Settings > Backups', good?.bytes ?? 0)] : []),
  ]);
}

async function examineDatabase(now: () => Date): Promise<{ findings: Finding[]; requireTls?: boolean }> {
  requireDatabase();
  const server = await reachDatabase(process.env.DATABASE_URL, dataFolder());
  const { db, close } = connect(server.url, 2);
  try {
    const { finding, isCurrent } = await checkSchema(db);
    const findings = [...(await checkServer(db)), finding, ...(await checkStandbys(db, server.url))];
    if (!isCurrent) return { findings };
    findings.push(
      await checkSecret(db),
      ...(await checkFolders(db)),
      await checkClock(db, now),
      ...(await checkRunning(db, now())),
    );
    return { findings, requireTls: await isTlsRequired(db) };
  } finally {
    await close();
    await server.release();
  }
}

const ORDER: Finding['area'][] = ['settings', 'database', 'disk', 'mail', 'clock', 'running'];

/** Looks at the installation, and changes nothing: it neither makes nor migrates a database. */
export async function examine(now: () => Date): Promise<Finding[]> {
  const { findings, requireTls = false } = await examineDatabase(now).catch((error: unknown) => ({
    findings: [
      findingsOf('database').failed(
        describeFailure(error),
        'Check that Postgres runs, and that DATABASE_URL or ROAMLEDGER_DATA is what the portal has.',
      ),
    ],
    requireTls: undefined,
  }));
  const all = [
    ...checkSettings(),
    ...findings,
    await checkFolder('The temporary folder', tmpdir(), 'TMPDIR'),
    await checkMail(requireTls),
  ];
  return all.sort((a, b) => ORDER.indexOf(a.area) - ORDER.indexOf(b.area));
}
