import { createHash } from 'node:crypto';
import { and, desc, eq, inArray, sql } from 'drizzle-orm';
import { lockPartners } from '@/db/locks';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import type { AnswerRole } from '@/db/schema/words';
import type { Format, IncomingFile } from '@/lib/clearing/files/format';
import { bareFileName } from '@/lib/clearing/files/numbering';
import { codesOf } from '@/lib/clearing/formats/addresses';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { add } from '@/lib/core/money/decimal';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { dateOf, epochOf, isoTime } from '@/lib/core/time/calendar';
import { stopAwaiting } from '@/lib/clearing/judge/awaited-billings';
import { dateName } from '@/lib/core/time/names';
import { applyAnswer, isFatal } from './apply-answer';
import { checkTotals } from './check-envelope';
import { identityOf, refuseArchived } from '@/lib/clearing/files/files';
import type { AnswerHeader, FileError, FilePart, Received, RejectedSession } from '@/lib/clearing/files/documents';
import { withFirstPart } from './read-charge-body';
import { senderOf } from './receive-charge-file';
import { RepeatedAnswer, requireNewAndSound } from './repeated-answer';
import { FileTotals } from '@/lib/clearing/files/totals';
import { counted } from '@/lib/core/text/wording';
import { canonical } from '@/lib/core/text/digests';
import { receiveReturns } from './receive-returns';

/** Takes a partner's reject or acknowledgement of a file of ours. An answer gets no answer, so a faulty one is refused. */
export function receiveAnswer(ctx: Context, incoming: IncomingFile<AnswerRole>): Promise<Received> {
  requireRole(ctx.actor, [...STAFF, 'partner']);
  return withFirstPart(incoming.name, incoming.parts, async (first, rest) => {
    if (first.type !== 'answerHeader') throw new Refusal(`${incoming.name} is not an answer.`);
    const { header } = first;
    const { readName } = incoming.format;
    if (!readName(header.originalFileName ?? '').isMonthly) requireRole(ctx.actor, [...MANAGERS, 'partner']);
    const directory = await loadDirectory(ctx.db);
    const partner = senderOf(ctx, directory, incoming, header.sender ?? readName(bareFileName(incoming.name)).sender);
    const ours = codesOf(incoming.format, directory.self);
    if (header.recipient && !ours.includes(header.recipient)) {
      throw new Refusal(`${incoming.name} is for ${header.recipient}, but this is ${ours.join(', ')}.`);
    }
    if (!directory.operators.has(partner))
      throw new Refusal(`${incoming.name} is from ${partner}, which is not a partner.`);
    const take = incoming.format.byCall ? receiveReturns : receive;
    try {
      return await inTransaction(ctx, (tx) => take(tx, incoming, partner, header, rest));
    } catch (error) {
      if (!(error instanceof RepeatedAnswer)) throw error;
      return { outcome: 'repeat', fileId: error.fileId, partner, message: error.message };
    }
  });
}

async function receive(
  tx: TxContext,
  incoming: IncomingFile<AnswerRole>,
  partner: string,
  header: Partial<AnswerHeader>,
  parts: AsyncIterable<FilePart>,
): Promise<Received> {
  const { format, role } = incoming;
  const accepts = role === 'acknowledgement';
  await lockPartners(tx.db, [partner]);
  const name = header.fileName ?? bareFileName(incoming.name);
  const original = await findOriginal(tx, partner, header);
  const open = original?.answerState === 'awaited' && !original.archived ? original : undefined;
  const content = await readAnswer(tx, format, header, parts, open);
  await requireNewAndSound(tx, partner, name, content);

  const { errors, totals, digest } = content;
  const rejectsWhole = errors.some(isFatal);
  const isFinal = accepts || rejectsWhole || totals.records > 0;
  if (!original && !errors.some(({ code }) => code === 'MISSING_SEQUENCE' && !isFinal)) {
    const when = header.originalCreatedAt === undefined ? '' : ` of ${isoTime(header.originalCreatedAt)}`;
    throw new Refusal(`${name} answers ${header.originalFileName}${when}, which we have not sent to ${partner}.`);
  }
  if (original && !accepts && role !== `${original.role}-reject`)
    throw new Refusal(`${name} is an ${format.kinds[role]}, but ${original.name} is an ${original.kind}.`);
  if (original?.deemed && isFinal && !accepts) {
    const since = dateName(original.acceptedOn!);
    throw new Refusal(`${original.name} has counted as accepted since ${since}. To contest it, open a dispute.`);
  }
  if (original && !original.deemed && isFinal && refuseArchived(original) !== open) {
    throw new Refusal(`${original.name} has had its answer. To contest more of it, open a dispute.`);
  }

  const rejected = totals.trailer(original?.decimalPlaces ?? 2);
  const [answer] = await tx.db
    .insert(clearingFiles)
    .values({
      ...identityOf(format, role),
      partner,
      name,
      header,
      digest,
      flow: 'received',
      direction: 'inbound',
      prefix: format.readName(name).series,
      isTest: original?.isTest ?? header.isTest ?? false,
      period: original?.period,
      day: original?.day,
      currency: original?.currency,
      decimalPlaces: original?.decimalPlaces,
      createdAt: dateOf(header.createdAt ?? epochOf(tx.now())),
      recordedAt: tx.now(),
      blobId: incoming.blobId,
      status: 'taken',
      fileErrors: errors,
      answersFileId: original?.id,
      ...incoming.made,
      rejectedSessions: rejected.records,
      rejectedAmount: add(rejected.charges, rejected.taxes),
    })
    .returning();
  if (open && isFinal) await applyAnswer(tx, open, errors, rejectsWhole);
  if (errors.some(({ code }) => code === 'DETAIL_REQUESTED'))
    await enqueue(tx.db, 'detail-requested', { fileId: answer.id });
  const message = describe(role, header.originalFileName ?? '', errors, rejectsWhole, totals.records);
  await recordAudit(tx, {
    action: 'answer.receive',
    summary: `Received ${name}. ${message}`,
    partner,
    subject: `file:${original?.id ?? answer.id}`,
  });
  return { outcome: 'taken', fileId: answer.id, partner, message };
}

async function findOriginal(
  tx: TxContext,
  partner: string,
  { originalFileName, originalCreatedAt }: Partial<AnswerHeader>,
): Promise<ClearingFile | undefined> {
  const revisions = await tx.db
    .select()
    .from(clearingFiles)
    .where(
      and(
        eq(clearingFiles.partner, partner),
        eq(clearingFiles.flow, 'sent'),
        inArray(clearingFiles.role, ['bill', 'summary']),
        eq(clearingFiles.name, originalFileName ?? ''),
      ),
    )
    .orderBy(desc(clearingFiles.id));
  const exact = revisions.find(
    (file) => originalCreatedAt === undefined || epochOf(file.createdAt) === originalCreatedAt,
  );
  // The time only tells revisions apart.
  return exact ?? (revisions.length === 1 ? revisions[0] : undefined);
}

interface AnswerContent {
  errors: FileError[];
  totals: FileTotals;
  digest: string;
  problem?: string;
}

async function readAnswer(
  tx: TxContext,
  { fieldNames }: Format,
  header: Partial<AnswerHeader>,
  parts: AsyncIterable<FilePart>,
  original: ClearingFile | undefined,
): Promise<AnswerContent> {
  const digest = createHash('sha256').update(canonical(header));
  const content: AnswerContent = { errors: [], totals: new FileTotals(), digest: '' };
  for await (const part of parts) {
    if (part.type === 'rejects') {
      for (const reject of part.rejects) {
        content.totals.add(reject.session);
        digest.update(
          JSON.stringify([reject.code, reject.recordNumber, reject.session.multiSessionId, reject.expectedAmount]),
        );
      }
      if (original) content.problem ??= await storeRejects(tx, original, part.rejects);
      continue;
    }
    digest.update(canonical(part));
    if (part.type === 'fileError') content.errors.push(part.error);
    if (part.type === 'invalid') content.problem = part.error.detail;
    if (part.type === 'trailer' && content.totals.records > 0) {
      const { records, charges, taxes } = content.totals.trailer(0);
      const names = { ...fieldNames, records: fieldNames.rejectedRecords ?? fieldNames.records };
      content.problem ??= checkTotals(part.trailer, { records, charges, taxes }, names)?.detail;
    }
  }
  return { ...content, digest: digest.digest('hex') };
}

/** The amounts are those that we billed, whatever the partner quotes. Returns what is wrong, if anything. */
async function storeRejects(
  tx: TxContext,
  original: ClearingFile,
  rejects: RejectedSession[],
): Promise<string | undefined> {
  const rows = rejects.map(({ recordNumber, code, detail, expectedAmount, session, homeSession }) => ({
    record: recordNumber,
    id: session.multiSessionId,
    code,
    detail,
    expected: expectedAmount,
    home: homeSession,
  }));
  const billsAgain = original.byCode.length > 0;
  if (billsAgain)
    await stopAwaiting(
      tx.db,
      original.id,
      rows.map(({ record }) => record),
    );
  const stored = await tx.db.execute<{ record_number: number }>(sql`
    insert into differences (file_id, record_number, multi_session_id, code, outcome, detail, subscriber, nas, upload, download, charge, tax, expected, home_session)
    select b.file_id, b.record_number, b.multi_session_id, r.code, 'open', r.detail, b.subscriber, b.nas, b.upload, b.download, b.charge, b.tax, r.expected, r.home
    from json_to_recordset(${JSON.stringify(rows)}::text::json) r(record bigint, id text, code text, detail text, expected numeric, home jsonb),
      lateral (select * from billed_sessions where file_id = ${original.id} and record_number = r.record offset 0) b
    where b.multi_session_id = r.id
    on conflict do nothing returning record_number`);
  const unseen = new Set(stored.map((row) => row.record_number));
  const resolved = billsAgain ? await carriedRecords(tx, original, rows) : new Set();
  const wrong = rows.find((row) => !unseen.delete(row.record) && !resolved.has(row.record));
  return (
    wrong &&
    `It rejects session ${wrong.id} as record ${wrong.record}, but ${original.name} has no such record, or it is in dispute already.`
  );
}

/** Those whose dispute has ended since we billed them again. The partner may reject them, and it changes nothing. */
async function carriedRecords(
  tx: TxContext,
  original: ClearingFile,
  rows: { record: number; id: string }[],
): Promise<Set<number>> {
  const found = await tx.db.execute<{ record_number: number }>(sql`
    select d.record_number from json_to_recordset(${JSON.stringify(rows, ['record', 'id'])}::text::json) r(record bigint, id text)
    join differences d on d.file_id = ${original.id} and d.record_number = r.record
    where d.multi_session_id = r.id and d.outcome = 'carried'`);
  return new Set(found.map((row) => row.record_number));
}

function describe(
  role: AnswerRole,
  original: string,
  errors: FileError[],
  rejectsWhole: boolean,
  sessions: number,
): string {
  if (role === 'acknowledgement') return `It acknowledges ${original}.`;
  const reasons = errors.map(({ code, detail }) => ` ${detail} (${code})`).join('');
  if (rejectsWhole) return `It rejects the whole of ${original}.${reasons}`;
  return sessions > 0
    ? `It rejects ${counted(sessions, 'session')} of ${original}.${reasons}`
    : `It changes no amount of ${original}.${reasons}`;
}
