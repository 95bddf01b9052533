import { and, eq, ne, or, sql } from 'drizzle-orm';
import { lockPartners } from '@/db/locks';
import { billedSessions, clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import type { ChargeRole } from '@/db/schema/words';
import type { IncomingFile } from '@/lib/clearing/files/format';
import { bareFileName, ordinalOf } from '@/lib/clearing/files/numbering';
import { highestOrdinal, lastBeforeMove } from '@/lib/clearing/files/sequences';
import { lackOfCodes, ownerOfCode } from '@/lib/clearing/formats/addresses';
import { acceptanceDay, termsOn, type Contract, type Terms } from '@/lib/contracts/agreements/terms/contract';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import { recordAudit } from '@/lib/core/audit/record-audit';
import {
  inTransaction,
  MANAGERS,
  maySee,
  requireRole,
  STAFF,
  type Context,
  type TxContext,
} from '@/lib/core/auth/actor';
import { Forbidden, Refusal } from '@/lib/core/errors/refusal';
import { sum } from '@/lib/core/money/decimal';
import { loadDirectory, type Directory } from '@/lib/contracts/partners/directory';
import { archivedMonthRefusal, loadArchivedMonths } from '@/lib/usage/rating/archived-months';
import { dateOf, DAY_SECONDS, dayOf, dayOfEpoch, epochOf, periodOf } from '@/lib/core/time/calendar';
import {
  agreedTerms,
  checkAgreement,
  checkName,
  checkParties,
  checkSequence,
  checkTotals,
  refuseOtherFormat,
  termsForCurrency,
} from './check-envelope';
import { identityOf, updateFile } from '@/lib/clearing/files/files';
import type { ChargeHeader, FileError, FilePart, Received } from '@/lib/clearing/files/documents';
import { readChargeBody, withFirstPart, type ChargeBody } from './read-charge-body';
import { noteArrival, noteSkippedNumbers } from './skipped-numbers';

/** Checks the content of a file that passed the whole-file checks, and says what came of it. */
type OnTaken = (tx: TxContext, file: ClearingFile, replaced: ClearingFile | undefined) => Promise<string>;

/** Records a partner's bill or summary with a draft answer, in one transaction. */
export function receiveChargeFile(
  ctx: Context,
  incoming: IncomingFile<ChargeRole>,
  onTaken: OnTaken,
): Promise<Received> {
  requireRole(ctx.actor, [...(incoming.role === 'bill' ? MANAGERS : STAFF), 'partner']);
  return withFirstPart(incoming.name, incoming.parts, async (first, rest) => {
    if (first.type !== 'header') throw new Refusal(`${incoming.name} has no header.`);
    const directory = await loadDirectory(ctx.db);
    const bareName = bareFileName(incoming.name);
    const name = incoming.format.byCall?.nameOfArrival(bareName, first.header) ?? bareName;
    const partner = senderOf(ctx, directory, incoming, first.header.sender ?? incoming.format.readName(name).sender);
    return inTransaction(ctx, (tx) =>
      receive(tx, { incoming, onTaken, directory, name, partner, header: first.header, rest }),
    );
  });
}

export function senderOf(ctx: Context, directory: Directory, incoming: IncomingFile, code: string | undefined): string {
  const { format, name, allowedSenders } = incoming;
  if (!code || !(format.byCall || /^[A-Z0-9]{6}$/.test(code)))
    throw new Refusal(`Neither the name nor the header of ${name} tells who sent it.`);
  const sender = format.byCall ? ownerOfCode(format, directory, code) : code;
  if (!maySee(ctx.actor, sender ?? code) || (allowedSenders && !allowedSenders.includes(sender ?? code))) {
    throw new Forbidden(`${name} says it is from ${code}, whose files cannot come this way.`);
  }
  if (!sender)
    throw new Refusal(
      `No operator has the ${format.byCall!.codeLabel} ${code}. Add it to the partner, and bring the file again.`,
    );
  const lack = lackOfCodes(format, directory, sender);
  if (lack) throw new Refusal(lack);
  if (sender === directory.self.wriCode)
    throw new Refusal(`${incoming.name} is one of our own files. Only a partner's can be taken.`);
  return sender;
}

interface Arrival {
  incoming: IncomingFile<ChargeRole>;
  onTaken: OnTaken;
  directory: Directory;
  name: string;
  partner: string;
  header: Partial<ChargeHeader>;
  rest: AsyncIterable<FilePart>;
}

/** A bill of calls that charges nothing need not state its currency. */
function withAgreedMoney(header: Partial<ChargeHeader>, contract: Contract | undefined): Partial<ChargeHeader> {
  const terms = header.settlementDate && agreedTerms(contract, periodOf(header.settlementDate), header.isTest ?? false);
  return terms && !header.fileCurrency
    ? { ...header, fileCurrency: terms.fileCurrency, decimalPlaces: terms.decimalPlaces }
    : header;
}

async function receive(tx: TxContext, arrival: Arrival): Promise<Received> {
  const { incoming, onTaken, directory, name, partner, rest } = arrival;
  const { format, role } = incoming;
  const { number = 0, isTest: isNamedTest, ...named } = format.readName(name);
  await lockPartners(tx.db, [partner]);
  const contract = await findContract(tx.db, partner);
  const header = format.byCall ? withAgreedMoney(arrival.header, contract) : arrival.header;
  if (role === 'bill') refuseOtherFormat(format, contract, header);
  const isTest = header.isTest ?? isNamedTest;
  const prefix = format.seriesOf({
    role,
    isTest,
    sender: header.sender ?? named.sender,
    recipient: header.recipient ?? named.recipient,
  });
  const period = header.settlementDate && periodOf(header.settlementDate);
  const sequence = and(
    eq(clearingFiles.partner, partner),
    eq(clearingFiles.flow, 'received'),
    eq(clearingFiles.prefix, prefix),
  );
  const highest = await highestOrdinal(tx.db, { partner, flow: 'received', prefix });
  const usedBefore = (await lastBeforeMove(tx.db, { partner, flow: 'received', prefix })) ?? 0;

  const misaddressed = checkName(format, name, role, header) ?? checkParties(format, directory, partner, header);
  const ordinal = misaddressed || number === 0 ? null : ordinalOf(format, number, highest);
  const held = await tx.db
    .select()
    .from(clearingFiles)
    .where(and(sequence, eq(clearingFiles.ordinal, ordinal ?? 0), ne(clearingFiles.status, 'missing')))
    .orderBy(clearingFiles.id);
  const early =
    misaddressed ??
    checkAgreement(contract, header) ??
    checkSequence(format, number, header, held, ordinal !== null && ordinal <= usedBefore);
  if (!early && period && (await loadArchivedMonths(tx.db)).has(period)) throw archivedMonthRefusal(period);

  const createdAt = dateOf(header.createdAt ?? epochOf(tx.now()));
  const [{ id }] = await tx.db
    .insert(clearingFiles)
    .values({
      ...identityOf(format, role),
      partner,
      name,
      prefix,
      ordinal,
      isTest,
      period,
      createdAt,
      header,
      flow: 'received',
      direction: 'outbound',
      revision: held.length + 1,
      recordedAt: tx.now(),
      blobId: incoming.blobId,
      status: 'rejected',
      answerState: 'draft',
    })
    .returning({ id: clearingFiles.id });
  const places = header.decimalPlaces ?? 2;
  const body = await readChargeBody(tx.db, header, rest, { fileId: id, partner, billingRound: null, places }, !early);
  const digest = incoming.made?.digest ?? body.digest;
  const repeat = await findRepeat(tx, partner, name, digest);
  const { error, terms } = early
    ? { error: early, terms: undefined }
    : checkContent({ ...arrival, header }, contract, body);
  if ((repeat || error) && !early) await tx.db.delete(billedSessions).where(eq(billedSessions.fileId, id));
  if (repeat) {
    await tx.db.delete(clearingFiles).where(eq(clearingFiles.id, id));
    return {
      outcome: 'repeat',
      fileId: repeat.id,
      partner,
      message: `We already have this file, as ${repeat.name}. Nothing changed.`,
    };
  }

  const day =
    role === 'bill'
      ? dayOfEpoch(body.latestEnd ?? (header.cutOff ? header.cutOff - 1 : epochOf(createdAt) - DAY_SECONDS))
      : null;
  // Also for a file that is rejected whole, or its date would give the verdict away.
  const network = day && contract && !isTest ? termsOn(contract, 'outbound', day)?.outbound : undefined;
  const file = await updateFile(tx.db, id, {
    ...figuresOf(role, body, places),
    digest,
    day,
    currency: header.fileCurrency,
    decimalPlaces: terms?.decimalPlaces ?? places,
    status: error ? 'rejected' : 'taken',
    fileErrors: error ? [error] : [],
    acceptedOn: acceptanceDay(network, dayOf(tx.now())),
    ...(format.byCall && factsOfCalls(header, body, places)),
    ...incoming.made,
  });
  if (error?.code !== 'INVALID_NAME') await noteArrival(tx, file);
  const skipped = await noteSkippedNumbers(
    tx,
    file,
    early?.code === 'AGREEMENT_NOT_FOUND' ? null : highest,
    directory.self.wriCode,
  );
  const standing = error ? undefined : held.findLast((each) => each.replacedBy === null && each.status !== 'rejected');
  for (const each of error ? [] : held)
    if (each.replacedBy === null) await updateFile(tx.db, each.id, { replacedBy: id });
  const result = error
    ? `Rejected whole. ${error.detail}`
    : await onTaken(tx, file, standing && { ...standing, replacedBy: id });
  const message = `${held.length > 0 && !error ? 'A revision. ' : ''}${result}${skipped}`;
  await recordAudit(tx, {
    action: 'file.receive',
    summary: `Received ${name}. ${message}`,
    partner,
    subject: `file:${id}`,
  });
  return { outcome: error ? 'rejected' : 'taken', fileId: id, partner, message };
}

/** A file that we rejected for its name is no repeat when it comes under another. */
export async function findRepeat(
  tx: TxContext,
  partner: string,
  name: string,
  digest: string,
): Promise<ClearingFile | undefined> {
  const sameFile = or(
    eq(clearingFiles.name, name),
    sql`${clearingFiles.fileErrors}->0->>'code' is distinct from 'INVALID_NAME'`,
  );
  const [repeat] = await tx.db
    .select()
    .from(clearingFiles)
    .where(and(eq(clearingFiles.partner, partner), eq(clearingFiles.digest, digest), sameFile));
  return repeat;
}

function checkContent(
  { incoming, header: stated }: Arrival,
  contract: Contract | undefined,
  body: ChargeBody,
): { error?: FileError; terms?: Terms } {
  const { role } = incoming;
  const names = incoming.format.fieldNames;
  if (body.invalid) return { error: body.invalid };
  if (!body.trailer)
    return { error: { code: 'INVALID_FIELD', field: names.trailer, detail: `The file has no ${names.trailer}.` } };
  const header = stated as ChargeHeader;
  const agreed = agreedTerms(contract, periodOf(header.settlementDate), header.isTest) as Terms;
  const terms = termsForCurrency(
    contract as Contract,
    agreed,
    role,
    header,
    body.latestStart === undefined ? undefined : dayOfEpoch(body.latestStart),
  );
  if (!terms) {
    const field = names.fileCurrency;
    const line = incoming.lineOf?.(field);
    const detail = `${field}${line ? ` on line ${line}` : ''} is ${header.fileCurrency}, but the agreed currency is ${agreed.fileCurrency}.`;
    return { error: { code: 'INVALID_FIELD', field, detail } };
  }
  const { charges, taxes } = figuresOf(role, body, header.decimalPlaces);
  return {
    error: checkTotals(
      body.trailer,
      role === 'bill' ? body.totals.trailer(header.decimalPlaces) : { charges, taxes },
      names,
    ),
    terms,
  };
}

/** The sender of calls chooses the decimal places, and its header lacks what only the calls can tell. */
function factsOfCalls(header: Partial<ChargeHeader>, body: ChargeBody, places: number): Partial<ClearingFile> {
  const found = { earliestSession: body.earliestStart, latestSession: body.latestEnd, refunds: body.trailer?.refunds };
  return { decimalPlaces: places, unrated: body.totals.unrated(places), header: { ...header, ...found } };
}

type Figures = Pick<ClearingFile, 'sessions' | 'charges' | 'taxes' | 'chargeLines'> &
  Partial<Pick<ClearingFile, 'upload' | 'download'>>;

function figuresOf(role: ChargeRole, { totals, summaries, trailer }: ChargeBody, places: number): Figures {
  if (role === 'summary') {
    const sessions = Math.min(trailer?.records ?? 0, 2 ** 31 - 1);
    return {
      sessions,
      charges: sum(summaries.map((line) => line.charge)),
      taxes: sum(summaries.map((line) => line.tax)),
      chargeLines: summaries,
    };
  }
  const { records, upload, download, charges, taxes } = totals.trailer(places);
  return { sessions: records, upload, download, charges, taxes, chargeLines: totals.lines.summaries(places) };
}
