import { isIP } from 'node:net';
import { isAbsolute } from 'node:path';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { readSetting, writeSetting } from '@/db/settings';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { zoneClock } from '@/lib/core/io/zones';

const PORT = 'Give a port from 1 to 65535';

const listenerSchema = z.object({
  enabled: z.boolean(),
  host: z
    .string()
    .trim()
    .refine((host) => isIP(host) !== 0, 'Give an IP address of this server, or 0.0.0.0 for all of them'),
  port: z.coerce.number(PORT).int(PORT).min(1, PORT).max(65_535, PORT),
});
export type ListenerSettings = z.output<typeof listenerSchema>;

const folderSchema = z.object({
  path: z
    .string()
    .trim()
    .max(1000)
    .refine((path) => path === '' || (isAbsolute(path) && !path.includes('\0')), 'Give the full path of a folder')
    .default(''),
  /** Needed only where the records' own zone name is ambiguous. */
  zone: z.string().trim().max(60).optional(),
});
export type FolderSettings = z.output<typeof folderSchema>;

export function loadListenerSettings(db: Db): Promise<ListenerSettings> {
  return readSetting(db, 'radius.listener', { enabled: false, host: '127.0.0.1', port: 1813 });
}

export function loadFolderSettings(db: Db): Promise<FolderSettings> {
  return readSetting(db, 'radius.folder', { path: '' });
}

export async function configureListener(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const settings = validate(listenerSchema, input);
  await inTransaction(ctx, async (tx) => {
    await writeSetting(tx.db, 'radius.listener', settings);
    const state = settings.enabled ? `on, at ${settings.host} port ${settings.port}` : 'off';
    await recordAudit(tx, { action: 'radius.configure', summary: `Switched the RADIUS listener ${state}.` });
  });
}

/** An empty path stops the watching. */
export async function configureFolder(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const settings = validate(folderSchema, input);
  if (settings.zone) zoneClock(settings.zone);
  await inTransaction(ctx, async (tx) => {
    await writeSetting(tx.db, 'radius.folder', settings);
    const summary = settings.path ? `Began to watch ${settings.path}.` : 'Stopped watching a folder.';
    await recordAudit(tx, { action: 'folder.configure', summary });
  });
}
