import { inTransaction, rolledBack, type Context, type TxContext } from '@/lib/core/auth/actor';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { Refusal } from '@/lib/core/errors/refusal';
import { writeBlob } from '@/lib/core/io/blobs';
import { startReading, type ReadOptions } from '@/lib/core/io/reading';
import type { Source } from '@/lib/core/io/source';
import { previewOf } from '@/lib/core/io/table/preview';
import { unpack, type Member } from '@/lib/core/io/unpack';
import { holdsPartnerSessions, isPartnerTable, statedKind, type Content } from './identify/content';
import { identify } from './identify/identify';
import type { Remembered } from './identify/identify-table';
import { loadMappings, mappingOwner, rememberMapping } from './mappings';
import { byPlace, placeOf } from './identify/order-files';
import { refusalResult, type FileResult } from './outcome';
import { checkMayBring, takeContent, WHAT_PARTNERS_SEND, type Taken } from './take-content';
import { isTraced } from '@/lib/workflows/taking-back/traced-kinds';
import { underTrace } from './trace-file';
import { askToConfirm, askToSend, readingKeyOf } from './understood';

export interface Run {
  options: ReadOptions;
  allowedSenders?: string[];
  /** Puts the import on record in a file's transaction. Without it the file is only checked, and nothing is kept. */
  importId?: (tx: TxContext) => Promise<number>;
  canAsk?: boolean;
  /** Called with the share of the current file that has been read. */
  onProgress?: (share: number) => void;
  /** The blob that holds the source, if it is stored already. */
  blobId?: number;
}

const CHANGES_THE_BOOKS: (string | undefined)[] = ['setup', 'move-in', 'partners', 'barred', 'rates'];

/** Takes a file, or each file of an archive, in a transaction of its own. A refusal is a result, not an error. */
export async function runImport(ctx: Context, source: Source, given: Run): Promise<FileResult[]> {
  const { role, partner } = ctx.actor;
  const run = role === 'partner' ? { ...given, allowedSenders: [partner ?? ''] } : given;
  const outer = watched(source, run);
  const unpacked = await unpack(outer).catch((error: unknown) => refusalResult(source.name, error));
  if (!('members' in unpacked)) return [unpacked];
  try {
    if (holdsPartnerSessions(run.options) && unpacked.members.length > 1)
      return [refusalResult(source.name, new Refusal('The archive holds several files. Bring the sessions in one.'))];
    const remembered = await loadMappings(ctx.db, mappingOwner(run.options, partner));
    const results: FileResult[] = [];
    for (const member of await inOrder(unpacked.members, run.options, remembered)) {
      const isWhole = member.open === outer.open;
      const file = isWhole ? member : { ...member, ...watched(member, run) };
      const result = await takeFile(ctx, file, remembered, isWhole ? run : { ...run, blobId: undefined });
      if (result.status === 'taken' && run.importId && CHANGES_THE_BOOKS.includes(result.kind)) {
        await refreshBooks(ctx);
      }
      results.push(result);
    }
    return results;
  } finally {
    await unpacked.close();
  }
}

function watched(source: Source, { onProgress }: Run): Source {
  const { size } = source;
  if (!onProgress || !size) return source;
  return {
    ...source,
    async *open() {
      let read = 0;
      for await (const chunk of source.open()) {
        yield chunk;
        onProgress((read += chunk.length) / size);
      }
    },
  };
}

async function inOrder(members: Member[], options: ReadOptions, remembered: Remembered): Promise<Member[]> {
  if (members.length === 1) return members;
  const placed = [];
  for (const member of members) placed.push({ member, place: await placeOf(member, options, remembered) });
  return placed.sort(byPlace).map(({ member }) => member);
}

/** Without what only the import itself needs. */
const stated = ({ differs, footprint, billed, ...taken }: Taken): Omit<FileResult, 'name'> => taken;

async function takeFile(ctx: Context, file: Member, remembered: Remembered, run: Run): Promise<FileResult> {
  const { name } = file;
  const reading = { ...startReading(run.options), canAsk: run.canAsk };
  let content: Content | undefined;
  try {
    const known = (content = await identify(file, reading, remembered));
    checkMayBring(ctx, known, run.allowedSenders);
    const { table, mapped } = known;
    const isConfirmed = run.options.confirmed === readingKeyOf(known);
    const toReview = run.canAsk && run.options.review && !isConfirmed;
    const delivery = { name, reading, allowedSenders: run.allowedSenders };
    if (toReview && known.kind === 'bill-table') {
      const trial = await rolledBack(ctx, (tx) =>
        takeContent(tx, known, { ...delivery, storeOriginal: async () => null }),
      );
      if (trial.status !== 'repeat') throw askToSend(known, trial, reading.notes.list());
      return { ...stated(trial), name, kind: known.kind, format: known.format, notes: reading.notes.list() };
    }
    if (toReview && table && mapped !== 'before' && !isPartnerTable(known))
      throw await askToConfirm(known, table, () => reading.notes.list());
    // Inside the import's transaction, catching up would hold every partner's lock for as long as the file takes.
    if (known.kind === 'accounting' || known.kind === 'X3') await refreshBooks(ctx);
    const storeOriginal = async (tx: TxContext): Promise<number | null> =>
      run.importId ? (run.blobId ?? (await writeBlob(tx.db, file.open())).id) : null;
    const taken = await (run.importId ? inTransaction : rolledBack)(ctx, async (tx) => {
      const take = (trace?: number): Promise<Taken> => takeContent(tx, known, { ...delivery, storeOriginal, trace });
      const importId = await run.importId?.(tx);
      const result = await (importId && isTraced(statedKind(known))
        ? underTrace(tx, { importId, source: file, content: known, options: run.options }, take)
        : take());
      if (table && (mapped === 'now' || (isConfirmed && !mapped)))
        await rememberMapping(
          tx,
          table.header.cells,
          previewOf(table).guess,
          mappingOwner(run.options, ctx.actor.partner),
        );
      return result;
    });
    return {
      ...stated(taken),
      ...(!run.importId && { fileId: undefined, invoiceId: undefined }),
      name,
      kind: statedKind(known),
      format: known.format,
      notes: [...reading.notes.list(), ...taken.notes],
    };
  } catch (error) {
    const refused = refusalResult(name, error);
    // Only a table that is said to hold a partner's sessions is worth a question.
    if (run.allowedSenders && refused.asked && !holdsPartnerSessions(run.options))
      return { name, status: 'refused', notes: [], message: WHAT_PARTNERS_SEND };
    return { ...refused, kind: content && statedKind(content), format: content?.format };
  }
}
