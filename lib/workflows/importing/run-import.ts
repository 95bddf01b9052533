import { inTransaction, rolledBack, type Context, type TxContext } from '@/lib/core/auth/actor';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { writeBlob } from '@/lib/core/io/blobs';
import { startReading, type ReadOptions } from '@/lib/core/io/reading';
import type { Source } from '@/lib/core/io/source';
import { previewOf, sourceKeyOf } from '@/lib/core/io/table/preview';
import { unpack, type Member } from '@/lib/core/io/unpack';
import { statedKind, type Content } from './identify/content';
import { identify } from './identify/identify';
import type { Remembered } from './identify/identify-table';
import { loadMappings, rememberMapping } from './mappings';
import { byPlace, placeOf } from './identify/order-files';
import { refusalResult, type FileResult } from './outcome';
import { checkMayBring, takeContent, type Taken } from './take-content';
import { isTraced } from '@/lib/workflows/taking-back/traced-kinds';
import { underTrace } from './trace-file';
import { askToConfirm } from './understood';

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

const CHANGES_THE_BOOKS: (string | undefined)[] = ['setup', 'partners', 'barred', 'rates'];

/** Takes a file, or each file of an archive, in a transaction of its own. A refusal is a result, not an error. */
export async function runImport(ctx: Context, source: Source, given: Run): Promise<FileResult[]> {
  const { role, partner } = ctx.actor;
  const run = role === 'partner' ? { ...given, allowedSenders: [partner ?? ''] } : given;
  const outer = watched(source, run);
  const unpacked = await unpack(outer).catch((error: unknown) => refusalResult(source.name, error));
  if (!('members' in unpacked)) return [unpacked];
  try {
    const remembered = await loadMappings(ctx.db);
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

async function takeFile(ctx: Context, file: Member, remembered: Remembered, run: Run): Promise<FileResult> {
  const { name } = file;
  const reading = { ...startReading(run.options), canAsk: run.canAsk };
  let content: Content | undefined;
  try {
    const known = (content = await identify(file, reading, remembered));
    checkMayBring(ctx, known, run.allowedSenders);
    const { table, mapped } = known;
    const isConfirmed = table && run.options.confirmed === sourceKeyOf(table);
    if (table && run.canAsk && run.options.review && mapped !== 'before' && !isConfirmed)
      throw await askToConfirm(known, table, () => reading.notes.list());
    // Inside the import's transaction, catching up would hold every partner's lock for as long as the file takes.
    if (known.kind === 'accounting' || known.kind === 'X3') await refreshBooks(ctx);
    const storeOriginal = async (tx: TxContext): Promise<number | null> =>
      run.importId ? (run.blobId ?? (await writeBlob(tx.db, file.open())).id) : null;
    const { differs, footprint, ...taken } = await (run.importId ? inTransaction : rolledBack)(ctx, async (tx) => {
      const take = (trace?: number): Promise<Taken> =>
        takeContent(tx, known, { name, allowedSenders: run.allowedSenders, storeOriginal, trace });
      const importId = await run.importId?.(tx);
      const result = await (importId && isTraced(statedKind(known))
        ? underTrace(tx, { importId, source: file, content: known, options: run.options }, take)
        : take());
      if (table && (mapped === 'now' || (isConfirmed && !mapped)))
        await rememberMapping(tx, table.header.cells, previewOf(table).guess);
      return result;
    });
    return {
      ...taken,
      ...(!run.importId && { fileId: undefined, invoiceId: undefined }),
      name,
      kind: statedKind(known),
      format: known.format,
      notes: [...reading.notes.list(), ...taken.notes],
    };
  } catch (error) {
    const refused = refusalResult(name, error);
    // A partner has no table to send, so there is nothing to ask about one.
    if (run.allowedSenders && refused.asked) {
      return {
        name,
        status: 'refused',
        notes: [],
        message: 'Send an X5, an X4, an answer or a UBL invoice, as XML in UTF-8.',
      };
    }
    return { ...refused, kind: content && statedKind(content), format: content?.format };
  }
}
