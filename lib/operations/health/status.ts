import { desc, gt } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { serviceStates, watchedFiles } from '@/db/schema/operations';
import { readSetting } from '@/db/settings';
import { ADMINS, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { countPackets, type PacketCount } from '@/lib/workflows/listener/counters';
import { countInbox } from '@/lib/workflows/listener/inbox';
import {
  loadFolderSettings,
  loadListenerSettings,
  type FolderSettings,
  type ListenerSettings,
} from '@/lib/workflows/listener/settings';
import { LAST_RUN_SETTING } from '@/lib/workflows/schedule/run-schedule';
import type { ServiceState } from '@/lib/core/jobs/service';

/** A worker reports every few seconds; one silent for this long is taken to be gone. */
const SILENT_MS = 60_000;

export interface Status {
  workers: number;
  scheduleRanAt: Date | null;
  /** Null when it is switched off. */
  listener: ServiceState | null;
  folder: ServiceState | null;
}

export interface Intake {
  listener: ListenerSettings;
  folder: FolderSettings;
  packets: PacketCount[];
  waitingRecords: number;
  files: (typeof watchedFiles.$inferSelect)[];
}

export async function loadStatus(db: Db, now: Date): Promise<Status> {
  const [states, ranAt, listener, folder] = await Promise.all([
    db
      .select()
      .from(serviceStates)
      .where(gt(serviceStates.seenAt, new Date(now.getTime() - SILENT_MS)))
      .orderBy(desc(serviceStates.ok)),
    readSetting<string | null>(db, LAST_RUN_SETTING, null),
    loadListenerSettings(db),
    loadFolderSettings(db),
  ]);
  const best = (name: string): ServiceState =>
    states.find(({ service }) => service === name) ?? { ok: false, detail: 'Waiting for a worker to take it up.' };
  return {
    workers: states.filter(({ service }) => service === 'worker').length,
    scheduleRanAt: ranAt ? new Date(ranAt) : null,
    listener: listener.enabled ? best('listener') : null,
    folder: folder.path ? best('folder') : null,
  };
}

export async function getStatus(ctx: Context): Promise<Status> {
  requireRole(ctx.actor, MANAGERS);
  return loadStatus(ctx.db, ctx.now());
}

export async function getIntake(ctx: Context): Promise<Intake> {
  requireRole(ctx.actor, ADMINS);
  const [listener, folder, packets, waitingRecords, files] = await Promise.all([
    loadListenerSettings(ctx.db),
    loadFolderSettings(ctx.db),
    countPackets(ctx.db),
    countInbox(ctx.db),
    ctx.db.select().from(watchedFiles).orderBy(desc(watchedFiles.readAt)).limit(20),
  ]);
  return { listener, folder, packets, waitingRecords, files };
}
