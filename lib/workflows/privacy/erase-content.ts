import { and, eq, inArray, isNotNull, or, sql, type SQL } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { importOriginals } from '@/db/schema/imports';
import type {
  AnswerHeader,
  BilledSession,
  ChargeHeader,
  FilePart,
  RejectedSession,
} from '@/lib/clearing/files/documents';
import { FileTotals } from '@/lib/clearing/files/totals';
import { formatOf, FORMATS } from '@/lib/clearing/formats';
import { Refusal } from '@/lib/core/errors/refusal';
import { readBlob, rewriteBlob, type Chunks } from '@/lib/core/io/blobs';
import { startReading } from '@/lib/core/io/reading';
import { unpack } from '@/lib/core/io/unpack';
import { erasedSession } from './erase-rows';

const NOTICE = 'The content of this file was erased, because it held personal data.\n';

type Erase = (session: BilledSession) => BilledSession;

/** Writes a stored bill and its rejects again, without the identifiers of those sessions, or of any. */
export async function eraseInContent(tx: Tx, bill: ClearingFile, ids?: string[]): Promise<void> {
  const chosen = ids && new Set(ids);
  const erase: Erase = (session) => (!chosen || chosen.has(session.multiSessionId) ? erasedSession(session) : session);
  // A table in the partner's own layout cannot be written again without some of its rows.
  if (bill.originalId !== null) await rewriteBlob(tx, bill.originalId, [NOTICE]);
  const { id, answersFileId, rejectedSessions, blobId } = clearingFiles;
  const answersIt = or(
    eq(answersFileId, bill.id),
    sql`${id} in (select answer_id from file_returns where file_id = ${bill.id})`,
  );
  const isOwnOrReject = or(eq(id, bill.id), and(answersIt, sql`${rejectedSessions} > 0`));
  for (const file of await tx
    .select()
    .from(clearingFiles)
    .where(and(isOwnOrReject, isNotNull(blobId)))) {
    // What we could not read, we cannot write again. Calls hold more than we read, such as dialled numbers.
    if (file.status === 'rejected' || (file.byCall && file.sessions + file.rejectedSessions > 0))
      await rewriteBlob(tx, file.blobId!, [NOTICE]);
    else if (file.sessions + file.rejectedSessions > 0) await rewrite(tx, file, erase);
  }
}

async function rewrite(tx: Tx, file: ClearingFile, erase: Erase): Promise<void> {
  const { members, close } = await unpack({ name: file.name, open: () => readBlob(tx, file.blobId!) });
  try {
    const { parts } = formatOf(file).read(members[0], file.role, startReading());
    await rewriteBlob(
      tx,
      file.blobId!,
      (file.role === 'bill' ? billFrom : rejectFrom)(file, sound(file, parts), erase),
    );
  } finally {
    await close();
  }
}

async function* sound({ name }: ClearingFile, parts: AsyncIterable<FilePart>): AsyncGenerator<FilePart> {
  for await (const part of parts) {
    if (part.type === 'invalid') throw new Refusal(`${name} can no longer be read. ${part.error.detail}`);
    yield part;
  }
}

function billFrom(file: ClearingFile, parts: AsyncIterable<FilePart>, erase: Erase): Chunks {
  const totals = new FileTotals();
  async function* sessions(): AsyncGenerator<BilledSession[]> {
    for await (const part of parts) {
      if (part.type !== 'sessions') continue;
      for (const session of part.sessions) totals.add(session);
      yield part.sessions.map(erase);
    }
  }
  return formatOf(file).writeBill(file.header as ChargeHeader, sessions(), totals);
}

function rejectFrom(file: ClearingFile, parts: AsyncIterable<FilePart>, erase: Erase): Chunks {
  const eraseReject = (reject: RejectedSession): RejectedSession => {
    const session = erase(reject.session);
    if (session === reject.session) return reject;
    const { username, subscriber, mac } = reject.session;
    const detail = [username, subscriber, mac].reduce(
      (text, name) => (name ? text.replaceAll(name, session.subscriber) : text),
      reject.detail,
    );
    return { ...reject, detail, session, homeSession: reject.homeSession && erasedSession(reject.homeSession) };
  };
  async function* rejects(): AsyncGenerator<RejectedSession[]> {
    for await (const part of parts) if (part.type === 'rejects') yield part.rejects.map(eraseReject);
  }
  return formatOf(file).writeAnswer({
    role: 'bill-reject',
    header: file.header as AnswerHeader,
    errors: file.fileErrors,
    rejects: rejects(),
    decimalPlaces: file.decimalPlaces ?? 2,
  });
}

/**
 * The kept copies of imported lists of sessions, which nothing reads again. The condition is on their traces. One from
 * before imports were traced may hold anyone, so it goes in any case.
 */
export async function eraseUsageOriginals(tx: Tx, ofTrace: SQL): Promise<void> {
  const { blobId, kind } = importOriginals;
  const kinds = FORMATS.flatMap((format) => format.kinds.usage ?? []);
  const isWanted = sql`coalesce((select bool_or(${ofTrace}) from traces where original_id = ${blobId}), true)`;
  const isKept = sql`(select size from blobs where id = ${blobId}) <> ${NOTICE.length}`;
  const originals = await tx
    .select()
    .from(importOriginals)
    .where(and(inArray(kind, kinds), isWanted, isKept));
  for (const original of originals) await rewriteBlob(tx, original.blobId, [NOTICE]);
}

/** For a file that has no rows, since it was rejected whole. */
export async function mentionsAny(tx: Tx, { name, blobId }: ClearingFile, names: string[]): Promise<boolean> {
  const { members, close } = await unpack({ name, open: () => readBlob(tx, blobId!) });
  // TAP packs the digits of an IMSI two to a byte.
  const packed = names.filter((each) => /^\d{7,}$/.test(each)).map((digits) => Buffer.from(`${digits}f`, 'hex'));
  const sought = [...names.map((each) => Buffer.from(each)), ...packed];
  const overlap = Math.max(...sought.map(({ length }) => length));
  try {
    let tail: Buffer = Buffer.alloc(0);
    for await (const chunk of members[0].open()) {
      const text = Buffer.concat([tail, chunk]);
      if (sought.some((each) => text.includes(each))) return true;
      tail = text.subarray(-overlap);
    }
    return false;
  } finally {
    await close();
  }
}
