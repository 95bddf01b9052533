import { and, eq } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import { connections } from '@/db/schema/operations';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import type { Tasks } from '@/lib/core/jobs/catalogue';
import { mailNotification } from '@/lib/core/notifications/mail-notification';
import { announceFile, tablesToAttach } from './announce-file';
import { exchangeFiles, listDueConnections } from './exchange-files';
import { queueExchange } from './queue-exchange';
import { sendersAt } from './routes';

export const tasks = {
  'mail-notification': (ctx, { id }) => mailNotification(ctx, id, (fileId) => tablesToAttach(ctx.db, fileId)),

  async 'file-sent'(ctx, { fileId }) {
    await announceFile(ctx, fileId);
    // A failing connection keeps to its back-off.
    const healthy = await ctx.db
      .select()
      .from(connections)
      .where(and(eq(connections.enabled, true), eq(connections.failures, 0)));
    const [file] = await ctx.db.select().from(clearingFiles).where(eq(clearingFiles.id, fileId));
    if (!file || healthy.length === 0) return;
    const directory = await loadDirectory(ctx.db);
    for (const { id, peer } of healthy) {
      if (sendersAt(directory, peer).includes(file.partner)) await queueExchange(ctx.db, id);
    }
  },
  async 'poll-connections'(ctx) {
    for (const id of await listDueConnections(ctx)) await queueExchange(ctx.db, id);
  },
  'exchange-files': (ctx, { connectionId }) => exchangeFiles(ctx, connectionId),
} satisfies Tasks;
