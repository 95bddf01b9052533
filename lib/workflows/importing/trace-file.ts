import { createHash } from 'node:crypto';
import { and, desc, eq, isNull, ne } from 'drizzle-orm';
import { traces, type Trace } from '@/db/schema/imports';
import { PLAN_KEYS } from '@/db/schema/session-fields';
import { recordAudit } from '@/lib/core/audit/record-audit';
import type { TxContext } from '@/lib/core/auth/actor';
import { Question, type ReadOptions } from '@/lib/core/io/reading';
import { readHead, type Source } from '@/lib/core/io/source';
import { canonical } from '@/lib/core/text/digests';
import { lockEverything } from '@/lib/workflows/taking-back/take-back';
import { withdrawTraces } from '@/lib/workflows/taking-back/withdraw-traces';
import { isPartnerFile, isPartnerTable, statedKind, type Content } from './identify/content';
import type { Taken } from './take-content';

/** A file that has only grown since is the same file. */
const TELLING_BYTES = 4 << 20;

export interface TracedFile {
  importId: number;
  source: Source;
  content: Content;
  options: ReadOptions;
}

/** Takes a file under a trace of its own, and never beside another reading of the same file. */
export async function underTrace(
  tx: TxContext,
  { importId, source, content, options }: TracedFile,
  take: (trace: number) => Promise<Taken>,
): Promise<Taken> {
  const hasReadings =
    !isPartnerFile(content) && !isPartnerTable(content) && !['invoice', 'move-in'].includes(content.kind);
  const head = hasReadings ? await readHead(source, TELLING_BYTES) : undefined;
  const contentKey = head ? createHash('sha256').update(head).digest('base64url') : '';
  const reason = contentKey && options.replace;
  if (reason) await lockEverything(tx.db);
  const earlier = reason ? await readingsOf(tx, contentKey) : [];
  const replace = async (): Promise<string[]> => (reason ? withdrawReadings(tx, earlier, reason, importId) : []);
  // Without its rates, a used peg would settle on an earlier day's before the new ones are there.
  const goesFirst = content.kind !== 'rates';
  const notes = goesFirst ? await replace() : [];
  const [{ id }] = await tx.db
    .insert(traces)
    .values({ importId, name: source.name, kind: statedKind(content), contentKey })
    .returning();
  const taken = await take(id);
  if (!goesFirst) notes.push(...(await replace()));

  // Only now, since reading a table can settle what its columns are.
  const { zone, dateOrder, decimalMark, encoding, currency } = options;
  // A table that release 1.0.0 took had no columns for price plans, and is read no differently with them.
  const withoutPlans = Object.fromEntries(PLAN_KEYS.map((key) => [key, undefined]));
  const columns = content.table && { ...content.table.columns, ...withoutPlans };
  const reading = canonical({ zone, dateOrder, decimalMark, encoding, currency, columns });
  const [other] = contentKey && taken.differs ? await readingsOf(tx, contentKey, id) : [];
  if (other && other.reading !== reading) {
    throw new Question(
      `Import ${other.importId} took this file already, and read it in another way. Only one reading can count.`,
      {
        option: 'replace',
      },
    );
  }
  const { fileId, invoiceId, originalId, footprint, status } = taken;
  const facts = { reading, fileId, invoiceId, originalId, footprint, isRepeat: status === 'repeat' };
  await tx.db.update(traces).set(facts).where(eq(traces.id, id));
  if (earlier.length === 0 || goesFirst) return { ...taken, notes: [...notes, ...taken.notes] };
  // What it says of rates that were on record no longer holds.
  return { ...taken, status: 'taken', message: 'Its rates are on record as they are read now.', notes };
}

function readingsOf(tx: TxContext, contentKey: string, except: number = 0): Promise<Trace[]> {
  return tx.db
    .select()
    .from(traces)
    .where(and(eq(traces.contentKey, contentKey), isNull(traces.withdrawnAt), ne(traces.id, except)))
    .orderBy(desc(traces.id));
}

async function withdrawReadings(tx: TxContext, earlier: Trace[], reason: string, by: number): Promise<string[]> {
  await withdrawTraces(tx, earlier, reason);
  for (const { importId, name } of earlier) {
    await recordAudit(tx, {
      action: 'import.withdraw',
      summary: `Withdrew import ${importId}, ${name}, for its new reading in import ${by}. Reason: ${reason}`,
      subject: `import:${importId}`,
    });
  }
  return earlier.map(({ importId }) => `It replaces the reading of import ${importId}.`);
}
