import { and, eq } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles as files, type ClearingFile } from '@/db/schema/clearing';
import type { ChargeSummary, FilePart } from '@/lib/clearing/files/documents';
import type { ReadRole } from '@/lib/clearing/files/format';
import { recognise } from '@/lib/clearing/formats';
import { owedChargeLines } from '@/lib/clearing/judge/owed-charge-lines';
import { Refusal } from '@/lib/core/errors/refusal';
import { readBlob } from '@/lib/core/io/blobs';
import { readFileHead } from '@/lib/core/io/decode-text';
import { startReading } from '@/lib/core/io/reading';
import { unpack } from '@/lib/core/io/unpack';
import { add, allocate, sum, type Decimal } from '@/lib/core/money/decimal';
import { fieldsOf, type Fields } from '@/lib/clearing/files/session-fields';

/** What is compared: a session, or one line of a monthly summary. */
export interface Entry {
  id: string;
  fields: Fields;
  amount: Decimal;
  /** For a reject: the place of its session in the file that it answers. */
  answers?: number;
}

export interface Side {
  role: ReadRole;
  kind: string;
  entries: AsyncIterable<Entry[]>;
}

/** Read from the file's own content, so that a file rejected whole, or archived, can be compared as well. */
export async function sideOfBlob(db: Db, name: string, blobId: number): Promise<Side> {
  const { members, close } = await unpack({ name, open: () => readBlob(db, blobId) });
  try {
    if (members.length > 1)
      throw new Refusal(`${name} holds ${members.length} files. Unpack it, and compare one of them.`);
    const [source] = members;
    const found = recognise(await readFileHead(source, startReading()));
    if (!found)
      throw new Refusal(`${source.name} is not a clearing file: a bill, a summary, a reject or a list of sessions.`);
    const { format, role } = found;
    return {
      role,
      kind: format.kinds[role]!,
      entries: entriesOf(name, format.read(source, role, startReading()).parts, close),
    };
  } catch (error) {
    await close();
    throw error;
  }
}

async function* entriesOf(
  name: string,
  parts: AsyncIterable<FilePart>,
  close: () => Promise<void>,
): AsyncGenerator<Entry[]> {
  try {
    for await (const part of parts) {
      if (part.type === 'invalid') throw new Refusal(`${name} cannot be read to its end. ${part.error.detail}`);
      if (part.type === 'summary') yield [lineEntry(part.line)];
      if (part.type === 'sessions') {
        yield part.sessions.map((session) => {
          const fields = fieldsOf(session);
          return { id: session.multiSessionId, fields, amount: fields.Total ?? '0' };
        });
      }
      if (part.type === 'rejects') {
        yield part.rejects.map(({ session, homeSession, code, expectedAmount, recordNumber }) => ({
          id: session.multiSessionId,
          fields: { ...fieldsOf(homeSession ?? session), Verdict: code, Total: add(expectedAmount) },
          amount: expectedAmount,
          answers: recordNumber,
        }));
      }
    }
  } finally {
    await close();
  }
}

function lineEntry({ chargeType, unit, chargeableUsage, chargedUsage, charge, tax }: ChargeSummary): Entry {
  const amount = add(charge, tax);
  const fields = {
    'Chargeable usage': chargeableUsage,
    'Charged usage': chargedUsage,
    Charges: add(charge),
    Tax: add(tax),
    Total: amount,
  };
  return { id: [chargeType, unit].filter(Boolean).join(' '), fields, amount };
}

/** What a summary should say: the sessions owed in that month's bills, by charge type and unit, with the tax split in proportion. */
export async function sideOfMonth(db: Db, summary: ClearingFile): Promise<Side> {
  const daily = await db
    .select({ id: files.id, tax: files.owedTaxes })
    .from(files)
    .where(
      and(
        eq(files.role, 'bill'),
        eq(files.partner, summary.partner),
        eq(files.flow, summary.flow),
        eq(files.period, summary.period ?? ''),
        eq(files.isTest, false),
        eq(files.status, 'taken'),
      ),
    );
  const lines = await owedChargeLines(
    db,
    daily.map(({ id }) => id),
  );
  const taxes = allocate(
    sum(daily.map(({ tax }) => tax)),
    lines.map(({ charge }) => charge),
    summary.decimalPlaces ?? 2,
  );
  async function* entries(): AsyncGenerator<Entry[]> {
    yield lines.map((line, index) => lineEntry({ ...line, tax: taxes[index] }));
  }
  return { role: 'summary', kind: summary.kind, entries: entries() };
}
