import { createHash } from 'node:crypto';
import { and, desc, eq, sql, type SQL } from 'drizzle-orm';
import { withHashJoins } from '@/db/bulk/hash-joins';
import type { Db } from '@/db/client';
import { lockPartners } from '@/db/locks';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import type { AnswerRole } from '@/db/schema/words';
import { integerArray } from '@/db/sql-lists';
import type { AnswerHeader, FileError, FilePart, Received, ReturnedCall } from '@/lib/clearing/files/documents';
import { identityOf, priceListOf } from '@/lib/clearing/files/files';
import type { Format, IncomingFile } from '@/lib/clearing/files/format';
import { formatOf } from '@/lib/clearing/formats';
import { answerHeaderOf, sendFile } from '@/lib/clearing/outbox/send-file';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { MANAGERS, type TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { LIMITS } from '@/lib/core/io/limits';
import { groupBy } from '@/lib/core/lists/group-by';
import { sum, type Decimal } from '@/lib/core/money/decimal';
import { fromMicros } from '@/lib/core/money/micros';
import { notify } from '@/lib/core/notifications/notify';
import { canonical } from '@/lib/core/text/digests';
import { counted } from '@/lib/core/text/wording';
import { dateOf, dayOf, type Epoch } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import { archivedMonthRefusal } from '@/lib/usage/rating/archived-months';
import { loadPricing, type Pricing } from '@/lib/usage/rating/pricing';
import { applyAnswer, isFatal } from './apply-answer';
import { requireNewAndSound } from './repeated-answer';

// The answers to bills of calls. One can be about several bills, and a bill can get several.

const files = clearingFiles;

interface Returned {
  file: ClearingFile;
  errors: FileError[];
  records: number[];
  amount: Decimal;
}

/** Takes a partner's returns, and acknowledges them. Or takes its acknowledgement of ours. */
export async function receiveReturns(
  tx: TxContext,
  incoming: IncomingFile<AnswerRole>,
  partner: string,
  header: Partial<AnswerHeader>,
  parts: AsyncIterable<FilePart>,
): Promise<Received> {
  await lockPartners(tx.db, [partner]);
  const { id, message } = await take(tx, incoming, partner, header as AnswerHeader, parts);
  await recordAudit(tx, {
    action: 'answer.receive',
    summary: `Received ${header.fileName}. ${message}`,
    partner,
    subject: `file:${id}`,
  });
  return { outcome: 'taken', fileId: id, partner, message };
}

async function take(
  tx: TxContext,
  { format, role, blobId }: IncomingFile<AnswerRole>,
  partner: string,
  header: AnswerHeader,
  parts: AsyncIterable<FilePart>,
): Promise<{ id: number; message: string }> {
  const { fileName: name, isTest } = header;
  const returns = new Returns(tx, format, partner, header);
  const digest = createHash('sha256').update(canonical(header));
  for await (const part of parts) {
    if (part.type === 'fileError') await returns.takeError(part.error);
    if (part.type === 'returns') await returns.takeCalls(part.calls);
    const facts =
      part.type === 'returns'
        ? part.calls.map((call) => [call.fileNumber, call.recordNumber, call.code, call.session?.multiSessionId])
        : [part];
    for (const each of facts) digest.update(canonical(each));
  }
  const content = digest.digest('hex');
  await requireNewAndSound(tx, partner, name, { digest: content, problem: returns.problem });

  const all = [...returns.byNumber.values()].filter((each) => each !== undefined);
  const original =
    role === 'acknowledgement' ? await findSent(tx.db, partner, header.originalFileName) : all.at(0)?.file;
  if (role === 'acknowledgement' && !original)
    throw new Refusal(`${name} acknowledges ${header.originalFileName}, which we have not sent to ${partner}.`);
  const calls = all.reduce((total, { records }) => total + records.length, 0);
  const [answer] = await tx.db
    .insert(files)
    .values({
      ...identityOf(format, role),
      ...{ partner, name, header, isTest, blobId, digest: content, prefix: format.readName(name).series },
      ...{
        period: original?.period,
        day: original?.day,
        currency: original?.currency,
        decimalPlaces: original?.decimalPlaces,
      },
      flow: 'received',
      direction: original?.direction ?? 'inbound',
      createdAt: dateOf(header.createdAt),
      recordedAt: tx.now(),
      status: 'taken',
      fileErrors: returns.errors,
      answersFileId: original?.id,
      rejectedSessions: calls,
      rejectedAmount: sum(all.map(({ amount }) => amount)),
    })
    .returning();
  if (role === 'acknowledgement') return { id: answer.id, message: `It acknowledges ${header.originalFileName}.` };

  for (const { file, errors, records } of all) {
    await tx.db.execute(sql`insert into file_returns values (${file.id}, ${answer.id}, ${integerArray(records)})`);
    const fatal = errors.filter(isFatal);
    if (fatal.length + records.length > 0)
      await applyAnswer(tx, file, [...file.fileErrors, ...fatal], fatal.length > 0);
  }
  const message = describe(all, returns.errors);
  // No dispute opens for these, so nobody would hear of them.
  if (returns.errors.some((error) => !isFatal(error)))
    await notify(
      { ...tx, actor: { ...tx.actor, userId: null } },
      {
        roles: MANAGERS,
        title: `${partner} reports a fault in our numbering`,
        detail: message,
        href: `/files/${answer.id}`,
      },
    );
  const acknowledgement = await acknowledge(tx, answer);
  return { id: answer.id, message: `${message} It is acknowledged in ${acknowledgement.name}.` };
}

/** Its latest revision. */
async function findSent(db: Db, partner: string, name: string): Promise<ClearingFile | undefined> {
  const isIt = and(eq(files.partner, partner), eq(files.flow, 'sent'), eq(files.name, name));
  return (await db.select().from(files).where(isIt).orderBy(desc(files.id)).limit(1))[0];
}

/** Of a run of missing numbers, so many are looked up. */
const MOST_MISSING = 100;

class Returns {
  readonly byNumber = new Map<number, Returned | undefined>();
  readonly errors: FileError[] = [];
  /** The first reason to refuse the answer. */
  problem: string | undefined;
  private pricing: Pricing | undefined;

  constructor(
    private readonly tx: TxContext,
    private readonly format: Format,
    private readonly partner: string,
    private readonly header: AnswerHeader,
  ) {}

  async takeError(error: FileError): Promise<void> {
    if (this.errors.push(error) > LIMITS.archiveEntries)
      throw new Refusal(`${this.header.fileName} returns more than ${LIMITS.archiveEntries} whole files.`);
    const [first, last] = error.numbers ?? [1, 0];
    for (let number = first; number <= Math.min(last, first + MOST_MISSING); number++)
      (await (isFatal(error) ? this.toChange(number) : this.find(number)))?.errors.push(error);
  }

  async takeCalls(calls: ReturnedCall[]): Promise<void> {
    for (const [number, ofFile] of groupBy(calls, ({ fileNumber }) => fileNumber)) {
      const returned = await this.toChange(number);
      if (returned) await this.store(returned, ofFile);
    }
  }

  private nameOf(number: number): string {
    const { isTest, sender: recipient, recipient: sender } = this.header;
    return this.format.fileName(
      this.format.seriesOf({ role: 'bill', isTest, sender, recipient }),
      sender,
      recipient,
      number,
    );
  }

  private async find(number: number): Promise<Returned | undefined> {
    if (!this.byNumber.has(number)) {
      const file = await findSent(this.tx.db, this.partner, this.nameOf(number));
      this.byNumber.set(number, file && { file, errors: [], records: [], amount: '0' });
    }
    return this.byNumber.get(number);
  }

  private async toChange(number: number): Promise<Returned | undefined> {
    const returned = await this.find(number);
    const { name, acceptedOn, archived, period } = returned?.file ?? {};
    if (!returned) this.problem ??= `It returns ${this.nameOf(number)}, which we have not sent to ${this.partner}.`;
    else if (archived) this.problem ??= archivedMonthRefusal(period!).message;
    else if (acceptedOn && acceptedOn <= dayOf(this.tx.now()))
      this.problem ??= `${name} has counted as accepted since ${dateName(acceptedOn)}. To contest it, open a dispute.`;
    return this.problem ? undefined : returned;
  }

  /** The amounts are those that we billed, whatever the partner quotes. A call that is in dispute already stays as it is. */
  private async store(returned: Returned, calls: ReturnedCall[]): Promise<void> {
    const { file } = returned;
    const billed = await this.findBilled(file, calls);
    const lost = calls.find((_, place) => !billed.has(place));
    if (lost) {
      this.problem ??= `It returns a call with the charging ID ${lost.session?.chargingId ?? '(unreadable)'}, but ${file.name} has no such call.`;
      return;
    }
    const prices = await priceListOf((this.pricing ??= await loadPricing(this.tx.db, this.partner)), file);
    const unit = 10n ** BigInt(6 - file.decimalPlaces!);
    const rows = calls.map(({ code, detail, expectedCharge, expectedTax }, place) => {
      const { record, start } = billed.get(place)!;
      const charge = (expectedCharge ?? 0n) * unit;
      const agreedTax = expectedCharge === undefined ? 0n : (prices.at(start)?.rater?.taxOn(charge) ?? 0n);
      return {
        record,
        code,
        detail,
        expected: fromMicros(
          charge + (expectedTax === undefined ? agreedTax : expectedTax * unit),
          file.decimalPlaces!,
        ),
      };
    });
    const stored = await this.tx.db.execute<{ record: number; amount: Decimal }>(sql`
      insert into differences (file_id, record_number, multi_session_id, code, outcome, detail, subscriber, nas,
        upload, download, charge, tax, expected)
      select b.file_id, b.record_number, b.multi_session_id, r.code, 'open', r.detail, b.subscriber, b.nas,
        b.upload, b.download, b.charge, b.tax, r.expected
      from json_to_recordset(${JSON.stringify(rows)}::text::json) r(record int, code text, detail text, expected numeric),
        lateral (select * from billed_sessions where file_id = ${file.id} and record_number = r.record offset 0) b
      on conflict do nothing returning record_number as record, charge + tax as amount`);
    for (const { record } of stored) returned.records.push(record);
    returned.amount = sum([returned.amount, ...stored.map(({ amount }) => amount)]);
  }

  /** By each call's place in the list. The path to it says which record it is, and the quoted call must bear that out. */
  private async findBilled(
    file: ClearingFile,
    calls: ReturnedCall[],
  ): Promise<Map<number, { record: number; start: Epoch }>> {
    const wanted = calls.map(({ recordNumber, session }, place) => ({
      place,
      record: recordNumber,
      id: session?.chargingId,
      start: session?.startTime,
    }));
    const isIt = sql`b.charging_id = r.id and date_part('epoch', b.start_time) = r.start`;
    const find = async (among: typeof wanted, billed: SQL): Promise<[number, { record: number; start: Epoch }][]> => {
      const found = await this.tx.db.execute<{ place: number; record: number; start: Epoch }>(sql`
        select r.place, b.record_number as record, date_part('epoch', b.start_time) as start
        from json_to_recordset(${JSON.stringify(among)}::text::json) r(place int, record bigint, id text, start float8) ${billed}`);
      return found.map(({ place, ...call }) => [place, call]);
    };
    const byPath = new Map(
      await find(
        wanted,
        sql`join lateral (select * from billed_sessions where file_id = ${file.id} and record_number = r.record offset 0) b on r.id is null or ${isIt}`,
      ),
    );
    const rest = wanted.filter(({ place }) => !byPath.has(place));
    if (rest.length === 0) return byPath;
    const searched = await withHashJoins(this.tx.db, () =>
      find(rest, sql`join billed_sessions b on b.file_id = ${file.id} and ${isIt}`),
    );
    return new Map([...byPath, ...searched]);
  }
}

function describe(all: Returned[], errors: FileError[]): string {
  const sentences = [
    ...all.flatMap(({ file, errors, records }) => {
      if (errors.some(isFatal)) return `It returns the whole of ${file.name}.`;
      return records.length > 0 ? `It returns ${counted(records.length, 'call')} of ${file.name}.` : [];
    }),
    ...errors.map(({ detail }) => detail),
  ];
  return sentences.slice(0, 10).join(' ') || 'It changes no amount.';
}

/** It has the number of what it acknowledges. */
async function acknowledge(tx: TxContext, answer: ClearingFile): Promise<ClearingFile> {
  const { partner, period, day, isTest, direction } = answer;
  const format = formatOf(answer);
  const role = 'acknowledgement';
  const number = format.readName(answer.name).number;
  return sendFile(tx, { partner, period, day, isTest, direction, format, role, answers: answer, number }, (row) =>
    format.writeAnswer({ role, header: answerHeaderOf(row, answer), errors: [], rejects: [], decimalPlaces: 0 }),
  );
}
