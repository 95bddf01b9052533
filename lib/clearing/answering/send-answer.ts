// A partner's answer from the portal is a real file in its name, and is taken as one that it uploaded.
import { and, eq, sql } from 'drizzle-orm';
import { z } from 'zod';
import { overlapping } from '@/db/bulk/lane';
import { readInBatches } from '@/db/bulk/read-rows';
import { asJson, asText } from '@/db/bulk/selection';
import type { Tx } from '@/db/client';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { AS_BILLED, b, withDetails } from '@/lib/clearing/files/billed-rows';
import type {
  AnswerHeader,
  BilledSession,
  FileError,
  FileErrorCode,
  Received,
  RejectCode,
  RejectedSession,
} from '@/lib/clearing/files/documents';
import type { Format } from '@/lib/clearing/files/format';
import { nameAt, ordinalOf } from '@/lib/clearing/files/numbering';
import { unpackDetails } from '@/lib/clearing/files/pack-details';
import { lastBeforeMove } from '@/lib/clearing/files/sequences';
import { formatOf } from '@/lib/clearing/formats';
import { receiveAnswer } from '@/lib/clearing/receive/receive-answer';
import { getFile } from '@/lib/clearing/visibility/visible-files';
import { loadSelf } from '@/lib/contracts/partners/directory';
import { text } from '@/lib/contracts/partners/fields';
import { inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { requireAsShown } from '@/lib/core/errors/require-as-shown';
import { readBlob, writeBlob } from '@/lib/core/io/blobs';
import { startReading } from '@/lib/core/io/reading';
import { counted } from '@/lib/core/text/wording';
import { epochOf } from '@/lib/core/time/calendar';
import { answerSelfBill } from './answer-self-bill';
import { getDraftAnswer, lockFileToAnswer } from './draft';

/** Why a person may reject a whole file. The other codes are for machines. */
export const WHOLE_FILE_REASONS = {
  INVALID_FIELD: 'Something in it is wrong throughout',
  TOTALS_MISMATCH: 'The totals are wrong',
  AGREEMENT_NOT_FOUND: 'No agreement covers it',
  INVALID_SENDER_RECEIVER: 'It is not meant for us',
} satisfies Partial<Record<FileErrorCode, string>>;

const seenSchema = z.object({ fileId: z.int32(), fingerprint: z.string().max(100) });
const wholeSchema = z.object({
  fileId: z.int32(),
  code: z.enum(Object.keys(WHOLE_FILE_REASONS) as (keyof typeof WHOLE_FILE_REASONS)[], 'Choose a reason'),
  reason: text(500),
});

/** Sends the draft as it was shown: its rejects, or an acknowledgement if it has none. */
export async function sendDraftAnswer(ctx: Context, input: unknown): Promise<Received> {
  requireRole(ctx.actor, ['partner']);
  const { fileId, fingerprint } = validate(seenSchema, input);
  return inTransaction(ctx, async (tx) => {
    const file = await lockFileToAnswer(tx, fileId);
    const draft = await getDraftAnswer(tx, fileId);
    requireAsShown(`Your answer to ${file.name}`, fingerprint, draft.fingerprint);
    return answerInPortal(tx, file, [], draft.rejects > 0 ? draftRejects(tx.db, file) : undefined);
  });
}

export async function rejectWholeFile(ctx: Context, input: unknown): Promise<Received> {
  requireRole(ctx.actor, ['partner']);
  const { fileId, code, reason } = validate(wholeSchema, input);
  return inTransaction(ctx, async (tx) =>
    answerInPortal(tx, await lockFileToAnswer(tx, fileId), [{ code, detail: reason }]),
  );
}

export interface Answered {
  sent: number;
  /** Why each of the others was passed over. */
  passed: string[];
}

/** Each in a transaction of its own, the oldest first. */
async function answerEach<Item extends { fileId: number }>(
  items: Item[],
  answer: (item: Item) => Promise<unknown>,
): Promise<Answered> {
  const answered: Answered = { sent: 0, passed: [] };
  for (const item of items.toSorted((a, b) => a.fileId - b.fileId)) {
    try {
      await answer(item);
      answered.sent++;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      answered.passed.push(error.message);
    }
  }
  return answered;
}

export function sendDraftAnswers(ctx: Context, input: unknown): Promise<Answered> {
  requireRole(ctx.actor, ['partner']);
  return answerEach(validate(z.array(seenSchema).max(2000), input), (seen) => sendDraftAnswer(ctx, seen));
}

/** Accepts bills in full: ours, and those that we made for the partner. One whose draft rejects anything is passed over. */
export function acceptBills(ctx: Context, input: unknown): Promise<Answered> {
  requireRole(ctx.actor, ['partner']);
  const items = validate(z.array(z.int32()).max(2000), input).map((fileId) => ({ fileId }));
  return answerEach(items, ({ fileId }) =>
    inTransaction(ctx, async (tx) => {
      if ((await getFile(tx, fileId)).consent !== null) return answerSelfBill(tx, { fileId });
      const file = await lockFileToAnswer(tx, fileId);
      const { rejects } = await getDraftAnswer(tx, fileId);
      if (rejects > 0)
        throw new Refusal(`Your draft rejects ${counted(rejects, 'session')} of ${file.name}, so it was left for you.`);
      return answerInPortal(tx, file, []);
    }),
  );
}

async function* draftRejects(tx: Tx, file: ClearingFile): AsyncGenerator<RejectedSession[]> {
  const selection = {
    billed: AS_BILLED,
    details: b.details,
    recordNumber: b.recordNumber,
    code: asText<RejectCode>(sql`v.code`),
    detail: asText(sql`v.detail`),
    expectedAmount: asText(sql`v.expected`),
    homeSession: asJson<BilledSession>(sql`v.home_session`),
  };
  const from = sql`from partner_verdicts v join billed_sessions b using (file_id, record_number)
    where file_id = ${file.id} and v.rejects order by record_number`;
  for await (const rows of readInBatches(tx, selection, from))
    yield rows.map(({ billed, details, ...reject }) => ({
      ...reject,
      session: withDetails(billed, unpackDetails(details)),
    }));
}

/** After the latest of that series, whether the partner uploaded it or made it here. */
async function nextAnswerName(tx: Tx, format: Format, prefix: string, partner: string, self: string): Promise<string> {
  const earlier = await tx
    .select({ name: clearingFiles.name })
    .from(clearingFiles)
    .where(
      and(eq(clearingFiles.partner, partner), eq(clearingFiles.flow, 'received'), eq(clearingFiles.prefix, prefix)),
    )
    .orderBy(clearingFiles.id);
  const highest = earlier.reduce(
    (most: number | null, { name }) => {
      const { number } = format.readName(name);
      return number ? Math.max(most ?? 0, ordinalOf(format, number, most)) : most;
    },
    await lastBeforeMove(tx, { partner, flow: 'received', prefix }),
  );
  return nameAt(format, prefix, partner, self, (highest ?? 0) + 1);
}

async function answerInPortal(
  tx: TxContext,
  file: ClearingFile,
  errors: FileError[],
  rejects?: AsyncIterable<RejectedSession[]>,
): Promise<Received> {
  const { partner, isTest } = file;
  const format = formatOf(file);
  const reject = file.role === 'summary' ? 'summary-reject' : 'bill-reject';
  const role = errors.length === 0 && !rejects ? 'acknowledgement' : reject;
  const { wriCode: self } = await loadSelf(tx.db);
  const name = await nextAnswerName(
    tx.db,
    format,
    format.seriesOf({ role, isTest, answers: file.role }),
    partner,
    self,
  );
  const header: AnswerHeader = {
    ...{ fileName: name, sender: partner, recipient: self, createdAt: epochOf(tx.now()), isTest },
    ...{ originalFileName: file.name, originalCreatedAt: epochOf(file.createdAt) },
  };
  const content = format.writeAnswer({
    role,
    header,
    errors,
    rejects: rejects ?? [],
    decimalPlaces: file.decimalPlaces ?? 2,
  });
  const { id: blobId } = await overlapping(tx.db, () => writeBlob(tx.db, content));
  const body = format.read({ name, open: () => readBlob(tx.db, blobId) }, role, startReading());
  return receiveAnswer(tx, { ...body, name, format, role, blobId, made: { origin: 'portal' } });
}
