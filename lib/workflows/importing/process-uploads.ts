import { and, eq, inArray } from 'drizzle-orm';
import { imports, type ImportRow } from '@/db/schema/imports';
import { inTransaction, type Context, type TxContext } from '@/lib/core/auth/actor';
import { isNoRoom } from '@/db/install/no-room';
import { unpack } from '@/lib/core/io/unpack';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { log } from '@/lib/core/jobs/log';
import { isPassingFault } from '@/lib/core/jobs/passing-fault';
import type { Remembered } from './identify/identify-table';
import { loadMappings } from './mappings';
import { byPlace, placeOf, rankOf, type Place } from './identify/order-files';
import { combine, type FileResult } from './outcome';
import { runImport } from './run-import';
import { deleteUnusedBlob } from '@/lib/core/io/blobs';
import { sourceOfUpload } from './stored-upload';

const PROGRESS_MILLISECONDS = 700;
const ROOM_RETRY_MILLISECONDS = 60_000;
const WAITS_FOR_ROOM =
  "The server's temporary folder (TMPDIR) has no room. The file is kept, and is tried again every minute.";
/** Running too, because the worker that had it may have died. */
const unfinished = inArray(imports.status, ['waiting', 'running']);

/** Takes files that came together: our own in order, then each partner's in a queue of its own, side by side. */
export async function processUploads(ctx: Context, ids: number[]): Promise<void> {
  const rows = await ctx.db
    .select()
    .from(imports)
    .where(and(inArray(imports.id, ids), unfinished));
  const remembered = await loadMappings(ctx.db);
  const placed = [];
  for (const row of rows) placed.push({ id: row.id, place: await placeOfUpload(ctx, row, remembered) });
  for (const { id, place } of placed.sort(byPlace)) {
    if (place.rank < rankOf('bill') && !place.sender) await processUpload(ctx, id);
    else await enqueue(ctx.db, 'import-upload', { id }, { queue: `imports:${place.sender ?? 'finance'}` });
  }
}

/** Uploads that find the temporary folder full stay stored, say so, and are tried again for as long as it takes. */
export async function orWaitForRoom(ctx: Context, ids: number[], work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!isNoRoom(error)) throw error;
    log.error({ importIds: ids }, error.message);
    await inTransaction(ctx, async (tx) => {
      const left = await tx.db
        .select()
        .from(imports)
        .where(and(inArray(imports.id, ids), unfinished));
      for (const { id, name } of left) {
        const results: FileResult[] = [{ name, status: 'refused', message: WAITS_FOR_ROOM, notes: [] }];
        await tx.db.update(imports).set({ status: 'waiting', progress: null, results }).where(eq(imports.id, id));
      }
      const runAt = new Date(Date.now() + ROOM_RETRY_MILLISECONDS);
      await enqueue(tx.db, 'import-uploads', { ids }, { queue: 'imports', runAt });
    });
  }
}

/** An archive stands where its first file would. One that cannot be opened goes first, to be refused. */
async function placeOfUpload(ctx: Context, row: ImportRow, remembered: Remembered): Promise<Place> {
  const { bill, check } = row.options;
  const sender = row.partner ?? bill?.partner;
  // Not even opened here, since this queue is everybody's.
  if (bill || check) return { rank: rankOf('bill-table'), sender, name: `${bill?.day} ${row.id}`, createdAt: 0 };
  try {
    const { members, close } = await unpack(await sourceOfUpload(ctx.db, row));
    try {
      const placed = [];
      for (const member of members) placed.push({ place: await placeOf(member, row.options, remembered) });
      const [{ place }] = placed.sort(byPlace);
      // A partner cannot pick another's queue by the sender that its file names.
      return { ...place, sender: sender ?? place.sender };
    } finally {
      await close();
    }
  } catch (error) {
    if (isNoRoom(error)) throw error;
    return { rank: -1, name: row.name, createdAt: 0 };
  }
}

/** Imports one stored upload, as the person who brought it. */
export async function processUpload(system: Context, id: number): Promise<void> {
  const { db } = system;
  const [row] = await db
    .update(imports)
    .set({ status: 'running', progress: 0, results: [] })
    .where(and(eq(imports.id, id), unfinished))
    .returning();
  if (!row) return;
  const ctx = {
    ...system,
    actor: { userId: row.userId, name: row.actorName, role: row.actorRole, partner: row.partner },
  };
  const running = and(eq(imports.id, id), eq(imports.status, 'running'));

  // Written outside the import's transaction, or nobody would see it before the end.
  let progress = 0;
  const timer = setInterval(
    () =>
      void db
        .update(imports)
        .set({ progress })
        .where(running)
        .catch(() => {}),
    PROGRESS_MILLISECONDS,
  );
  let results: FileResult[];
  try {
    results = await runImport(ctx, await sourceOfUpload(db, row), {
      options: row.options,
      allowedSenders: row.allowedSenders ?? undefined,
      blobId: row.uploadId!,
      importId: async () => id,
      canAsk: true,
      onProgress: (share) => (progress = share),
    });
  } catch (error) {
    if (isPassingFault(error)) throw error;
    log.error({ err: error, importId: id }, 'An import failed');
    const message = `A fault in Roamledger stopped this import. An administrator finds it in the log as import ${id}.`;
    results = [{ name: row.name, status: 'refused', message, notes: [] }];
  } finally {
    clearInterval(timer);
  }

  await inTransaction(ctx, (tx) => finishUpload(tx, row, results));
}

/** The file is held only while there is a question about it. */
export async function finishUpload(tx: TxContext, row: ImportRow, results: FileResult[]): Promise<void> {
  const uploadId = results.some((result) => result.asked) ? row.uploadId : null;
  const { status } = combine(row.name, results);
  await tx.db
    .update(imports)
    .set({ status, results, uploadId, progress: null, finishedAt: tx.now() })
    .where(and(eq(imports.id, row.id), eq(imports.status, row.status)));
  if (uploadId === null) await deleteUnusedBlob(tx.db, row.uploadId!);
}
